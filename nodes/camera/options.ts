// Opens the camera that the properties of a gige-camera node describe, whether it is deployed or not.
import type { Camera, CameraOptions } from '../../lib/camera';
import { LINK_OPTIONS } from '../../lib/camera/options';
import { isBlank, oneOf } from '../../lib/common/values';
import { HostedSimulator, SIMULATED_MODELS } from './hosted-simulator';

/** The unchecked properties of a gige-camera node. */
export type CameraProperties = Record<string, unknown>;

const simulators = new WeakMap<Camera, HostedSimulator>();

/** Calls `open` with the camera options for these properties. Throws if they are invalid. */
export function openConfigured<Opened extends Camera>(
  id: string,
  properties: CameraProperties,
  open: (options: CameraOptions) => Opened,
): Opened {
  const { simulate } = properties;
  const isReal = isBlank(simulate) || simulate === false;
  const hosted = isReal
    ? undefined
    : HostedSimulator.acquire(id, oneOf('simulate', simulate, SIMULATED_MODELS));
  const options: CameraProperties = { address: hosted?.address ?? properties.address };
  for (const name of ['settings', ...LINK_OPTIONS]) options[name] = properties[name];
  try {
    const camera = open(options as unknown as CameraOptions);
    if (!hosted) return camera;
    simulators.set(camera, hosted);
    void camera.released.then(() => hosted.release());
    return camera;
  } catch (error) {
    void hosted?.release();
    throw error;
  }
}

/** The simulator behind a camera from `openConfigured`, if it has one. */
export function simulatorBehind(camera: Camera): HostedSimulator | undefined {
  return simulators.get(camera);
}
