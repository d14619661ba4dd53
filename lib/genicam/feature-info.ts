// What there is to know about a feature besides its value.
import { isLinkError, messageOf } from '../common/errors';
import { accessOf, modeOf } from './access';
import type { AccessMode } from './access';
import type { Graph } from './description/graph';
import { MAX_REFERENCE_DEPTH } from './limits';
import { holdersOf, isConverter, typeOf, visibilityOf } from './description/model';
import type { FeatureType, GenNode, Visibility } from './description/model';
import { plain } from './numbers';
import type { Reader } from './reader';
import type { Trail } from './evaluation';

export type { Visibility };

/** The part that the XML alone tells. */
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
  /** The vendor's word on whether it belongs in a saved configuration. */
  streamable?: boolean;
}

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

/** A feature inherits this from the node that holds its value, but not through a converter. */
export function inherited(graph: Graph, node: GenNode, tag: 'Unit' | 'Representation'): string | undefined {
  let each: GenNode | undefined = node;
  for (let depth = 0; each && depth < MAX_REFERENCE_DEPTH; depth++) {
    if (each.tags[tag] || isConverter(each)) return each.tags[tag];
    each = graph.nodes.get(holdersOf(each)[0] ?? '');
  }
  return undefined;
}

function withoutUndefined<Fields extends object>(fields: Fields): Fields {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Fields;
}

export function outlineOf(graph: Graph, node: GenNode): FeatureOutline {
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
    unit: inherited(graph, node, 'Unit'),
    representation: inherited(graph, node, 'Representation'),
    selectors: graph.selectors.of(name),
    selects: graph.selectors.governs.get(name),
    streamable: tags.Streamable === undefined ? undefined : tags.Streamable === 'Yes',
  });
}

export async function choicesOf(reader: Reader, { entries = [] }: GenNode, trail: Trail): Promise<string[]> {
  const names = new Set<string>();
  for (const entry of entries) {
    if ((await accessOf(reader, entry, trail)).state === 'present') names.add(entry.name);
  }
  return [...names];
}

export async function infoOf(reader: Reader, node: GenNode, trail: Trail): Promise<FeatureInfo> {
  const info: FeatureInfo = { ...outlineOf(reader.graph, node), access: 'NA' };
  try {
    const access = await accessOf(reader, node, trail);
    const { state, barrier } = access;
    info.access = modeOf(access);
    if (state === 'absent') return info;
    const causes = barrier ? reader.graph.causesOf(barrier).filter((name) => name !== node.name) : undefined;
    if (state === 'unavailable') return { ...info, dependsOn: causes };
    if (causes) info.lockedBy = causes;

    if (node.entries) info.choices = await choicesOf(reader, node, trail);
    const range = await reader.range(node, trail);
    for (const key of ['min', 'max', 'increment'] as const) {
      const limit = range[key];
      if (limit !== undefined) info[key] = plain(limit);
    }
    const valid = await reader.validValues(node, range, trail);
    if (valid) info.validValues = valid.map(plain);
    if (info.type === 'integer') info.increment ??= 1;
  } catch (error) {
    if (isLinkError(error)) throw error;
    info.error = messageOf(error);
  }
  return info;
}
