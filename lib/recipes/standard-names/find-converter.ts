// Finds ExposureTime, Gain and the frame rates on cameras that have other names or units for them.
import { GigeError, ignoreRefusal } from '../../common/errors';
import { show } from '../../common/values';
import type { FeatureMap } from '../../genicam';
import { QUANTITIES, traitsOf } from '../../vendors';
import type { Scale } from '../../vendors';
import type { Recipe } from '../keys';
import { byScale, byUnit } from './converter';
import type { Converter, Quantity } from './converter';
import { byRateDivider, resultingRate } from './jai-frame-rate';

/** The names that a recipe may use on any camera. */
export const STANDARD_NAMES = QUANTITIES.map(({ name }) => name);

/** How a description words a unit in its help text. Gain is left out: "usually in dB" is said of tenths too. */
const DESCRIBED_UNITS: [RegExp, string][] = [
  [/\bin (microseconds|us|µs)\b/i, 'us'],
  [/\bin (milliseconds|ms)\b/i, 'ms'],
  [/\bframes per second\b|\bin (hertz|Hz)\b/i, 'Hz'],
];
/** Help text with these words mentions the unit of another feature. */
const INDIRECT = /specific|multipl|\bbase\b|\bsteps?\b|\blines?\b|\bAbs\b|absolute/i;

function unconverted(features: FeatureMap, name: string): Converter {
  return { name, toCamera: (value) => features.parse(name, value), fromCamera: (value) => value };
}

function describedUnit(features: FeatureMap, name: string): string | undefined {
  const { tooltip = '', description = '' } = features.outline(name);
  const text = `${tooltip} ${description}`;
  return INDIRECT.test(text) ? undefined : DESCRIBED_UNITS.find(([wording]) => wording.test(text))?.[1];
}

/** The scales of the camera's family that hold for this model. */
async function scalesOf(features: FeatureMap, name: string): Promise<Scale[]> {
  const scales: Scale[] = [];
  for (const scale of traitsOf(features.description).scales?.[name] ?? []) {
    const isModel = scale.model?.test(String(await ignoreRefusal(features.get('DeviceModelName')))) ?? true;
    if (isModel && (await features.implements(scale.feature))) scales.push(scale);
  }
  return scales;
}

/** Where the camera's own Gain is not in dB, a value such as "6 dB" is converted by its family's scale, or refused. */
async function ownGain(features: FeatureMap, gain: Quantity): Promise<Converter> {
  const { name } = gain;
  const direct = unconverted(features, name);
  if (/^db$/i.test(features.unitOf(name) ?? '') || features.outline(name).type === 'enumeration')
    return direct;
  const scale = (await scalesOf(features, name)).find(({ feature }) => feature === name);
  const converterFor = (value: unknown): Converter => {
    const converter = /db\s*$/i.test(String(value)) ? scale && byScale(features, gain, scale) : direct;
    if (converter) return converter;
    throw new GigeError(
      'GIGE_BAD_VALUE',
      `Gain ${show(value)} cannot be converted: the camera does not say that its Gain is in dB, and it may be a ` +
        "factor or a step number. Look the value up in the camera's manual, and give it without a unit.",
    );
  };
  return {
    name,
    toCamera: (value) => converterFor(value).toCamera(value),
    fromCamera: (value, asked) => converterFor(asked).fromCamera(value),
  };
}

/** The error for a quantity that the camera has only in features that cannot be converted. */
async function notConvertible(
  features: FeatureMap,
  { name, unit }: Quantity,
  own: Scale[],
): Promise<GigeError> {
  const offers = (await features.infos(own.map(({ feature }) => feature))).map(
    ({ name, min, max, choices }) => {
      const range = choices?.join(', ') ?? (max === undefined ? undefined : `${min} to ${max}`);
      return range ? `${name} (${range})` : name;
    },
  );
  const { feature, effect } = own[0]!;
  const reason = effect
    ? `${feature} ${effect}`
    : `the camera does not say what a step of ${feature} is worth`;
  const message = `there is no feature ${show(name)} in ${unit}, and ${reason}. Use ${offers.join(' or ')}.`;
  return new GigeError('GIGE_UNKNOWN_FEATURE', message);
}

/** The camera's own feature of that name always wins, in its own unit. `recipe` is what is being written with it. */
export async function findConverter(features: FeatureMap, name: string, recipe: Recipe): Promise<Converter> {
  const quantity = QUANTITIES.find((each) => each.name === name);
  if (!quantity) return unconverted(features, name);

  const unitless: Scale[] = [];
  let converter: Converter | undefined;
  for (const feature of [name, ...quantity.synonyms]) {
    if (!(await features.implements(feature))) continue;
    if (name === 'AcquisitionFrameRate') converter = await byRateDivider(features, feature, recipe);
    if (feature === name)
      converter ??= name === 'Gain' ? await ownGain(features, quantity) : unconverted(features, name);
    const isNumber = ['integer', 'float'].includes(features.outline(feature).type);
    if (isNumber) converter ??= byUnit(features, quantity, feature, features.unitOf(feature));
    if (converter) return converter;
    if (isNumber) unitless.push({ feature });
  }
  const scales = await scalesOf(features, name);
  for (const scale of scales) converter ??= byScale(features, quantity, scale);
  for (const { feature } of unitless)
    converter ??= byUnit(
      features,
      quantity,
      feature,
      features.unitOf(feature) ?? describedUnit(features, feature),
    );
  if (name === 'ResultingFrameRate') converter ??= await resultingRate(features);
  if (converter) return converter;
  if (unitless.length + scales.length === 0) return unconverted(features, name);
  throw await notConvertible(features, quantity, [...unitless, ...scales]);
}
