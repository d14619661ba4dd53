// Resolves environment variables that are defined in the flows. Only the runtime can resolve the others.
import { shownPath } from './subflow-instances';
import type { InstancePath } from './subflow-instances';
import { isEnv, propertyOf } from './properties';

interface Variable {
  name: string;
  type: string;
  value: unknown;
}

const KNOWN_TO_RUNTIME_ONLY = ['jsonata', 'cred', 'bin'];

const variablesOf = (owner?: EditorNode): Variable[] => (owner?.env as Variable[] | undefined) ?? [];
const nameIn = (reference: unknown): string =>
  isEnv(reference) ? String(reference).slice(2, -1) : String(reference);

/** The lists of variables that `node` sees, the nearest first. */
function scopesOf(node: EditorNode, path: InstancePath): Variable[][] {
  const group = typeof node.g === 'string' ? RED.nodes.group(node.g) : undefined;
  if (group) return [variablesOf(group), ...scopesOf(group, path)];
  const subflow = RED.nodes.subflow(node.z ?? '');
  const instance = path.at(-1);
  const own = [...variablesOf(instance), ...variablesOf(subflow ?? RED.nodes.workspace(node.z ?? ''))];
  if (instance) return [own, ...scopesOf(instance, path.slice(0, -1))];
  const global: Variable[] = [];
  RED.nodes.eachConfig((config) => {
    if (config.type === 'global-config') global.push(...variablesOf(config));
  });
  return [own, global];
}

function lookUp(name: string, [scope, ...outer]: Variable[][]): unknown {
  if (!scope) return undefined;
  const variable = scope.find((each) => each.name === name);
  if (!variable) return lookUp(name.replace(/^\$parent\./, ''), outer);
  const { type, value } = variable;
  if (type === 'env' || (type === 'conf-type' && isEnv(value))) {
    return lookUp(nameIn(value), [scope.filter((each) => each.name !== name), ...outer]);
  }
  return KNOWN_TO_RUNTIME_ONLY.includes(type) ? undefined : value;
}

/** The property as the user sees it now, with `${NAME}` replaced if the flows say what it is. */
export function resolvedProperty(node: EditorNode, property: string): unknown {
  const value = propertyOf(node, property);
  return isEnv(value) ? (lookUp(nameIn(value), scopesOf(node, shownPath(node))) ?? value) : value;
}
