import { pause, throwIfAborted } from '../../common/abort';
import { GigeError, messageOf } from '../../common/errors';
import { isLoopback } from '../addresses';
import { Command, encodeCommand, encodeForceIp, Flag, GVCP_PORT, randomRequestId } from '../packets';
import { withBroadcast } from './broadcast';
import { discover, NO_MAC, withChannel } from './discover';
import type { FoundCamera } from './discover';
import type { IpSettings } from './ip-settings';
import { cameraAt, endpointOf } from './look-up';
import { cidr } from './subnets';

const LOOK_MS = 600;
const RESEND_AFTER_MS = 2500;

type Task = { timeoutMs: number; signal?: AbortSignal; onProgress?: (step: string) => void };

const hasSettings = (camera: IpSettings, { ip, mask, gateway }: IpSettings): boolean =>
  camera.ip === ip && camera.mask === mask && camera.gateway === gateway;

/** Gives a camera an address until power-off. It then looks for the camera, since the ack is often lost. */
export async function forceIp(camera: FoundCamera, target: IpSettings, task: Task): Promise<FoundCamera> {
  if (hasSettings(camera, target)) return camera;
  if (camera.mac === NO_MAC) {
    throw new GigeError('GIGE_UNSUPPORTED', 'it reports no MAC, and a new address is sent to a MAC.');
  }
  const start = performance.now();
  let sentAt = -Infinity;
  let last: FoundCamera | undefined = camera;
  task.onProgress?.(`Waiting for the camera at ${target.ip}`);
  do {
    // A camera that is silent may be restarting, which a second command would start over.
    if (last && performance.now() - sentAt > RESEND_AFTER_MS) {
      throwIfAborted(task.signal);
      await sendForceIp(camera, target);
      sentAt = performance.now();
    }
    last = await lookAgain(camera, target, task.signal);
    if (last?.ip === target.ip && last.mask === target.mask) return last;
  } while (performance.now() - start < task.timeoutMs);

  if (last) {
    const message = `it kept ${cidr(last)}. A camera ignores a new address while a program controls it.`;
    throw new GigeError('GIGE_REFUSED', message);
  }
  throw new GigeError(
    'GIGE_TIMEOUT',
    `it was sent ${cidr(target)} and has not answered for ${task.timeoutMs / 1000} s. Scan again; a power cycle undoes a temporary address.`,
  );
}

async function sendForceIp(camera: FoundCamera, target: IpSettings): Promise<void> {
  const body = encodeForceIp({ mac: camera.mac, ...target });
  const endpoint = endpointOf(camera);
  if (isLoopback(endpoint.ip)) {
    const sent = withChannel(endpoint, { timeoutMs: 100, tries: 1 }, (channel) =>
      channel.request(Command.ForceIp, body, ''),
    );
    await sent.catch(() => undefined);
    return;
  }
  const packet = encodeCommand({ flags: Flag.Ack, code: Command.ForceIp, id: randomRequestId(), body });
  const ignoreAck = (): void => undefined;
  await withBroadcast(camera.interface, ignoreAck, (broadcast) =>
    broadcast(packet).catch((cause: unknown) => {
      const message = `cannot broadcast on ${camera.interface.name}: ${messageOf(cause)}. Check the firewall for UDP port ${GVCP_PORT}.`;
      throw new GigeError('GIGE_NETWORK', message, { cause });
    }),
  );
}

async function lookAgain(
  camera: FoundCamera,
  target: IpSettings,
  signal?: AbortSignal,
): Promise<FoundCamera | undefined> {
  const endpoint = endpointOf(camera);
  if (isLoopback(endpoint.ip)) {
    await pause(LOOK_MS / 6, signal);
    return (await cameraAt({ ...endpoint, ip: target.ip }, signal)) ?? cameraAt(endpoint, signal);
  }
  const until = (found: FoundCamera): boolean => found.mac === camera.mac && hasSettings(found, target);
  return (await discover({ timeoutMs: LOOK_MS, until, signal })).find(({ mac }) => mac === camera.mac);
}
