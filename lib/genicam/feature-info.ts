// The metadata of a feature: its texts, access, limits and choices.
import { isLinkError, messageOf } from '../common/errors';
import { accessModeOf } from './access';
import type { AccessMode } from './access';
import type { NodeGraph } from './description/graph';
import type { Selectors } from './description/selectors';
import { MAX_REFERENCE_DEPTH } from './limits';
import { valueSourcesOf, isConverter, typeOf, visibilityOf } from './description/model';
import type { FeatureType, GenNode, Visibility } from './description/model';
import { toJsonNumber } from './numbers';
import type { Reader } from './reader';
import type { EvalContext } from './eval-context';

/** What the XML alone says about a feature. */
export interface FeatureOutline {
  name: string;
  type: FeatureType;
  displayName: string;
  tooltip?: string;
  description?: string;
  visibility: Visibility;
  unit?: string;
  representation?: string;
  /** The selectors that govern it, outermost first. */
  selectors: string[];
  /** On a selector: the features that it governs. */
  selects?: string[];
  /** Whether the vendor means it to be part of a saved configuration. */
  streamable?: boolean;
}

/** A feature with its present access, limits and choices. */
export interface FeatureInfo extends FeatureOutline {
  /** Just now, in GenApi's terms: NA is not available, NI not implemented. A locked feature is RO. */
  access: AccessMode;
  /** Only while it is locked: the features that the lock depends on. Empty if the camera does not say. */
  lockedBy?: string[];
  /** Only while it is not available: the features that this depends on. */
  dependsOn?: string[];
  min?: number | string;
  max?: number | string;
  increment?: number | string;
  /** For a number that takes only some of the values within its limits. */
  validValues?: (number | string)[];
  /** The entries of an enumeration that can be chosen now. */
  choices?: string[];
  /** Why some of this could not be found out. */
  error?: string;
}

/** Returns a tag of the node or of the nodes that hold its value, but not from behind a converter. */
export function inheritedTag(graph: NodeGraph, node: GenNode, tag: string): string | undefined {
  let each: GenNode | undefined = node;
  for (let depth = 0; each && depth < MAX_REFERENCE_DEPTH; depth++) {
    if (each.tags[tag] || isConverter(each)) return each.tags[tag];
    each = graph.nodes.get(valueSourcesOf(each)[0] ?? '');
  }
  return undefined;
}

function withoutUndefined<Fields extends object>(fields: Fields): Fields {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Fields;
}

/** Describes a feature without asking the camera. */
export function outlineOf(graph: NodeGraph, selectors: Selectors, node: GenNode): FeatureOutline {
  const { name, tags } = node;
  const [tooltip, description] = [tags.ToolTip ?? tags.Description, tags.Description].map((text) =>
    text?.replace(/\s+/g, ' '),
  );
  return withoutUndefined({
    name,
    type: typeOf(node),
    displayName: tags.DisplayName ?? name,
    tooltip,
    description: description === tooltip ? undefined : description,
    visibility: visibilityOf(node),
    unit: inheritedTag(graph, node, 'Unit'),
    representation: inheritedTag(graph, node, 'Representation'),
    selectors: selectors.of(name),
    selects: selectors.governs.get(name),
    streamable: tags.Streamable === undefined ? undefined : tags.Streamable === 'Yes',
  });
}

/** Adds the camera's present state to an outline. Only a lost connection throws. */
export async function infoOf(
  reader: Reader,
  outline: FeatureOutline,
  context: EvalContext,
): Promise<FeatureInfo> {
  const node = reader.graph.node(outline.name);
  const info: FeatureInfo = { ...outline, access: 'NA' };
  try {
    const access = await reader.access.of(node, context);
    const { state, blockedBy } = access;
    info.access = accessModeOf(access);
    if (state === 'not implemented') return info;
    const causes = blockedBy
      ? reader.graph.causesOf(blockedBy).filter((name) => name !== node.name)
      : undefined;
    if (state === 'unavailable') return { ...info, dependsOn: causes };
    if (causes) info.lockedBy = causes;

    if (node.entries) info.choices = await reader.access.choices(node.entries, context);
    const range = await reader.range(node, context);
    for (const key of ['min', 'max', 'increment'] as const) {
      const limit = range[key];
      if (limit !== undefined) info[key] = toJsonNumber(limit);
    }
    const valid = await reader.validValues(node, range, context);
    if (valid) info.validValues = valid.map(toJsonNumber);
    if (info.type === 'integer') info.increment ??= 1;
  } catch (error) {
    if (isLinkError(error)) throw error;
    info.error = messageOf(error);
  }
  return info;
}
