// The simulator's events and statistics. Times named `ns` are simulated nanoseconds since it was started.
import type { Endpoint } from '../gvcp/udp';
import type { OptoOutput } from '../signals/cross-point';
import type { Part } from './scene/conveyor-settings';

/** What the simulator sent as one frame, to compare with what a host received. */
export interface FrameRecord {
  /** The block id. */
  id: number;
  /** The timestamp in the leader, as decimal text. */
  ticks: string;
  exposureStartTicks: string;
  exposureNs: number;
  /** CRC-32 of exactly the image: no padding, no chunks, pixels low byte first. */
  crc: number;
  width: number;
  height: number;
  pixelFormat: string;
  /** The id of the part nearest to the centre of the picture. */
  part: number;
  /** In sequence mode, counted from 1. */
  step?: number;
  /** How much of it was lost to the fault `loseFrames` or `breakFrames`. */
  lost?: 'whole' | 'part';
}

/** The data of each event, by its name. */
export interface SimulatorEvents {
  frame: FrameRecord;
  /** The stream was closed before any data of this recorded frame had left the camera. */
  unsent: Pick<FrameRecord, 'id' | 'ticks'>;
  output: { name: OptoOutput; level: boolean; ns: number };
  /** A traced signal has changed. */
  edge: { signal: string; level: boolean; ns: number };
  /** A part has broken the light barrier. */
  arrival: Part & { ns: number };
  /** A part has left the reject gate. */
  part: Part & { rejected: boolean; ns: number };
  /** The belt has come to the end of an `advance`, with this part the last to pass the barrier. */
  stopped: { id: number; ns: number };
  /** FORCEIP, a persistent address or `moveTo` gave the camera another address. */
  moved: Endpoint;
}

/** The events that follow the parts on the belt. */
export const PART_EVENTS = ['arrival', 'part', 'stopped'] as const;

/** Sends an event out of the simulator's thread. */
export type Emit = <Name extends keyof SimulatorEvents>(name: Name, data: SimulatorEvents[Name]) => void;

/** The counters of a new simulator. */
export const ZERO_COUNTERS = {
  commands: 0,
  /** Commands that came again with the same id. */
  retries: 0,
  /** Accepted writes to registers beyond the bootstrap ones. */
  featureWrites: 0,
  controlGrants: 0,
  heartbeatExpiries: 0,
  actions: 0,
  triggers: 0,
  ignoredTriggers: 0,
  frames: 0,
  packets: 0,
  droppedPackets: 0,
  resendRequests: 0,
  resentPackets: 0,
  unavailablePackets: 0,
  testPackets: 0,
  events: 0,
  droppedEvents: 0,
  /** Times that a signal was too fast to be followed edge by edge. */
  signalOverruns: 0,
  powerCycles: 0,
};
/** What the simulator has counted since it was started. */
export type Counters = typeof ZERO_COUNTERS;

/** The counters, with the current state of the camera. */
export interface SimulatorStatistics extends Counters {
  powered: boolean;
  /** `ip:port` of the program that holds control. */
  controller?: string;
  acquiring: boolean;
  streamOpen: boolean;
  outputs: Record<OptoOutput, boolean>;
  ns: number;
  /** The camera's clock, as decimal text. */
  ticks: string;
  /** How long simulated time has stood still for a busy host. */
  slippedMs: number;
}
