import { GigeError, toGigeError, ignoreRefusal } from '../../common/errors';
import type { FeatureMap, FeatureValue } from '../../genicam';
import { SAVED_FILE_KEY } from '../files/recipe-source';
import type { PassedOver, RecipeSource } from '../files/recipe-source';
import { parseKey } from '../keys';
import type { Recipe } from '../keys';
import { prerequisitesOf } from '../rules';
import { withSelection } from '../selection';
import type { SelectedFeature, SelectorValue } from '../selection';
import { keyOf, spelling, targetOf } from '../targets';
import type { Target } from '../targets';
import { whyNeverWritable, withoutRounding } from './saved-values';
import { inWriteOrder } from './setting';
import type { Setting } from './setting';

/** A recipe in this camera's own features and values. */
export interface ResolvedRecipe {
  settings: Setting[];
  /** The recipe's keys, each with the id of its setting. */
  keys: { key: string; target: Target; id: string }[];
  /** What a saved file holds that is not written. */
  passedOver: PassedOver[];
}

const MAX_LISTED_NAMES = 12;
/** Writing one of these would cut off the stream, the events or control. */
const CONNECTION_FEATURES = /^(TLParamsLocked|GevCCP|Gev[SM]CDA|Gev[SM]CPHostPort)$/;

/** Fills in the present value of each selector that is not given, so that moving it later makes no difference. */
export function settingOf(
  features: FeatureMap,
  feature: SelectedFeature,
  wanted: FeatureValue,
): Promise<Setting> {
  const { name, selectors: given } = feature;
  const governing = features.outline(name).selectors;
  return withSelection(features, async (selection) => {
    const selectors: SelectorValue[] = [];
    for (const selector of governing) {
      // An inner selector may have a value for each outer one.
      const value =
        given.find((each) => each.selector === selector)?.value ??
        (await ignoreRefusal(selection.select(selectors).then(() => features.get(selector))));
      if (value !== undefined) selectors.push({ selector, value });
    }
    selectors.push(...given.filter(({ selector }) => !governing.includes(selector)));
    return { name, selectors, id: keyOf(features, { name, selectors }), wanted };
  });
}

/** The same error, with the recipe's key that is at fault. */
function atKey(key: string, error: unknown, advice = ''): GigeError {
  const { code, message, status, cause } = toGigeError(error);
  return new GigeError(code, message + advice, { status, cause, setting: key });
}

/** The values of the keys without selectors, by the camera's spelling. Throws if any name is unknown. */
function unqualifiedValues(features: FeatureMap, entries: [string, Recipe[string]][]): Recipe {
  const values: Recipe = {};
  const unknown = new Map<string, { key: string; error: unknown }>();
  for (const [key, value] of entries) {
    const { name, qualifiers } = parseKey(key);
    if (unknown.size > MAX_LISTED_NAMES) break;
    try {
      const spelt = unknown.has(name) ? name : spelling(features, name);
      if (qualifiers.length === 0) values[spelt] = value;
    } catch (error) {
      unknown.set(name, { key, error });
    }
  }
  const [first] = unknown.values();
  if (!first) return values;
  const others = [...unknown.keys()].slice(1).join(', ');
  const advice = others && ` Also unknown: ${others}. The settings may be another model's.`;
  throw atKey(first.key, first.error, advice);
}

/** Adds the prerequisites that the settings imply and do not name, such as AcquisitionFrameRateEnable. */
async function addPrerequisites(features: FeatureMap, settings: Map<string, Setting>): Promise<void> {
  const names = new Set([...settings.values()].map(({ name }) => name));
  for (const { name, value, isImplied } of [...names].flatMap((each) => prerequisitesOf(features, each))) {
    if (!isImplied || names.has(name)) continue;
    const { access, lockedBy } = await features.info(name);
    if (access !== 'RW' && !lockedBy) continue;
    const setting = await settingOf(features, { name, selectors: [] }, value);
    settings.set(setting.id, setting);
  }
}

/** Checks every name and value before anything is written. An error carries the key at fault as its `setting`. */
export async function resolveRecipe(
  features: FeatureMap,
  recipe: Recipe,
  source?: RecipeSource,
): Promise<ResolvedRecipe> {
  const entries = Object.entries(recipe).filter(([key]) => key !== SAVED_FILE_KEY);
  const unqualified = unqualifiedValues(features, entries);
  const settings = new Map<string, Setting>();
  const keys: ResolvedRecipe['keys'] = [];
  const passedOver = [...(source?.passedOver ?? [])];
  for (const [key, value] of entries) {
    const isSaved = source?.keys.get(key)?.isSaved ?? SAVED_FILE_KEY in recipe;
    let target: Target | undefined;
    try {
      target = await targetOf(features, key, unqualified);
      if (CONNECTION_FEATURES.test(target.name)) {
        const message = `${target.name} belongs to the connection, and cannot be in a recipe.`;
        throw new GigeError('GIGE_NOT_WRITABLE', message);
      }
      const setting = await settingOf(features, target, await target.toCamera(value));
      settings.set(setting.id, { ...setting, key, isSaved });
      keys.push({ key, target, id: setting.id });
    } catch (error) {
      const kind = isSaved && target && whyNeverWritable(await features.info(target.name));
      if (!target || !kind) throw atKey(key, error);
      passedOver.push({ name: target.name, kind });
    }
  }

  // What follows moves selectors, so it waits until the whole recipe has been checked.
  await withSelection(features, async (selection) => {
    for (const setting of settings.values()) {
      const info = setting.isSaved && (await selection.info(setting));
      if (!info) continue;
      setting.wanted = withoutRounding(info, setting.wanted);
      const kind = whyNeverWritable(info);
      if (kind && settings.delete(setting.id)) passedOver.push({ name: setting.name, kind });
    }
  });
  await addPrerequisites(features, settings);
  await withSelection(features, async (selection) => {
    for (const setting of settings.values()) setting.former = await selection.read(setting);
  });
  return { settings: inWriteOrder(features, [...settings.values()]), keys, passedOver };
}
