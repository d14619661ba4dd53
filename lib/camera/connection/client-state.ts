// What a connection knows of those who share it.
import type { GigeError } from '../../common/errors';
import type { Identity } from '../../gvcp/bootstrap';
import type { Connection } from './connection';
import type { CameraEvent } from '../threads/control/worker';
import type { Frame } from '../frames/frame';
import type { Setup } from './journal';
import type { CheckedOptions } from '../options';

export interface CameraStatus {
  /** `connecting` is only the first attempt. From `offline` a camera comes back by itself. */
  state: 'connecting' | 'connected' | 'offline' | 'closed';
  /** Why it is offline; or, while connected, why its settings failed or no frames come. */
  error?: GigeError;
  /** Present when the settings failed: the one at fault, or empty if the error names none. */
  setting?: string;
}

export interface CameraInfo extends Identity {
  address: string;
  /** Of the clock in `frame.ticks`; 0 where the camera does not say. */
  ticksPerSecond: number;
  /** Features of its description that could not be understood. */
  warnings: string[];
}

export interface Subscriber {
  onFrame(frame: Frame): void;
  /** False for one that only sees the frames that others ask for. */
  starts: boolean;
  /** Frames that arrived before this were taken before its user's settings. Unset until those are written. */
  since?: number;
  lastSequence?: number;
}

export interface ClientState {
  readonly options: CheckedOptions;
  connection: Connection;
  readonly setups: Set<Setup>;
  readonly subscribers: Set<Subscriber>;
  /** How many callers will snap, for whom a triggered camera is kept acquiring. */
  armed: number;
  /** `failed` gets no frames: they would not be the ones that it asked for. */
  settings: 'pending' | 'written' | 'failed';
  onStatus(): void;
  onEvent(event: CameraEvent): void;
  onWarning(error: GigeError): void;
}
