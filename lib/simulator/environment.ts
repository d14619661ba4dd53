import type { OptoInput } from '../signals/cross-point';
import type { Counters, Emit } from './events';
import type { Faults } from './faults';
import type { NetworkPort } from './network/network-port';
import type { Setup } from './options';
import type { PictureFeed } from './replay/feed';
import type { Conveyor } from './scene/conveyor';
import type { Signal } from './signal-bus';
import type { Timeline } from './timeline';

/** What the camera keeps without power. */
export interface Flash {
  userName: Buffer;
  registers: Map<string, number>;
  userSets: Map<number, Map<string, number>>;
}

/** Simulator state that survives a power cycle: time, faults, flash memory and input levels. */
export interface Environment {
  readonly setup: Setup;
  readonly faults: Faults;
  readonly counters: Counters;
  readonly timeline: Timeline;
  readonly network: NetworkPort;
  readonly conveyor: Conveyor;
  readonly inputs: Record<OptoInput, Signal>;
  readonly flash: Flash;
  readonly emit: Emit;
  /** Only in a replay. */
  readonly pictures?: PictureFeed;
  /** Restarts the camera. */
  reboot(): void;
}
