import { GigeError } from '../../common/errors';
import type { FeatureInfo, FeatureMap, FeatureOutline, FeatureValue } from '../../genicam';
import { entryValue } from '../../genicam/reader';
import { convertUnit, numberFrom } from '../../genicam/typed-value';
import type { Scale } from '../../vendors';

type Limits = FeatureOutline & Partial<FeatureInfo>;

/** Converts between the values of a recipe's key and those of the camera's feature `name`. */
export interface Converter {
  name: string;
  toCamera(value: unknown): FeatureValue | Promise<FeatureValue>;
  /** `asked` is what the caller wrote, so that the answer can be in the same terms. */
  fromCamera(value: FeatureValue, asked?: unknown): FeatureValue;
  /** The feature's type, unit and limits in the terms of the key. */
  describe?(description: Limits): Limits;
}

/** A standard name, such as ExposureTime, with its unit. */
export interface Quantity {
  name: string;
  unit: string;
}

/** A value this far beyond the first or last entry of an enumeration still chooses that entry. */
const ENTRY_TOLERANCE = 0.15;

const tidy = (value: number): number => Number(value.toPrecision(6));

function byFormula(
  features: FeatureMap,
  quantity: Quantity,
  name: string,
  formula: { toOwn(value: number): number; toStandard(value: number): number; isLogarithmic?: boolean },
): Converter {
  const fromCamera = (value: FeatureValue): number => formula.toStandard(Number(value));
  return {
    name,
    async toCamera(value) {
      const exact = formula.toOwn(Number(numberFrom(quantity.name, value, quantity.unit)));
      const { type, min = 0, increment = 1 } = await features.info(name);
      if (type !== 'integer') return exact;
      // Whoever asks by the standard name cannot know this camera's steps.
      return Number(min) + Math.round((exact - Number(min)) / Number(increment)) * Number(increment);
    },
    fromCamera,
    describe(description) {
      const converted = { ...description, unit: quantity.unit };
      for (const key of ['min', 'max', 'increment'] as const) {
        if (description[key] !== undefined) converted[key] = fromCamera(description[key]);
      }
      if (formula.isLogarithmic) delete converted.increment;
      if (description.validValues) converted.validValues = description.validValues.map(fromCamera);
      return converted;
    },
  };
}

function byNearestEntry(features: FeatureMap, { name: standard, unit }: Quantity, scale: Scale): Converter {
  const name = scale.feature;
  const entries = features.graph.node(name).entries ?? [];
  const worth = new Map(
    entries.map((entry) => [entry.name, tidy(scale.perEntry!(entry.name, Number(entryValue(entry))))]),
  );
  const fromCamera = (value: FeatureValue): number => worth.get(String(value)) ?? NaN;
  return {
    name,
    async toCamera(value) {
      const wanted = Number(numberFrom(standard, value, unit));
      const { choices = [...worth.keys()] } = await features.info(name);
      const values = choices.map(fromCamera);
      const [least, most] = [Math.min(...values), Math.max(...values)];
      if (wanted < least * (1 - ENTRY_TOLERANCE) || wanted > most * (1 + ENTRY_TOLERANCE)) {
        const offer = `${name}, which offers ${least} to ${most} ${unit}`;
        throw new GigeError('GIGE_OUT_OF_RANGE', `${standard} ${wanted} is outside the range of ${offer}.`);
      }
      const misses = values.map((each) => Math.abs(each - wanted));
      return choices[misses.indexOf(Math.min(...misses))]!;
    },
    fromCamera,
    describe: ({ choices, ...rest }) => ({
      ...rest,
      type: 'float',
      unit,
      validValues: choices?.map(fromCamera),
    }),
  };
}

/** For a feature that is measured in `ownUnit`. Undefined if that does not convert to the quantity's unit. */
export function byUnit(
  features: FeatureMap,
  quantity: Quantity,
  name: string,
  ownUnit = '',
): Converter | undefined {
  if (!convertUnit(1, ownUnit, quantity.unit)) return undefined;
  return byFormula(features, quantity, name, {
    toOwn: (value) => convertUnit(value, quantity.unit, ownUnit)!,
    toStandard: (value) => convertUnit(value, ownUnit, quantity.unit)!,
  });
}

/** For the feature of a family's `scale`. Undefined if the scale does not say what its values are worth. */
export function byScale(features: FeatureMap, quantity: Quantity, scale: Scale): Converter | undefined {
  const { feature, step, unity, perEntry } = scale;
  if (perEntry && features.outline(feature).type === 'enumeration')
    return byNearestEntry(features, quantity, scale);
  if (!step && !unity) return undefined;
  return byFormula(features, quantity, feature, {
    toOwn: (value) => (step ? value / step : unity! * 10 ** (value / 20)),
    toStandard: (value) => tidy(step ? value * step : 20 * Math.log10(value / unity!)),
    isLogarithmic: !step,
  });
}
