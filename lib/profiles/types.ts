import type { FeatureMap } from '../genicam';
import type { Identity } from '../gvcp/bootstrap';
import type { Taken } from '../signals/resolve-plan';
import type { GpioOffer, TriggerOffer } from '../signals/offer';
import type { Recipe, Settings, StreamControl } from '../recipes';
import type { FrameLabels } from './frame-labels';

/** What a profile uses of its camera's connection. */
export interface ProfileContext {
  identity: Identity;
  features: FeatureMap;
  settings: Settings;
  stream: StreamControl;
  readRegister(address: number): Promise<number>;
  /** Also drops the features' cache. */
  writeRegister(address: number, value: number): Promise<void>;
  /** Writes inside `work` are sent once, and never late. */
  promptly<Value>(work: () => Promise<Value>): Promise<Value>;
}

/** A kind of change. `restore` replays a journal entry, whose plan is not checked. */
export type Change = 'trigger' | 'gpio' | 'levels' | 'restore';

/** What is replayed after a reconnect. It replaces the earlier entry with its key. */
export interface JournalEntry {
  key: string;
  change: Change;
  plan: unknown;
}

/** The result of a change. */
export interface ChangeResult {
  report: unknown;
  /** The outputs, generators and trigger mode that the plan uses. */
  claimed: string[];
  /** Outputs that were connected although the plan did not name them, and that nobody claims. */
  routed?: string[];
  /** The lines whose level was set, by the camera's names. */
  driven?: string[];
  kept: JournalEntry[];
}

/** Who asks for a change, and which outputs and pulse generators others hold. */
export interface Claims {
  /** The caller's label. */
  owner: string;
  /** The kind of the caller's plan, and that of the plan behind each taken resource. */
  change?: 'trigger' | 'gpio';
  takenBy?: Record<string, 'trigger' | 'gpio'>;
  taken: Taken;
  /** What the caller's own GPIO plans hold. */
  ownGpio?: string[];
  /** Outputs whose soft trigger was chosen by `set` or `pulse`. They make way for a plan that names it. */
  automatic?: string[];
  /** The plan is stored in a node, and did not come in a message. */
  isStored?: boolean;
  /** The stored plan has been applied to this camera before. */
  isRepeat?: boolean;
  /** What edited or deleted nodes have left. A stored plan inherits nothing from it. */
  stale?: string[];
}

/** The result of a pulse. */
export interface PulseResult {
  report: unknown;
  /** An output that was not connected, and was given a soft trigger to follow. */
  routed?: string[];
  driven?: string[];
  /** The level at which the line rests, so that a link that drops in mid-pulse does not leave it on. */
  kept: JournalEntry[];
  /** A pulse that the host times ends here. The caller queues `run` after `afterMs`. */
  end?: { afterMs: number; run(): Promise<void> };
}

/** What makes the camera take a frame, and how long that takes. */
export interface Triggering {
  /** `software`: `fire` yields a frame. */
  source: 'free' | 'software' | 'hardware';
  /** From a trigger, or in free run from one frame, to the end of the next frame's readout. */
  longestFrameMs?: number;
  /** An exposed frame is only sent on a second trigger. */
  awaitsReadout?: boolean;
}

/** The exposure time or the gain, as a recipe sets it. */
export interface ExposureControl {
  key: string;
  /** Missing where the camera counts in steps of unknown size. */
  unit?: 'us' | 'dB';
  value: number;
  min: number;
  max: number;
  step?: number;
  /** In rising order, where it takes no others. */
  values?: number[];
}

/** How the host sets a camera's brightness. */
export interface ExposureControls {
  /** Switches the camera's own automatics off, and its shutter to the feature of `time`. */
  manual: Recipe;
  /** May be missing until `manual` is written. */
  time?: ExposureControl;
  gain?: ExposureControl;
}

/** Triggers and GPIO of one camera, whatever names it has for them. The caller runs one operation at a time. */
export interface Profile {
  /** A plan that would change a taken resource throws GIGE_CONFLICT before any write. */
  change(change: Change, plan: unknown, claims: Claims): Promise<ChangeResult>;
  readGpio(): Promise<unknown>;
  pulse(request: unknown): Promise<PulseResult>;
  fire(request?: unknown): Promise<void>;
  triggering(): Promise<Triggering>;
  /** What plans may name. These leave the camera as it is, and never pause its stream. */
  triggerOffer(): Promise<TriggerOffer>;
  gpioOffer(): Promise<GpioOffer>;
  /** Throws if the host cannot set the exposure, as in pulse-width mode. */
  exposureControls(): Promise<ExposureControls>;
  /** Call with true just before each AcquisitionStart, which rewinds a sequence, and with false after a change. */
  frameLabels(starting: boolean): Promise<FrameLabels | undefined>;
  /** Something else has written to the camera: drops what `fire` has cached. */
  invalidate(): void;
}
