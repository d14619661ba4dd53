import { formatMicroseconds } from '../../common/duration';
import { GigeError } from '../../common/errors';
import type { ExposureControl } from '../../profiles';
import type { ExposureGoal } from './options';

/** An exposure time and a gain, each in the unit of its control. */
export interface ExposureSetting {
  time: number;
  gain: number;
}

/** In microseconds, or in steps, which most often are those too. */
const DEFAULT_LONGEST = 100_000;
const LEVELS_PER_DB = Math.LN10 / 20;
/** What the whole range of a gain in unknown steps is taken to be worth. The search corrects a wrong guess. */
const ASSUMED_RANGE_DB = 24;
const NO_GAIN: ExposureControl = { key: '', value: 0, min: 0, max: 0 };

const clamp = (value: number, min: number, max: number): number => Math.min(Math.max(value, min), max);

/** A control's value for people: `2.5 ms`, `6 dB` or `GainRaw 120`. */
export function formatControl({ key, unit }: ExposureControl, value: number): string {
  if (unit === 'us') return formatMicroseconds(value);
  const number = Number(value.toFixed(2));
  return unit ? `${number} ${unit}` : `${key} ${number}`;
}

/** The nearest value that the control takes. */
function nearest({ min, max, step, values }: ExposureControl, wanted: number): number {
  if (values) return values.reduce((a, b) => (Math.abs(b - wanted) < Math.abs(a - wanted) ? b : a));
  if (wanted <= min || wanted >= max) return clamp(wanted, min, max);
  const value = step ? min + Math.round((wanted - min) / step) * step : wanted;
  return clamp(Number(value.toPrecision(step ? 12 : 4)), min, max);
}

/** The control with only its values from `low` to `high`. Undefined if it has none. */
function between(control: ExposureControl, low: number, high: number): ExposureControl | undefined {
  let [min, max] = [Math.max(low, control.min), Math.min(high, control.max)];
  const { step } = control;
  const values = control.values?.filter((value) => value >= min && value <= max);
  if (values) [min = NaN, max = NaN] = [values[0], values.at(-1)];
  else if (step) {
    const onStep = (steps: number): number => Number((control.min + steps * step).toPrecision(12));
    min = onStep(Math.ceil((min - control.min) / step - 1e-6));
    max = Math.min(control.max, onStep(Math.floor((max - control.min) / step + 1e-6)));
  }
  return min <= max ? { ...control, min, max, values } : undefined;
}

/** The control within the user's limits. A default gives way to the other limit. */
function limited(
  control: ExposureControl,
  { min, max }: ExposureGoal['time'],
  usual: [number, number],
): ExposureControl {
  const range = `${formatControl(control, control.min)} to ${formatControl(control, control.max)}`;
  if (!control.unit && (min?.hasUnit || max?.hasUnit)) {
    const message = `the camera does not say what a step of ${control.key} is worth. Give its limits without a unit: it takes ${range}.`;
    throw new GigeError('GIGE_BAD_OPTION', message);
  }
  const [low, high] = [min?.value ?? -Infinity, max?.value ?? Infinity];
  // Equal limits fix the value, which need not be one of the camera's steps.
  const fixed = low === high && low >= control.min && low <= control.max ? nearest(control, low) : undefined;
  const allowed = between(control, fixed ?? low, fixed ?? high);
  if (!allowed) {
    const message = `no value of ${control.key} is within the limits of auto exposure. The camera takes ${range}.`;
    throw new GigeError('GIGE_OUT_OF_RANGE', message);
  }
  const lowest = min ? allowed.min : nearest(allowed, usual[0]);
  return (
    between(allowed, lowest, max ? allowed.max : Math.max(lowest, nearest(allowed, usual[1]))) ?? allowed
  );
}

/**
 * The settings that auto exposure may use, from dark to bright: every time at the least gain, and then every gain
 * at the longest time. A level is a place in that order. One level more is about e times as bright.
 */
export class ExposureRange {
  readonly time: ExposureControl;
  readonly gain: ExposureControl;
  /** The level of the brightest setting. That of the darkest is 0. */
  readonly top: number;
  private readonly levelsPerGain: number;

  /** Throws if the camera has no value within the goal's limits. */
  constructor(
    time: ExposureControl,
    gain: ExposureControl | undefined,
    goal: Pick<ExposureGoal, 'time' | 'gain'>,
  ) {
    const positive =
      time.min > 0 ? time : (between(time, time.step ?? 1, Infinity) ?? { ...time, min: 1, max: 1 });
    this.time = limited(positive, goal.time, [0, DEFAULT_LONGEST]);
    this.gain = gain ? limited(gain, goal.gain, [0, gain.max]) : NO_GAIN;
    const isGuessed = gain && !gain.unit && gain.max > gain.min;
    this.levelsPerGain = LEVELS_PER_DB * (isGuessed ? ASSUMED_RANGE_DB / (gain.max - gain.min) : 1);
    this.top = this.levelOf({ time: this.time.max, gain: this.gain.max });
  }

  /** The same times, with one gain. */
  withGain(value: number): ExposureRange {
    const limits = (min: number, max: number): ExposureGoal['time'] => ({
      min: { value: min, hasUnit: false },
      max: { value: max, hasUnit: false },
    });
    const { time, gain } = this;
    return new ExposureRange(time, gain, { time: limits(time.min, time.max), gain: limits(value, value) });
  }

  levelOf({ time, gain }: ExposureSetting): number {
    return Math.log(time / this.time.min) + (gain - this.gain.min) * this.levelsPerGain;
  }

  /** The setting nearest to a level. */
  settingAt(level: number): ExposureSetting {
    const { time, gain } = this;
    if (level >= this.top) return { time: time.max, gain: gain.max };
    const ofGain = Math.max(0, level - Math.log(time.max / time.min));
    return {
      time: ofGain > 0 ? time.max : nearest(time, time.min * Math.exp(level)),
      gain: nearest(gain, gain.min + ofGain / this.levelsPerGain),
    };
  }
}
