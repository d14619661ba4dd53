// The control law of auto exposure. It is given brightnesses and returns settings, and knows no camera or clock.
import type { ExposureRange, ExposureSetting } from './range';

/** Why the target was missed: at the upper limits, at the lower ones, between two steps, or in changing light. */
export type Miss = 'too-dark' | 'too-bright' | 'steps' | 'unsteady';

/** What to do after a frame. Undefined is to wait for the next. */
export type Decision = { write: ExposureSetting } | { isDone: true; miss?: Miss } | undefined;

/** A camera may send this many frames with its former setting after a write. */
export const LAG_FRAMES = 5;
const MAX_WRITES = 24;
const LARGEST_STEP = Math.log(16);
/** Levels that differ by less than this look the same. */
const SMALLEST_STEP = 0.01;
/** If the target still lies between two levels this close, one of them may have been measured in other light. */
const NARROW = 0.25;
/** Beyond these brightnesses a picture does not show how far off it is. */
const [BLACK, WHITE] = [1, 97];

interface Sample {
  level: number;
  brightness: number;
}

/** How far from the target a brightness may be, in percent of white. */
export function toleranceOf(target: number): number {
  return Math.max(0.5, 0.04 * Math.min(target, 100 - target));
}

const logOf = (brightness: number): number => Math.log(Math.max(brightness, BLACK / 2));
const isClipped = ({ brightness }: Sample): boolean => brightness < BLACK || brightness > WHITE;

/**
 * Finds the setting that gives the target brightness. It assumes only that a higher level is no darker: each step
 * follows the slope of the last two samples, and stays between the nearest samples on either side of the target.
 */
export class ExposureSearch {
  /** The setting that the camera is to have now. */
  setting: ExposureSetting;
  private readonly tolerance: number;
  /** Oldest first, all in the same light. */
  private samples: Sample[] = [];
  private framesSinceWrite = 0;
  private writes = 0;
  private isGainFixed = false;
  /** Whether a brightness is the effect of the last write, so that the lag need not be waited out. */
  private showsWrite: (brightness: number) => boolean;

  /** Write `setting` first. It is as bright as `present`, but within the range. */
  constructor(
    private range: ExposureRange,
    private readonly target: number,
    present: ExposureSetting,
  ) {
    this.tolerance = toleranceOf(target);
    this.setting = range.settingAt(range.levelOf(present));
    const shifts = [{ time: present.time }, { gain: present.gain }].map(
      (former) => range.levelOf({ ...this.setting, ...former }) - this.level,
    );
    this.showsWrite = () => shifts.every((shift) => Math.abs(shift) < 5 * SMALLEST_STEP);
  }

  private get level(): number {
    return this.range.levelOf(this.setting);
  }

  /** Takes the brightness of the newest of `frames` that have come since the last call or write. */
  observe(brightness: number, frames = 1): Decision {
    this.framesSinceWrite += frames;
    const isCertain = this.framesSinceWrite > LAG_FRAMES;
    if (!isCertain && !this.showsWrite(brightness)) return undefined;
    const sample = { level: this.level, brightness };
    this.remember(sample);
    let next = Math.abs(brightness - this.target) <= this.tolerance ? undefined : this.choose(sample);
    if (typeof next === 'object' && this.writes >= MAX_WRITES) next = 'unsteady';
    if (typeof next !== 'object') return isCertain ? { isDone: true, miss: next } : undefined;

    const step = this.range.levelOf(next) - this.level;
    const least = Math.max(2 * SMALLEST_STEP, Math.min(Math.abs(step), Math.abs(this.errorOf(sample))) / 4);
    // Time and gain may take effect in different frames.
    const isSingle = next.time === this.setting.time || next.gain === this.setting.gain;
    this.showsWrite = (now) => isSingle && Math.sign(step) * (logOf(now) - logOf(brightness)) > least;
    this.framesSinceWrite = 0;
    this.writes++;
    return { write: (this.setting = next) };
  }

  private errorOf({ brightness }: Sample): number {
    return logOf(this.target) - logOf(brightness);
  }

  /** A sample that contradicts an earlier one shows that the light has changed. */
  private remember(sample: Sample): void {
    const contradicts = ({ level, brightness }: Sample): boolean =>
      (level <= sample.level && brightness > sample.brightness + this.tolerance) ||
      (level >= sample.level && brightness < sample.brightness - this.tolerance);
    const kept = this.samples.some(contradicts) ? [] : this.samples;
    this.samples = [...kept.filter(({ level }) => level !== sample.level), sample];
  }

  private choose(sample: Sample): ExposureSetting | Miss {
    const { range, samples, target } = this;
    const { level } = sample;
    const direction = Math.sign(target - sample.brightness);
    const distanceTo = (other: number): number => direction * (other - level);
    const beyond = samples
      .filter((other) => direction * (other.brightness - target) > 0 && distanceTo(other.level) > 0)
      .sort((a, b) => distanceTo(a.level) - distanceTo(b.level))[0];
    const room = distanceTo(beyond?.level ?? (direction > 0 ? range.top : 0));
    if (!beyond && room <= 0) return this.isGainFixed ? 'steps' : direction > 0 ? 'too-dark' : 'too-bright';

    const at = (step: number): ExposureSetting => range.settingAt(level + direction * step);
    const movesBy = (step: number): number => distanceTo(range.levelOf(at(step)));
    let step = this.stepFrom(sample);
    while (movesBy(step) <= 0 && step < room) step *= 1.5;
    if (!beyond) return at(step);

    const isInside = (each: number): boolean => movesBy(each) > 0 && movesBy(each) < 0.95 * room;
    const inside = room > SMALLEST_STEP ? [step, room / 2].find(isInside) : undefined;
    const isOld = !samples.slice(-3).includes(beyond);
    if (isOld && (inside === undefined || room < NARROW)) return at(room);
    if (inside !== undefined) return at(inside);
    const shortened = this.shorten(direction > 0 ? beyond : sample);
    if (shortened) return shortened;
    const missOf = ({ brightness }: Sample): number => Math.abs(brightness - target);
    return missOf(beyond) + this.tolerance / 2 < missOf(sample) ? at(room) : 'steps';
  }

  /** Where the target lies between two steps of the gain, the higher one stays, and the time makes up for it. */
  private shorten(bright: Sample): ExposureSetting | undefined {
    const { time, gain } = this.range;
    const fixed = this.range.settingAt(bright.level).gain;
    if (fixed === gain.min || time.min === time.max) return undefined;
    const range = (this.range = this.range.withGain(fixed));
    this.isGainFixed = true;
    this.samples = [{ level: range.top, brightness: bright.brightness }];
    return range.settingAt(range.top + this.errorOf(bright));
  }

  /** How many levels away the target seems to be. */
  private stepFrom(sample: Sample): number {
    if (isClipped(sample)) return LARGEST_STEP;
    const error = Math.abs(this.errorOf(sample));
    const former = this.samples.at(-2);
    if (!former || isClipped(former)) return Math.min(error, LARGEST_STEP);
    const stride = sample.level - former.level;
    const slope = Math.max(0, (this.errorOf(former) - this.errorOf(sample)) / stride);
    // Noise can make a short stride look flat, so a step grows only so fast.
    return Math.max(
      SMALLEST_STEP / 2,
      Math.min(error / slope, Math.max(error, 3 * Math.abs(stride)), LARGEST_STEP),
    );
  }
}
