// A node in a subflow runs once in each instance. The editor shows one of them, which the user can choose.
import { element, option } from '../elements';

/** The instances around a running node, the outermost first. Empty outside a subflow. */
export type InstancePath = EditorNode[];

/** The runtime id of the chosen instance, by the id of its subflow. */
const chosen = new Map<string | undefined, string>();

const idOf = (path: InstancePath): string => path.map(({ id }) => id).join('-');

function pathsTo({ z = '' }: EditorNode): InstancePath[] {
  if (!RED.nodes.subflow(z)) return [[]];
  const instances = RED.nodes.filterNodes({ type: `subflow:${z}` }).filter(({ d }) => !d);
  return instances.flatMap((instance) => pathsTo(instance).map((path) => [...path, instance]));
}

/** The chosen instance of the subflow that `node` is in, or else the first. */
export function shownPath(node: EditorNode): InstancePath {
  const paths = pathsTo(node);
  return paths.find((path) => idOf(path) === chosen.get(node.z)) ?? paths[0] ?? [];
}

/** The runtime id of the instance in which `node` is shown; empty if there is none. */
export function shownInstanceId(node: EditorNode): string {
  return idOf(shownPath(node));
}

/** The id under which the runtime knows `node`. */
export function runtimeIdOf(node: EditorNode): string {
  return idOf([...shownPath(node), node]);
}

/** Such as "Line 1 / Left station". Empty outside a subflow. */
export function pathLabel(path: InstancePath): string {
  if (path.length === 0) return '';
  return [RED.nodes.workspace(path[0]!.z ?? '')?.label, ...path.map(({ name, id }) => name || id)].join(
    ' / ',
  );
}

/** A list to choose the instance from. Undefined unless `node` runs in more than one. */
export function instanceChoice(node: EditorNode, onChange: () => void): JQuery | undefined {
  const paths = pathsTo(node);
  if (paths.length < 2) return undefined;
  const select = element('select', 'gige-instance');
  for (const path of paths) select.append(option(idOf(path), pathLabel(path)));
  return select.val(shownInstanceId(node)).on('change', () => {
    chosen.set(node.z, String(select.val()));
    onChange();
  });
}
