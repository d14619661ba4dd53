// The camera's timing circuit: when exposures begin and end, in each operating mode.
import { tickHertz } from './bootstrap-registers';
import type { Registers } from './registers';
import { LINE_NS, Mode, PIXEL_NS, SENSOR, shotFrom } from './shot';
import type { Shot } from './shot';
import type { Surroundings } from './surroundings';
import { heldSignal } from './switchboard';
import type { Signal } from './switchboard';
import { NS_PER_MS, NS_PER_S } from './timeline';
import type { Appointment } from './timeline';

export type TimingSignals = Record<'lval' | 'dval' | 'fval' | 'een', Signal>;
export type CameraEvent = 'Trigger' | 'ExposureStart' | 'ExposureEnd' | 'TransferStart' | 'TransferEnd';

/** A frame before it has pixels. */
export interface Exposure {
  shot: Shot;
  startTicks: bigint;
  endTicks: bigint;
  /** Where the belt stood. */
  travel: number;
  step?: number;
}

export interface SensorHooks {
  ticks(): bigint;
  /** A timing signal has changed. */
  changed(): void;
  event(name: CameraEvent): void;
  /** Sends a frame, and gives the nanoseconds for which that takes up the link. */
  deliver(exposure: Exposure): number;
}

const LONGEST_PULSE_WIDTH = 2 * NS_PER_S;
const STORED_FRAMES = 4;
/** It makes the manual's 90 frames a second when triggered. */
const TRIGGERED_EXTRA = 2.5 * LINE_NS;
const LVAL_NS = 784 * PIXEL_NS;
const DVAL_NS = SENSOR.width * PIXEL_NS;

type State =
  | { name: 'stopped' }
  | { name: 'waiting' }
  /** Triggered, and waiting for the next line. */
  | { name: 'starting' | 'exposing'; start: number; exposure: Exposure };

export class Sensor {
  readonly signals: TimingSignals;
  private state: State = { name: 'stopped' };
  private next?: Appointment;
  private mode: number = Mode.Continuous;
  private readoutStart = 0;
  private fvalEnd = 0;
  /** The earliest time at which the next exposure may end. */
  private readyAt = 0;
  /** Triggers are ignored until then. */
  private busyUntil = 0;
  /** The trigger pulse is over, which can happen before its exposure has begun. */
  private pulseEnded = false;
  private sequenceCount = 0;
  private stored: Exposure[] = [];

  constructor(
    private readonly around: Surroundings,
    private readonly registers: Registers,
    private readonly hooks: SensorHooks,
  ) {
    const phase = (now: number): number => (now - this.readoutStart) % LINE_NS;
    const nextInLine = (now: number, high: number): number =>
      now - phase(now) + (phase(now) < high ? high : LINE_NS);
    this.signals = {
      een: heldSignal(() => this.state.name === 'exposing'),
      fval: {
        level: (now) => now < this.fvalEnd,
        nextChange: (now) => (now < this.fvalEnd ? this.fvalEnd : Infinity),
      },
      lval: { level: (now) => phase(now) < LVAL_NS, nextChange: (now) => nextInLine(now, LVAL_NS) },
      dval: {
        level: (now) => now < this.fvalEnd && phase(now) < DVAL_NS,
        nextChange: (now) => (now < this.fvalEnd ? nextInLine(now, DVAL_NS) : Infinity),
      },
    };
  }

  get acquiring(): boolean {
    return this.state.name !== 'stopped';
  }

  get takesTriggers(): boolean {
    return this.acquiring && this.mode !== Mode.Continuous;
  }

  /** What AcquisitionStatus says for FrameTriggerWait. */
  get awaitsTrigger(): boolean {
    const { now } = this.around.timeline;
    const isFree = now >= this.busyUntil && now + this.shot().exposureNs >= this.readyAt;
    return this.takesTriggers && this.state.name === 'waiting' && isFree;
  }

  start(): void {
    if (this.acquiring) return;
    this.restart({ name: 'waiting' });
    this.readyAt = 0;
    this.busyUntil = this.around.timeline.now + this.around.faults.busyAfterStart * NS_PER_MS;
    for (let left = this.around.faults.staleFrames; left > 0; left--) {
      const stale = this.expose();
      const age = BigInt(Math.ceil((left * stale.shot.periodNs * tickHertz(this.around.setup)) / NS_PER_S));
      const ticks = stale.startTicks > age ? stale.startTicks - age : 1n;
      this.hooks.deliver({ ...stale, startTicks: ticks, endTicks: ticks });
    }
  }

  /** An exposure under way is given up. */
  stop(): void {
    this.restart({ name: 'stopped' });
  }

  resetSequence(): void {
    this.sequenceCount = 0;
  }

  /** Takes over what the registers now say. */
  update(): void {
    const mode = this.registers.get('mode');
    if (mode !== this.mode) {
      this.mode = mode;
      if (this.acquiring) this.restart({ name: 'waiting' });
      this.readyAt = Math.min(this.readyAt, this.readoutStart + this.shot().readoutNs);
    }
    if (this.state.name !== 'waiting' || this.mode !== Mode.Continuous) return;
    this.plan(this.readyAt - this.shot().exposureNs, () => this.begin(this.expose()));
  }

  /** An edge on trigger 0. */
  onTrigger(level: boolean): void {
    const { now } = this.around.timeline;
    const { state } = this;
    if (!level) {
      if (!this.isPulseWidth() || !('start' in state)) return;
      this.pulseEnded = true;
      if (state.name === 'exposing') this.plan(state.start + LINE_NS, () => this.end());
      return;
    }
    const exposure = this.expose();
    // During readout the exposure waits for the next line (LVAL-synchronous); else it starts at once.
    const start =
      now < this.fvalEnd ? now + ((LINE_NS - ((now - this.readoutStart) % LINE_NS)) % LINE_NS) : now;
    const early =
      now < this.busyUntil || (!this.isPulseWidth() && start + exposure.shot.exposureNs < this.readyAt);
    if (state.name !== 'waiting' || early || this.stored.length >= STORED_FRAMES || this.sequenceIsOver()) {
      this.around.counters.ignoredTriggers++;
      return;
    }
    this.around.counters.triggers++;
    this.hooks.event('Trigger');
    this.sequenceCount++;
    this.pulseEnded = false;
    this.state = { name: 'starting', start, exposure };
    const begin = (): void => this.begin({ ...exposure, startTicks: this.hooks.ticks() });
    if (start === now) begin();
    else this.plan(start, begin);
  }

  /** An edge on trigger 1. */
  onRelease(level: boolean): void {
    const exposure = level ? this.stored.shift() : undefined;
    if (exposure) this.hooks.deliver(exposure);
  }

  private restart(state: State): void {
    this.around.timeline.cancel(this.next);
    this.state = state;
    this.stored = [];
    this.resetSequence();
  }

  private plan(time: number, run: () => void): void {
    this.around.timeline.cancel(this.next);
    this.next = this.around.timeline.at(time, run);
  }

  private isPulseWidth(): boolean {
    return this.mode === Mode.PulseWidth || this.mode === Mode.DelayedPulseWidth;
  }

  private sequenceIsOver(): boolean {
    const frames = this.registers.get('sequenceRepetitions') * this.registers.get('sequenceEnd');
    return this.mode === Mode.Sequence && frames > 0 && this.sequenceCount >= frames;
  }

  shot(step?: number): Shot {
    return shotFrom(this.registers, this.around.setup, this.around.faults, step);
  }

  private expose(): Exposure {
    const step =
      this.mode === Mode.Sequence ? this.sequenceCount % this.registers.get('sequenceEnd') : undefined;
    const ticks = this.hooks.ticks();
    const travel = this.around.conveyor.travel(this.around.timeline.now);
    return { shot: this.shot(step), startTicks: ticks, endTicks: ticks, travel, step };
  }

  private begin(exposure: Exposure): void {
    const { now } = this.around.timeline;
    this.state = { name: 'exposing', start: now, exposure };
    const widest = this.pulseEnded ? LINE_NS : LONGEST_PULSE_WIDTH;
    this.plan(now + (this.isPulseWidth() ? widest : exposure.shot.exposureNs), () => this.end());
    this.hooks.event('ExposureStart');
    this.hooks.changed();
  }

  private end(): void {
    if (this.state.name !== 'exposing') return;
    const { now } = this.around.timeline;
    const { exposure, start } = this.state;
    this.state = { name: 'waiting' };
    exposure.shot.exposureNs = now - start;
    exposure.endTicks = this.hooks.ticks();
    this.hooks.event('ExposureEnd');
    if (this.isPulseWidth() && now < this.readyAt) this.around.counters.ignoredTriggers++;
    else this.readOut(exposure, now);
    this.update();
    this.hooks.changed();
  }

  private readOut(exposure: Exposure, now: number): void {
    const { scanRows, periodNs, readoutNs } = exposure.shot;
    this.readoutStart = now;
    this.busyUntil = now + this.around.faults.busyAfterFrame * NS_PER_MS;
    this.fvalEnd = now + scanRows * LINE_NS;
    const delayed = this.mode === Mode.DelayedEdge || this.mode === Mode.DelayedPulseWidth;
    if (delayed) this.stored.push(exposure);
    const linkNs = delayed ? 0 : this.hooks.deliver(exposure);
    this.readyAt =
      now + Math.max(linkNs, this.mode === Mode.Continuous ? periodNs : readoutNs + TRIGGERED_EXTRA);
    if (this.registers.get('singleFrame') && !delayed) this.stop();
  }
}
