// Converts between a standard name's unit and the feature that stands in for it.
import { GigeError } from '../common/errors';
import type { FeatureInfo, FeatureMap, FeatureValue } from '../genicam';
import { entryValue } from '../genicam/reader';
import { convertUnit, numberFrom } from '../genicam/typed-value';
import type { Scale } from '../families';

/** What a variant restates of a feature's description. */
type Limits = Partial<FeatureInfo> &
  Pick<FeatureInfo, 'name' | 'type' | 'displayName' | 'visibility' | 'selectors'>;

/** The camera's feature behind a name, and the way between their values. */
export interface Variant {
  name: string;
  toCamera(value: unknown): Promise<FeatureValue>;
  /** `asked` is what the caller wrote, so that the answer can be in the same terms. */
  fromCamera(value: FeatureValue, asked?: unknown): Promise<FeatureValue>;
  /** Restates the feature's description, value aside, in the terms of the name that was asked for. */
  restate?(description: Limits): Limits;
}

/** A value this far beyond the first or last entry of an enumeration still chooses that entry. */
const ENTRY_TOLERANCE = 0.15;

const tidy = (value: number): number => Number(value.toPrecision(6));

interface Conversion {
  toOwn(value: number): number;
  toStandard(value: number): number;
  /** The feature's steps are of one size in the standard's unit too. */
  isLinear: boolean;
}

function converted(
  features: FeatureMap,
  standard: string,
  unit: string,
  name: string,
  way: Conversion,
): Variant {
  return {
    name,
    async toCamera(value) {
      const exact = way.toOwn(Number(numberFrom(standard, value, unit)));
      const { type, min = 0, increment = 1 } = await features.info(name);
      if (type !== 'integer') return exact;
      // Whoever asks by the standard name cannot know this camera's steps.
      return Number(min) + Math.round((exact - Number(min)) / Number(increment)) * Number(increment);
    },
    fromCamera: (value) => Promise.resolve(way.toStandard(Number(value))),
    restate(description) {
      const convert = (value: number | string): number => way.toStandard(Number(value));
      const restated = { ...description, unit };
      for (const key of ['min', 'max', 'increment'] as const) {
        if (description[key] !== undefined) restated[key] = convert(description[key]);
      }
      if (!way.isLinear) delete restated.increment;
      if (description.validValues) restated.validValues = description.validValues.map(convert);
      return restated;
    },
  };
}

function nearestEntry(features: FeatureMap, standard: string, unit: string, scale: Scale): Variant {
  const name = scale.feature;
  const entries = features.graph.node(name).entries ?? [];
  const worth = new Map(
    entries.map((entry) => [entry.name, scale.perEntry!(entry.name, Number(entryValue(entry)))]),
  );
  const valuesOf = (choices: string[]): number[] => choices.map((choice) => tidy(worth.get(choice)!));
  return {
    name,
    async toCamera(value) {
      const wanted = Number(numberFrom(standard, value, unit));
      const { choices = [...worth.keys()] } = await features.info(name);
      const values = valuesOf(choices);
      const [least, most] = [Math.min(...values), Math.max(...values)];
      if (wanted < least * (1 - ENTRY_TOLERANCE) || wanted > most * (1 + ENTRY_TOLERANCE)) {
        const offer = `${name}, which offers ${least} to ${most} ${unit}`;
        throw new GigeError('GIGE_OUT_OF_RANGE', `${standard} ${wanted} is outside the range of ${offer}.`);
      }
      const misses = values.map((each) => Math.abs(each - wanted));
      return choices[misses.indexOf(Math.min(...misses))]!;
    },
    fromCamera: (value) => Promise.resolve(worth.has(String(value)) ? tidy(worth.get(String(value))!) : NaN),
    restate: ({ choices, ...rest }) => ({
      ...rest,
      type: 'float',
      unit,
      validValues: choices && valuesOf(choices),
    }),
  };
}

/** The feature `name`, which is measured in `own`, as `standard` in `unit`. */
export function inUnit(
  features: FeatureMap,
  standard: string,
  unit: string,
  name: string,
  own: string,
): Variant {
  return converted(features, standard, unit, name, {
    toOwn: (value) => convertUnit(value, unit, own)!,
    toStandard: (value) => convertUnit(value, own, unit)!,
    isLinear: true,
  });
}

/** The feature of a family's `scale` as `standard` in `unit`. Undefined if the scale does not give its worth. */
export function onScale(
  features: FeatureMap,
  standard: string,
  unit: string,
  scale: Scale,
): Variant | undefined {
  const { feature, step, unity, perEntry } = scale;
  if (perEntry)
    return features.outline(feature).type === 'enumeration'
      ? nearestEntry(features, standard, unit, scale)
      : undefined;
  if (!step && !unity) return undefined;
  return converted(features, standard, unit, feature, {
    toOwn: (value) => (step ? value / step : unity! * 10 ** (value / 20)),
    toStandard: (value) => tidy(step ? value * step : 20 * Math.log10(value / unity!)),
    isLinear: !unity,
  });
}
