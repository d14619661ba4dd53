import { hasCode, isLinkError, messageOf } from '../common/errors';
import type { FeatureInfo, FeatureMap, FeatureOutline, FeatureValue } from '../genicam';
import { addTo, reachableFrom } from '../genicam/description/model';
import { withSelection } from './selection';
import { targetOf } from './targets';

/** A feature's type, limits and value. Without `values`, it holds only what the camera's XML says. */
export interface FeatureDescription extends FeatureOutline, Partial<Omit<FeatureInfo, keyof FeatureOutline>> {
  /** Its present value, if it can be read. */
  value?: FeatureValue;
  /** The key that was asked for, where that is not the feature's name: `Gain[Red]`, or a standard name. */
  key?: string;
}

/** A group of features, as the camera's XML arranges them. */
export interface Category extends Pick<FeatureOutline, 'name' | 'displayName' | 'tooltip' | 'visibility'> {
  /** Keys of the tree's `features`. */
  features: string[];
  /** Its subcategories. */
  categories: Category[];
}

/** A camera's features and their categories. */
export interface FeatureTree {
  /** By name, or by the keys that were asked for. With values, those that this model lacks are left out unless named. */
  features: Record<string, FeatureDescription>;
  /** The top-level categories, in the camera's order. */
  categories: Category[];
  /** What is wrong with the camera's XML. */
  warnings: string[];
}

/** Which features to describe, and how fully. */
export interface DescribeOptions {
  /** Features, in the form of a recipe's keys, or categories. All by default. */
  names?: string[];
  /** False leaves out all that the camera would be asked for: values, access and limits. */
  values?: boolean;
}

const MAX_CATEGORY_DEPTH = 32;
/** The category of the features that have none. */
const OTHER = { name: 'Root', displayName: 'Other', visibility: 'Beginner' } as const;

async function withValue(features: FeatureMap, info: FeatureInfo): Promise<FeatureDescription> {
  const hasValue = ['RW', 'RO'].includes(info.access) && info.type !== 'command' && info.type !== 'register';
  if (!hasValue) return info;
  try {
    return { ...info, value: await features.get(info.name) };
  } catch (error) {
    // Chunks and events have no value in between.
    return hasCode(error, 'GIGE_UNAVAILABLE') ? info : failed(info, error);
  }
}

function failed(description: FeatureDescription, error: unknown): FeatureDescription {
  if (isLinkError(error)) throw error;
  return { ...description, error: messageOf(error) };
}

function outlined(features: FeatureMap, name: string): FeatureDescription {
  const choices = features.graph.node(name).entries?.map((entry) => entry.name);
  return { ...features.outline(name), ...(choices && { choices }) };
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

/** Describes the features as a tree, for people and for the editor's feature browser. */
export async function describeFeatures(
  features: FeatureMap,
  { names, values = true }: DescribeOptions,
): Promise<FeatureTree> {
  const { graph } = features;
  const found = new Map<string, FeatureDescription>();
  const isCategory = (name: string): boolean => graph.nodes.get(name)?.kind === 'Category';
  const members = reachableFrom(
    names?.filter(isCategory) ?? [],
    (name) => graph.nodes.get(name)?.pFeature ?? [],
  );
  const listed = features.names().filter((name) => !names || members.has(name));
  if (!values) for (const name of listed) found.set(name, outlined(features, name));
  for (const info of values ? await features.infos(listed) : []) {
    if (info.access !== 'NI') found.set(info.name, await withValue(features, info));
  }
  await withSelection(features, async (selection) => {
    for (const key of names?.filter((name) => !isCategory(name)) ?? []) {
      const target = await targetOf(features, key);
      const { name, selectors } = target;
      let description = outlined(features, name);
      if (values) {
        description = await selection
          .select(selectors)
          .then(async () => withValue(features, await features.info(name)))
          .catch((error: unknown) => failed({ ...features.outline(name), access: 'NA' }, error));
      }
      if (target.describe) {
        const { value } = description;
        description = target.describe(description);
        if (value !== undefined) description.value = target.fromCamera(value);
      }
      found.set(key, key === name ? description : { ...description, key });
    }
  });

  const keys = new Map<string, string[]>();
  for (const [key, { name }] of found) addTo(keys, name, key);
  const [root] = categoryOf(features, 'Root', (name) => keys.get(name) ?? []);
  const loose = root ? root.features : [...found.keys()];
  const categories = root?.categories ?? [];
  if (loose.length > 0) categories.push({ ...OTHER, features: loose, categories: [] });
  return { features: Object.fromEntries(found), categories, warnings: features.description.warnings };
}
