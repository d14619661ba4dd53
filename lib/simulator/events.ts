// What a simulator tells about itself. Times named `ns` are simulated nanoseconds since it was started.
import type { Endpoint } from '../gvcp/udp';
import type { OptoOutput } from '../signals/cross-point';
import type { Part } from './scene/conveyor-settings';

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
  /** `loseFrames` or `breakFrames` struck it. */
  lost?: 'whole' | 'part';
}

export interface Edge {
  signal: string;
  level: boolean;
  ns: number;
}

export interface SimulatorEvents {
  frame: FrameRecord;
  output: { name: OptoOutput; level: boolean; ns: number };
  edge: Edge;
  /** A part has broken the light barrier. */
  arrival: Part & { ns: number };
  /** A part has left the reject gate. */
  part: Part & { rejected: boolean; ns: number };
  /** The belt has come to the end of an `advance`, with this part the last to pass the barrier. */
  stopped: { id: number; ns: number };
  /** FORCEIP, a persistent address or `moveTo` gave the camera another address. */
  moved: Endpoint;
}

export const PART_EVENTS = ['arrival', 'part', 'stopped'] as const;

export type Emit = <Name extends keyof SimulatorEvents>(name: Name, data: SimulatorEvents[Name]) => void;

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
export type Counters = typeof ZERO_COUNTERS;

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
