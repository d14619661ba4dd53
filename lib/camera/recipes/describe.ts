// The features as a tree, for people and for the editor's feature browser.
import { isLinkError, messageOf } from '../../common/errors';
import type { FeatureInfo, FeatureMap, FeatureValue, Visibility } from '../../genicam';
import { addTo, reach } from '../../genicam/model';
import { withSelection } from './selection';
import { targetOf } from './targets';

export interface FeatureDescription extends FeatureInfo {
  value?: FeatureValue;
  /** The key that was asked for, where that is not the feature's name: `Gain[Red]`, or a standard name. */
  key?: string;
}

export interface Category {
  name: string;
  displayName: string;
  tooltip?: string;
  visibility: Visibility;
  /** Keys of the tree's `features`. */
  features: string[];
  categories: Category[];
}

export interface FeatureTree {
  /** By name, or by the keys that were asked for. Those that this model does not implement are left out. */
  features: Record<string, FeatureDescription>;
  categories: Category[];
  /** What is wrong with the camera's XML. */
  warnings: string[];
}

export interface DescribeOptions {
  /** Features, in the form of a recipe's keys, or categories. All by default. */
  names?: string[];
  values?: boolean;
}

const MAX_CATEGORY_DEPTH = 32;

async function withValue(features: FeatureMap, info: FeatureInfo): Promise<FeatureDescription> {
  const hasValue = ['RW', 'RO'].includes(info.access) && info.type !== 'command' && info.type !== 'register';
  if (!hasValue) return info;
  try {
    return { ...info, value: await features.get(info.name) };
  } catch (error) {
    if (isLinkError(error)) throw error;
    return { ...info, error: messageOf(error) };
  }
}

/** Each category once, and only if something in it is among `keys`, which gives the keys for each feature. */
function categoryOf(
  features: FeatureMap,
  name: string,
  keys: (name: string) => string[],
  seen = new Set<string>(),
  depth = 0,
): Category[] {
  const node = features.graph.nodes.get(name);
  if (node?.kind !== 'Category' || seen.has(name) || depth > MAX_CATEGORY_DEPTH) return [];
  seen.add(name);
  const members = node.pFeature ?? [];
  const { displayName, tooltip, visibility } = features.outline(name);
  const own = members.flatMap(keys);
  const categories = members.flatMap((member) => categoryOf(features, member, keys, seen, depth + 1));
  if (own.length + categories.length === 0) return [];
  return [{ name, displayName, ...(tooltip && { tooltip }), visibility, features: own, categories }];
}

export async function describeFeatures(
  features: FeatureMap,
  { names, values = false }: DescribeOptions,
): Promise<FeatureTree> {
  const { graph } = features;
  const found = new Map<string, FeatureDescription>();
  const isCategory = (name: string): boolean => graph.nodes.get(name)?.kind === 'Category';
  const members = reach(names?.filter(isCategory) ?? [], (name) => graph.nodes.get(name)?.pFeature ?? []);
  for (const info of await features.infos(features.names().filter((name) => !names || members.has(name)))) {
    if (info.access !== 'NI') found.set(info.name, values ? await withValue(features, info) : info);
  }
  await withSelection(features, async (selection) => {
    for (const key of names?.filter((name) => !isCategory(name)) ?? []) {
      const { name, choices } = await targetOf(features, key);
      await selection.select(choices);
      const info = await features.info(name);
      found.set(key, { ...(values ? await withValue(features, info) : info), ...(key !== name && { key }) });
    }
  });

  const keys = new Map<string, string[]>();
  for (const [key, { name }] of found) addTo(keys, name, key);
  const [root] = categoryOf(features, 'Root', (name) => keys.get(name) ?? []);
  const loose = root ? root.features : [...found.keys()];
  const categories = root?.categories ?? [];
  if (loose.length > 0) {
    categories.push({
      name: 'Root',
      displayName: 'Other',
      visibility: 'Beginner',
      features: loose,
      categories: [],
    });
  }
  return { features: Object.fromEntries(found), categories, warnings: features.description.warnings };
}
