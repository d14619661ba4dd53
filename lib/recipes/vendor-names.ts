// ExposureTime, Gain and AcquisitionFrameRate on cameras that call them something else.
import { GigeError, tolerating } from '../common/errors';
import { show } from '../common/values';
import type { FeatureMap } from '../genicam';
import { convertUnit } from '../genicam/typed-value';
import { traitsOf } from '../families';
import type { Quantity, Scale } from '../families';
import { dividedRate, dividerVariant } from './jai-frame-rate';
import type { Recipe } from './keys';
import { inUnit, onScale } from './unit-scales';
import type { Variant } from './unit-scales';

interface Standard {
  unit: string;
  /** In order of preference. One counts only if its unit is known to convert. */
  names: string[];
}

const STANDARDS = new Map<string, Standard>([
  [
    'ExposureTime',
    {
      unit: 'us',
      names: [
        'ExposureTimeAbs',
        'JAIExposureTimeAbs',
        'ExposureTimeUs',
        'Exposure',
        'IntegrationTime',
        'ExposureTimeRaw',
        'JAIExposureTimeRaw',
      ],
    },
  ],
  [
    'ResultingFrameRate',
    {
      unit: 'Hz',
      names: [
        'ResultingFrameRateAbs',
        'AcquisitionResultingFrameRate',
        'mvResultingFrameRate',
        'CurrentAcquisitionFrameRate',
      ],
    },
  ],
  ['Gain', { unit: 'dB', names: ['GainAbs', 'GainRaw', 'GainAll'] }],
  [
    'AcquisitionFrameRate',
    {
      unit: 'Hz',
      names: [
        'AcquisitionFrameRateAbs',
        'JAIAcquisitionFrameRate',
        'FrameRate',
        'FPS',
        'AcquisitionFrameRateRaw',
      ],
    },
  ],
]);

export const STANDARD_NAMES = [...STANDARDS.keys()];

/** How a description words a unit in its help text. Gain is left out: "usually in dB" is said of tenths too. */
const DESCRIBED_UNITS: [RegExp, string][] = [
  [/\bin (microseconds|us|µs)\b/i, 'us'],
  [/\bin (milliseconds|ms)\b/i, 'ms'],
  [/\bframes per second\b|\bin (hertz|Hz)\b/i, 'Hz'],
];
/** Help text with these words mentions the unit of another feature. */
const INDIRECT = /specific|multipl|\bbase\b|\bsteps?\b|\blines?\b|\bAbs\b|absolute/i;

function itself(features: FeatureMap, name: string): Variant {
  return {
    name,
    toCamera: (value) => Promise.resolve(features.parse(name, value)),
    fromCamera: (value) => Promise.resolve(value),
  };
}

function describedUnit(features: FeatureMap, name: string): string | undefined {
  const { tooltip = '', description = '' } = features.outline(name);
  const text = `${tooltip} ${description}`;
  return INDIRECT.test(text) ? undefined : DESCRIBED_UNITS.find(([wording]) => wording.test(text))?.[1];
}

/** The rows of the family's table that hold for this model. */
async function scalesOf(features: FeatureMap, name: string): Promise<Scale[]> {
  const scales: Scale[] = [];
  for (const scale of traitsOf(features.description).scales?.[name as Quantity] ?? []) {
    const isModel = scale.model?.test(String(await tolerating(features.get('DeviceModelName')))) ?? true;
    if (isModel && (await features.implements(scale.feature))) scales.push(scale);
  }
  return scales;
}

/** The camera's own Gain. Where that is not in dB, a value such as "6 dB" is converted by the family's scale, or refused. */
async function ownGain(features: FeatureMap): Promise<Variant> {
  const direct = itself(features, 'Gain');
  if (/^db$/i.test(features.unitOf('Gain') ?? '') || features.outline('Gain').type === 'enumeration')
    return direct;
  const scale = (await scalesOf(features, 'Gain')).find(({ feature }) => feature === 'Gain');
  const inDecibels = scale && onScale(features, 'Gain', 'dB', scale);
  const variantFor = (value: unknown): Variant => {
    if (!/db\s*$/i.test(String(value))) return direct;
    if (inDecibels) return inDecibels;
    throw new GigeError(
      'GIGE_BAD_VALUE',
      `Gain ${show(value)} cannot be converted: the camera does not say that its Gain is in dB, and it may be a ` +
        "factor or a step number. Look the value up in the camera's manual, and give it without a unit.",
    );
  };
  return {
    name: 'Gain',
    toCamera: (value) => variantFor(value).toCamera(value),
    fromCamera: (value, asked) => variantFor(asked).fromCamera(value),
  };
}

/** The camera's own feature of that name always wins, in its own unit. `recipe` is what is being written with it. */
export async function variantOf(features: FeatureMap, name: string, recipe: Recipe): Promise<Variant> {
  const standard = STANDARDS.get(name);
  if (!standard) return itself(features, name);

  const { unit } = standard;
  const unitless: string[] = [];
  for (const candidate of [name, ...standard.names]) {
    if (!(await features.implements(candidate))) continue;
    const { type } = features.outline(candidate);
    const divider = name === 'AcquisitionFrameRate' && dividerVariant(features, candidate, recipe);
    if (divider) return divider;
    if (candidate === name) return name === 'Gain' ? ownGain(features) : itself(features, name);
    if (type !== 'integer' && type !== 'float') continue;
    const own = features.unitOf(candidate);
    if (own && convertUnit(1, own, unit)) return inUnit(features, name, unit, candidate, own);
    unitless.push(candidate);
  }
  const scales = await scalesOf(features, name);
  for (const scale of scales) {
    const variant = onScale(features, name, unit, scale);
    if (variant) return variant;
  }
  for (const candidate of unitless) {
    const own = features.unitOf(candidate) ?? describedUnit(features, candidate);
    if (own && convertUnit(1, own, unit)) return inUnit(features, name, unit, candidate, own);
  }
  const divided = name === 'ResultingFrameRate' && (await dividedRate(features));
  if (divided) return divided;
  unitless.push(...scales.map(({ feature }) => feature));
  if (unitless.length === 0) return itself(features, name);

  const offers: string[] = [];
  for (const { name: own, min, max, choices } of await features.infos(unitless)) {
    const range = choices?.join(', ') ?? (max === undefined ? undefined : `${min} to ${max}`);
    offers.push(range ? `${own} (${range})` : own);
  }
  const effect = scales.find(({ feature }) => feature === unitless[0])?.effect;
  const reason = effect
    ? `${unitless[0]} ${effect}`
    : `the camera does not say what a step of ${unitless[0]} is worth`;
  throw new GigeError(
    'GIGE_UNKNOWN_FEATURE',
    `there is no feature ${show(name)} in ${unit}, and ${reason}. Use ${offers.join(' or ')}.`,
  );
}
