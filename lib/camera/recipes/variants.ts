// ExposureTime, Gain and AcquisitionFrameRate on cameras that call them something else.
import { GigeError } from '../../common/errors';
import { show } from '../../common/values';
import type { FeatureMap, FeatureValue } from '../../genicam';
import { convertUnit, numberFrom } from '../../genicam/typed-value';
import type { FeatureDescription } from './describe';
import { dividedRate, dividerVariant } from './jai-frame-rate';
import type { Recipe } from './keys';

/** The camera's feature behind a name, and the way between their values. */
export interface Variant {
  name: string;
  toCamera(value: unknown): Promise<FeatureValue>;
  /** `asked` is what the caller wrote, so that the answer can be in the same terms. */
  fromCamera(value: FeatureValue, asked?: unknown): Promise<FeatureValue>;
  /** Restates the feature's description, value aside, in the terms of the name that was asked for. */
  restate?(description: FeatureDescription): FeatureDescription;
}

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
  ['ResultingFrameRate', { unit: 'Hz', names: ['ResultingFrameRateAbs', 'AcquisitionResultingFrameRate'] }],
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

function itself(features: FeatureMap, name: string): Variant {
  return {
    name,
    toCamera: (value) => Promise.resolve(features.parse(name, value)),
    fromCamera: (value) => Promise.resolve(value),
  };
}

function scaled(features: FeatureMap, standard: string, unit: string, name: string, own: string): Variant {
  return {
    name,
    async toCamera(value) {
      const exact = convertUnit(Number(numberFrom(standard, value, unit)), unit, own)!;
      const { type, min = 0, increment = 1 } = await features.info(name);
      if (type !== 'integer') return exact;
      // Whoever asks by the standard name cannot know this camera's steps.
      return Number(min) + Math.round((exact - Number(min)) / Number(increment)) * Number(increment);
    },
    fromCamera: (value) => Promise.resolve(convertUnit(Number(value), own, unit)!),
    restate(description) {
      const convert = (value: number | string): number => convertUnit(Number(value), own, unit)!;
      const restated = { ...description, unit };
      for (const key of ['min', 'max', 'increment'] as const) {
        if (description[key] !== undefined) restated[key] = convert(description[key]);
      }
      if (description.validValues) restated.validValues = description.validValues.map(convert);
      return restated;
    },
  };
}

/** The camera's own feature of that name always wins, in its own unit. `recipe` is what is being written with it. */
export async function variantOf(features: FeatureMap, name: string, recipe: Recipe): Promise<Variant> {
  const standard = STANDARDS.get(name);
  if (!standard) return itself(features, name);

  let unitless: string | undefined;
  for (const candidate of [name, ...standard.names]) {
    if (!(await features.implements(candidate))) continue;
    const { type } = features.outline(candidate);
    const divider = name === 'AcquisitionFrameRate' && dividerVariant(features, candidate, recipe);
    if (divider) return divider;
    if (candidate === name) return itself(features, name);
    if (type !== 'integer' && type !== 'float') continue;
    const own = features.unitOf(candidate);
    if (own && convertUnit(1, own, standard.unit))
      return scaled(features, name, standard.unit, candidate, own);
    unitless ??= candidate;
  }
  const divided = name === 'ResultingFrameRate' && (await dividedRate(features));
  if (divided) return divided;
  if (!unitless || features.has(name)) return itself(features, name);
  const { min, max } = await features.info(unitless);
  throw new GigeError(
    'GIGE_UNKNOWN_FEATURE',
    `there is no feature ${show(name)} in ${standard.unit}, and the camera does not say what a step of ${unitless} is worth. ` +
      `Use ${unitless}${max === undefined ? '' : ` (${min} to ${max})`}.`,
  );
}
