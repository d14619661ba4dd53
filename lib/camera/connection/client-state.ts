import type { GigeError } from '../../common/errors';
import type { Identity } from '../../gvcp/bootstrap';
import type { CameraEvent } from '../threads/control/worker';
import type { FrameConsumer } from '../frames/frame-router';
import type { StoredStep } from './journal';
import type { CheckedOptions } from '../options';

/** The state of a camera's connection, as one client sees it. */
export interface CameraStatus {
  /** `connecting` is only the first attempt. From `offline` a camera comes back by itself. */
  state: 'connecting' | 'connected' | 'offline' | 'closed';
  /** Why it is offline; or, while connected, why its settings failed or no frames come. */
  error?: GigeError;
  /** Present when the settings failed: the one at fault, or empty if the error names none. */
  setting?: string;
}

/** A connected camera's identity. */
export interface CameraInfo extends Identity {
  address: string;
  /** Of the clock in `frame.ticks`; 0 where the camera does not say. */
  ticksPerSecond: number;
  /** Features of its description that could not be understood. */
  warnings: string[];
}

/** Per-client state of a shared connection: options, subscriptions and callbacks. */
export interface ClientState extends FrameConsumer {
  readonly options: CheckedOptions;
  readonly storedSteps: Set<StoredStep>;
  onStatus(): void;
  onEvent(event: CameraEvent): void;
  onWarning(error: GigeError): void;
}
