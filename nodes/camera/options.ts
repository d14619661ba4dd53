// Opens the camera that the properties of a gige-camera node describe, whether it is deployed or not.
import type { NodeAPI } from 'node-red';
import { openCamera } from '../../lib/camera';
import type { Camera, CameraOptions } from '../../lib/camera';
import { GuestCamera } from '../../lib/camera/guest-camera';
import { LINK_OPTIONS } from '../../lib/camera/options';
import { isBlank, oneOf } from '../../lib/common/values';
import { MODELS } from '../../lib/simulator';
import { parseReplayRate } from '../../lib/simulator/replay/rate';
import { userPath } from '../shared/paths';
import { HostedSimulator } from './hosted-simulator';
import type { Simulated } from './hosted-simulator';

/** The unchecked properties of a gige-camera node. */
export type CameraProperties = Record<string, unknown>;

/** The other options describe the line's camera and network, and would hinder a replay or change its bytes. */
const REPLAY_LINK_OPTIONS = ['readOnly', 'heartbeat', 'receiver', 'queueMegabytes'];

const simulators = new WeakMap<Camera, HostedSimulator>();

const isOff = (value: unknown): boolean => isBlank(value) || value === false;

/** Undefined for a real camera. */
function simulatedBy(
  RED: NodeAPI,
  { simulate, replay, replayRate }: CameraProperties,
): Simulated | undefined {
  const model = isOff(simulate) ? undefined : oneOf('simulate', simulate, MODELS);
  if (isOff(replay)) return model && { model };
  return {
    model,
    replay: userPath(RED, 'The folder to replay', replay),
    replayRate: parseReplayRate(replayRate),
  };
}

function open<Opened extends Camera>(
  properties: CameraProperties,
  hosted: HostedSimulator | undefined,
  connect: (options: CameraOptions) => Opened,
): Opened {
  const options: CameraProperties = { address: hosted?.address ?? properties.address };
  for (const name of ['settings', ...(isOff(properties.replay) ? LINK_OPTIONS : REPLAY_LINK_OPTIONS)])
    options[name] = properties[name];
  try {
    const camera = connect(options as unknown as CameraOptions);
    if (!hosted) return camera;
    simulators.set(camera, hosted);
    void camera.released.then(() => hosted.release());
    return camera;
  } catch (error) {
    void hosted?.release();
    throw error;
  }
}

/** Opens the camera of a deployed node. A replay begins at its first picture. Throws if the properties are invalid. */
export function openDeployed(RED: NodeAPI, id: string, properties: CameraProperties): Camera {
  const simulated = simulatedBy(RED, properties);
  return open(properties, simulated && HostedSimulator.acquire(id, simulated, true), openCamera);
}

/** Opens the camera of a dialog, which joins the deployed node's simulator. Throws if the properties are invalid. */
export function openAsGuest(RED: NodeAPI, id: string, properties: CameraProperties): GuestCamera {
  const simulated = simulatedBy(RED, properties);
  const hosted = simulated && HostedSimulator.acquire(id, simulated, false);
  return open(properties, hosted, (options) => new GuestCamera(options));
}

/** The simulator behind a camera that was opened here, if it has one. */
export function simulatorBehind(camera: Camera): HostedSimulator | undefined {
  return simulators.get(camera);
}
