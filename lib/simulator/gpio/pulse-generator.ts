import { CLEAR_CODES } from '../../signals/cross-point';
import type { PulseField } from '../../signals/registers';
import type { Signal } from '../signal-bus';

/** A generator's registers, and the period of its clock. */
export type GeneratorSettings = Record<PulseField, number> & { tickNs: number };

/** One of the four pulse generators. Its output is computed from the time, so running it costs nothing. */
export class PulseGenerator implements Signal {
  /** When the counter stood at 0; undefined while it is stopped or held. */
  private origin?: number;

  constructor(
    private settings: GeneratorSettings,
    now: number,
  ) {
    if (settings.clear === CLEAR_CODES.free) this.origin = now;
  }

  get followsInput(): boolean {
    return this.settings.clear !== CLEAR_CODES.free;
  }

  /** New settings act on the running counter at once, so writes in the wrong order make a stray edge. */
  configure(settings: GeneratorSettings, now: number, input: boolean): void {
    const old = this.settings;
    const ticks = this.ticksAt(now);
    this.settings = settings;
    if (settings.clear !== old.clear) {
      const runs = settings.clear === CLEAR_CODES.free || settings.clear === this.releasedBy(input);
      this.origin = runs ? now : undefined;
    } else if (ticks === undefined) {
      this.origin = undefined;
    } else if (settings.tickNs !== old.tickNs || settings.length !== old.length) {
      const count = ticks % old.length;
      const cycles = this.endsAfter() === Infinity ? 0 : Math.floor(ticks / old.length);
      this.origin =
        now - (cycles * settings.length + (count < settings.length ? count : 0)) * settings.tickNs;
    }
  }

  onInput(level: boolean, now: number): void {
    const { clear } = this.settings;
    const edge = level ? CLEAR_CODES.rising : CLEAR_CODES.falling;
    if (clear === edge || clear === this.releasedBy(level)) this.origin = now;
    else if (clear === this.releasedBy(!level)) this.origin = undefined;
  }

  level(now: number): boolean {
    const { length, start, end } = this.settings;
    const ticks = this.ticksAt(now);
    return ticks !== undefined && ticks % length >= start && ticks % length < end;
  }

  nextChange(now: number): number {
    const { length, start, tickNs } = this.settings;
    const end = Math.min(this.settings.end, length);
    const ticks = this.ticksAt(now);
    if (ticks === undefined || start >= end) return Infinity;
    const count = ticks % length;
    const point = count < start ? start : count < end ? end : length + start;
    const next = end - start === length ? Infinity : ticks - count + point;
    return this.origin! + Math.min(next, this.endsAfter()) * tickNs;
  }

  /** The level mode in which an input at `level` lets the counter run. */
  private releasedBy(level: boolean): number {
    return level ? CLEAR_CODES.low : CLEAR_CODES.high;
  }

  private endsAfter(): number {
    const { repeat, length } = this.settings;
    return repeat === 0 || !this.followsInput ? Infinity : repeat * length;
  }

  private ticksAt(now: number): number | undefined {
    if (this.origin === undefined) return undefined;
    const ticks = Math.floor((now - this.origin) / this.settings.tickNs);
    return ticks < this.endsAfter() ? ticks : undefined;
  }
}
