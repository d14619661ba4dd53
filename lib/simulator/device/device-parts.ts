import type { CameraClock } from '../sensor/camera-clock';
import type { Gpio } from '../gpio/gpio';
import type { MessageChannel } from '../network/message-channel';
import type { ControlPrivilege } from '../network/privilege';
import type { Registers } from '../registers';
import type { Sensor } from '../sensor/sensor';
import type { StreamChannel } from '../network/stream-channel';
import type { Environment } from '../environment';

/** The parts of a camera that its registers act on. */
export interface DeviceParts {
  readonly environment: Environment;
  readonly registers: Registers;
  readonly clock: CameraClock;
  readonly sensor: Sensor;
  readonly gpio: Gpio;
  readonly stream: StreamChannel;
  readonly messages: MessageChannel;
  readonly privilege: ControlPrivilege;
}
