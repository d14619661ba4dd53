// Older JAI cameras have no frame rate in Hz: an enumeration divides the full rate by 1, 2, 4 or 8.
import { GigeError, ignoreRefusal } from '../../common/errors';
import { show } from '../../common/values';
import type { FeatureMap } from '../../genicam';
import { numberFrom } from '../../genicam/typed-value';
import type { Recipe } from '../keys';
import type { Converter } from './converter';

const DIVIDER_ENTRY = /^fps(?:Normal|1_(\d+))$/;
const MODEL_030GE = /C[BM][-_]?030[-_]?GE(?![-_]?RH)/i;
/** Frames a second of the CM-030GE and CB-030GE for each PartialScan. The RH models have another clock. */
const FULL_RATES: Record<string, number | undefined> = {
  FullFrame: 90.5,
  Partial_2_3: 128,
  Partial_1_2: 159,
  Partial_1_4: 255,
  Partial_1_8: 361,
};
/** So that 91 and 11 count as the ends of the range. */
const RATE_TOLERANCE = 1.15;

/** The full rate once `recipe` is written, if it is known. */
async function fullRate(features: FeatureMap, recipe: Recipe): Promise<number | undefined> {
  const planned = async (name: string): Promise<unknown> => {
    if (!(await features.implements(name))) return undefined;
    return name in recipe ? features.parse(name, recipe[name]) : features.get(name);
  };
  if (!MODEL_030GE.test(features.description.model)) return undefined;
  if (Number((await planned('BinningVertical')) ?? 1) > 1) return undefined;
  const scan = await planned('PartialScan');
  return FULL_RATES[typeof scan === 'string' ? scan : 'FullFrame'];
}

const dividerOf = (entry: string): number => Number(DIVIDER_ENTRY.exec(entry)?.[1] ?? 1);
const isRate = (value: unknown): boolean => /^\s*[\d.][^/]*$/.test(String(value));

/** Takes an entry's name, a fraction such as "1/4" or, where the full rate is known, a rate in Hz. */
export async function byRateDivider(
  features: FeatureMap,
  name: string,
  recipe: Recipe,
): Promise<Converter | undefined> {
  const entries = (features.graph.node(name).entries ?? []).map((entry) => entry.name);
  if (entries.length === 0 || !entries.every((entry) => DIVIDER_ENTRY.test(entry))) return undefined;
  const full = await ignoreRefusal(fullRate(features, recipe));
  return {
    name,
    toCamera(value) {
      if (!isRate(value)) {
        const fraction = /^\s*1\s*\/\s*(\d+)\s*$/.exec(String(value))?.[1];
        return entries.find((entry) => dividerOf(entry) === Number(fraction)) ?? features.parse(name, value);
      }
      const rate = Number(numberFrom(name, value, 'Hz'));
      if (!full) {
        throw new GigeError(
          'GIGE_BAD_VALUE',
          `${name} ${show(value)} cannot be set in Hz: the camera only divides its full rate. Use one of ${entries.join(', ')}.`,
        );
      }
      const rates = entries.map((entry) => full / dividerOf(entry));
      if (rate > Math.max(...rates) * RATE_TOLERANCE || rate < Math.min(...rates) / RATE_TOLERANCE) {
        const offered = rates.map((each) => Number(each.toFixed(1))).join(', ');
        const message = `${name} ${rate} is outside the camera's rates of ${offered} Hz.`;
        throw new GigeError('GIGE_OUT_OF_RANGE', message);
      }
      const misses = rates.map((each) => Math.abs(Math.log(each / rate)));
      return entries[misses.indexOf(Math.min(...misses))]!;
    },
    fromCamera(value, asked) {
      const inHertz = asked === undefined ? name !== 'AcquisitionFrameRate' : isRate(asked);
      return inHertz && full && typeof value === 'string' ? full / dividerOf(value) : value;
    },
  };
}

/** ResultingFrameRate from the divider, where the full rate is known. It can only be read. */
export async function resultingRate(features: FeatureMap): Promise<Converter | undefined> {
  const name = ['JAIAcquisitionFrameRate', 'AcquisitionFrameRate'].find((each) => features.has(each));
  const divider = name && (await byRateDivider(features, name, {}));
  if (!divider || !(await fullRate(features, {}))) return undefined;
  return {
    name,
    toCamera: () => Promise.reject(new GigeError('GIGE_NOT_WRITABLE', 'ResultingFrameRate is read-only.')),
    fromCamera: (value) => divider.fromCamera(value, '1 Hz'),
    describe: ({ visibility, selectors, access, error }) => ({
      name,
      type: 'float',
      displayName: 'ResultingFrameRate',
      visibility,
      unit: 'Hz',
      selectors,
      ...(access && { access: access === 'RW' ? 'RO' : access }),
      ...(error && { error }),
    }),
  };
}
