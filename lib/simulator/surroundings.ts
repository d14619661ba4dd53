// What outlives a power cycle, and what every part of the camera may reach.
import type { OptoInput } from '../signals/cross-point';
import type { Counters, Emit } from './events';
import type { Faults } from './faults';
import type { Network } from './network';
import type { Setup } from './options';
import type { Conveyor } from './scene/conveyor';
import type { Signal } from './switchboard';
import type { Timeline } from './timeline';

export interface Flash {
  userName: Buffer;
  /** Registers that keep their value without power. */
  registers: Map<string, number>;
  userSets: Map<number, Map<string, number>>;
}

export interface Surroundings {
  readonly setup: Setup;
  readonly faults: Faults;
  readonly counters: Counters;
  readonly timeline: Timeline;
  readonly network: Network;
  readonly conveyor: Conveyor;
  readonly inputs: Record<OptoInput, Signal>;
  readonly flash: Flash;
  readonly emit: Emit;
  /** The camera asks to be restarted. */
  reboot(): void;
}
