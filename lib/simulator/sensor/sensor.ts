import { SENSOR, tickHertz } from '../models';
import type { Registers } from '../registers';
import { LINE_NS, Mode, PIXEL_NS, frameSettingsFrom } from './frame-settings';
import type { FrameSettings } from './frame-settings';
import type { Environment } from '../environment';
import { staticSignal } from '../signal-bus';
import type { Signal } from '../signal-bus';
import { NS_PER_MS, NS_PER_S } from '../timeline';
import type { ScheduledEvent } from '../timeline';

/** Line valid, data valid, frame valid and exposure active. */
export type TimingSignals = Record<'lval' | 'dval' | 'fval' | 'een', Signal>;
/** The events that the camera can send, in the order of their ids. */
export const CAMERA_EVENTS = [
  'Trigger',
  'ExposureStart',
  'ExposureEnd',
  'TransferStart',
  'TransferEnd',
] as const;
/** One of CAMERA_EVENTS. */
export type CameraEvent = (typeof CAMERA_EVENTS)[number];

/** A frame that has been exposed, but not yet rendered. */
export interface Exposure {
  settings: FrameSettings;
  startTicks: bigint;
  endTicks: bigint;
  /** How far the belt had travelled, in pixels. */
  travel: number;
  step?: number;
}

interface SensorHooks {
  ticks(): bigint;
  /** A timing signal has changed. */
  changed(): void;
  event(name: CameraEvent): void;
  /** Sends a frame, and returns the nanoseconds for which it occupies the link. */
  deliver(exposure: Exposure): number;
}

const LONGEST_PULSE_NS = 2 * NS_PER_S;
const STORED_FRAMES = 4;
/** So that triggers that always come too fast do not pile up. */
const MOST_DEFERRED = 1000;
/** A triggered frame takes this much longer, which gives the manual's 90 frames a second. */
const TRIGGERED_EXTRA_NS = 2.5 * LINE_NS;
const LVAL_NS = 784 * PIXEL_NS;
const DVAL_NS = SENSOR.width * PIXEL_NS;

type State =
  | { name: 'stopped' }
  | { name: 'waiting' }
  /** Triggered, and waiting for the next line. */
  | { name: 'starting' | 'exposing'; start: number; exposure: Exposure };

/** The camera's timing circuit: it decides when exposures begin and end, in each operating mode. */
export class Sensor {
  readonly signals: TimingSignals;
  private state: State = { name: 'stopped' };
  private next?: ScheduledEvent;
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
  /** A replay's triggers that came too soon, and wait. */
  private deferred = 0;

  constructor(
    private readonly environment: Environment,
    private readonly registers: Registers,
    private readonly hooks: SensorHooks,
  ) {
    const phase = (now: number): number => (now - this.readoutStart) % LINE_NS;
    const nextInLine = (now: number, high: number): number =>
      now - phase(now) + (phase(now) < high ? high : LINE_NS);
    this.signals = {
      een: staticSignal(() => this.state.name === 'exposing'),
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
    const { now } = this.environment.timeline;
    const isFree = now >= this.busyUntil && now + this.settings().exposureNs >= this.readyAt;
    return this.takesTriggers && this.state.name === 'waiting' && isFree;
  }

  start(): void {
    if (this.acquiring) return;
    const { timeline, faults, setup } = this.environment;
    this.restart({ name: 'waiting' });
    this.readyAt = 0;
    this.busyUntil = timeline.now + faults.busyAfterStart * NS_PER_MS;
    for (let left = faults.staleFrames; left > 0; left--) {
      const stale = this.newExposure();
      const age = BigInt(Math.ceil((left * stale.settings.periodNs * tickHertz(setup)) / NS_PER_S));
      const ticks = stale.startTicks > age ? stale.startTicks - age : 1n;
      this.hooks.deliver({ ...stale, startTicks: ticks, endTicks: ticks });
    }
  }

  /** Abandons an exposure that is under way. */
  stop(): void {
    this.restart({ name: 'stopped' });
  }

  resetSequence(): void {
    this.sequenceCount = 0;
  }

  /** Applies the current register values. */
  update(): void {
    const mode = this.registers.get('mode');
    if (mode !== this.mode) {
      this.mode = mode;
      if (this.acquiring) this.restart({ name: 'waiting' });
      this.readyAt = Math.min(this.readyAt, this.readoutStart + this.settings().readoutNs);
    }
    if (this.state.name !== 'waiting') return;
    if (this.deferred > 0) {
      this.schedule(Math.max(this.readyAt, this.busyUntil), () => {
        this.deferred--;
        this.onTrigger(true);
      });
    }
    if (this.mode !== Mode.Continuous) return;
    if (this.registers.get('replayPaused')) this.environment.timeline.cancel(this.next);
    else this.schedule(this.readyAt - this.settings().exposureNs, () => this.begin(this.newExposure()));
  }

  /** Takes one frame of a replay that is paused. */
  step(): void {
    if (this.acquiring && this.mode === Mode.Continuous) this.begin(this.newExposure());
  }

  /** An edge on trigger 0. */
  onTrigger(level: boolean): void {
    const { now } = this.environment.timeline;
    const { state } = this;
    if (!level) {
      if (!this.isPulseWidth() || !('start' in state)) return;
      this.pulseEnded = true;
      if (state.name === 'exposing') this.schedule(state.start + LINE_NS, () => this.end());
      return;
    }
    const exposure = this.newExposure();
    // During readout the exposure waits for the next line (LVAL-synchronous); else it starts at once.
    const start =
      now < this.fvalEnd ? now + ((LINE_NS - ((now - this.readoutStart) % LINE_NS)) % LINE_NS) : now;
    const early =
      now < this.busyUntil || (!this.isPulseWidth() && start + exposure.settings.exposureNs < this.readyAt);
    const isBusy = state.name !== 'waiting' || early;
    if (isBusy && this.defer()) return;
    if (isBusy || this.stored.length >= STORED_FRAMES || this.sequenceIsOver()) {
      this.environment.counters.ignoredTriggers++;
      return;
    }
    this.environment.counters.triggers++;
    this.hooks.event('Trigger');
    this.sequenceCount++;
    this.pulseEnded = false;
    this.state = { name: 'starting', start, exposure };
    const begin = (): void => this.begin({ ...exposure, startTicks: this.hooks.ticks() });
    if (start === now) begin();
    else this.schedule(start, begin);
  }

  /** An edge on trigger 1, which releases a frame that delayed readout has stored. */
  onRelease(level: boolean): void {
    const exposure = level ? this.stored.shift() : undefined;
    if (exposure) this.hooks.deliver(exposure);
  }

  /** A replay gives a picture for each trigger, however soon it comes. A pulse's width cannot be made up for. */
  private defer(): boolean {
    if (!this.environment.pictures || !this.takesTriggers || this.isPulseWidth()) return false;
    if (this.deferred >= MOST_DEFERRED) return false;
    this.deferred++;
    this.update();
    return true;
  }

  private restart(state: State): void {
    this.deferred = 0;
    this.environment.timeline.cancel(this.next);
    this.state = state;
    this.stored = [];
    this.resetSequence();
  }

  private schedule(time: number, run: () => void): void {
    this.environment.timeline.cancel(this.next);
    this.next = this.environment.timeline.at(time, run);
  }

  private isPulseWidth(): boolean {
    return this.mode === Mode.PulseWidth || this.mode === Mode.DelayedPulseWidth;
  }

  private sequenceIsOver(): boolean {
    const frames = this.registers.get('sequenceRepetitions') * this.registers.get('sequenceEnd');
    return this.mode === Mode.Sequence && frames > 0 && this.sequenceCount >= frames;
  }

  private settings(step?: number): FrameSettings {
    return frameSettingsFrom(this.registers, this.environment, step);
  }

  private newExposure(): Exposure {
    const step =
      this.mode === Mode.Sequence ? this.sequenceCount % this.registers.get('sequenceEnd') : undefined;
    const ticks = this.hooks.ticks();
    const travel = this.environment.conveyor.travel(this.environment.timeline.now);
    return { settings: this.settings(step), startTicks: ticks, endTicks: ticks, travel, step };
  }

  private begin(exposure: Exposure): void {
    const { now } = this.environment.timeline;
    this.state = { name: 'exposing', start: now, exposure };
    const widest = this.pulseEnded ? LINE_NS : LONGEST_PULSE_NS;
    this.schedule(now + (this.isPulseWidth() ? widest : exposure.settings.exposureNs), () => this.end());
    this.hooks.event('ExposureStart');
    this.hooks.changed();
  }

  private end(): void {
    if (this.state.name !== 'exposing') return;
    const { now } = this.environment.timeline;
    const { exposure, start } = this.state;
    this.state = { name: 'waiting' };
    exposure.settings.exposureNs = now - start;
    exposure.endTicks = this.hooks.ticks();
    this.hooks.event('ExposureEnd');
    if (this.isPulseWidth() && now < this.readyAt) this.environment.counters.ignoredTriggers++;
    else this.readOut(exposure, now);
    this.update();
    this.hooks.changed();
  }

  private readOut(exposure: Exposure, now: number): void {
    const { scanRows, periodNs, readoutNs } = exposure.settings;
    this.readoutStart = now;
    this.busyUntil = now + this.environment.faults.busyAfterFrame * NS_PER_MS;
    this.fvalEnd = now + scanRows * LINE_NS;
    const delayed = this.mode === Mode.DelayedEdge || this.mode === Mode.DelayedPulseWidth;
    if (delayed) this.stored.push(exposure);
    const linkNs = delayed ? 0 : this.hooks.deliver(exposure);
    this.readyAt =
      now + Math.max(linkNs, this.mode === Mode.Continuous ? periodNs : readoutNs + TRIGGERED_EXTRA_NS);
    if (this.registers.get('singleFrame') && !delayed) this.stop();
  }
}
