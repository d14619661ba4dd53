import { GigeError } from '../common/errors';
import { show } from '../common/values';
import { Command, decodeAck, encodeCommand, encodeWords, Flag, randomRequestId } from './packets';
import { describeStatus, isErrorStatus } from './status';
import { closeSocket, formatEndpoint, openSocket, parseEndpoint, sendTo } from './udp';
import type { Endpoint } from './udp';

const ACK_TIMEOUT_MS = 500;

interface ActionOptions {
  deviceKey: number;
  groupKey: number;
  groupMask: number;
  /** The cameras that must answer, as `ip` or `ip:port`. Without `broadcast`, each gets its own packet. */
  cameras?: string[];
  /** An address such as 192.168.1.255, to which a single packet goes instead. */
  broadcast?: string;
}

function endpointOf(address: string): Endpoint {
  const endpoint = parseEndpoint(String(address).trim());
  if (endpoint) return endpoint;
  const message = `an action command goes to an IP address, not to ${show(address)}.`;
  throw new GigeError('GIGE_BAD_ADDRESS', message);
}

/** Sends the command, and returns the status of each camera that answered in time. */
async function exchange(options: ActionOptions, awaited: string[]): Promise<Map<string, number>> {
  const { deviceKey, groupKey, groupMask, broadcast } = options;
  const targets = (broadcast ? [broadcast] : awaited).map(endpointOf);
  if (targets.length === 0)
    throw new GigeError('GIGE_BAD_OPTION', 'an action command needs cameras or a broadcast address.');
  const body = encodeWords([deviceKey, groupKey, groupMask]);
  const id = randomRequestId();
  const packet = encodeCommand({ flags: Flag.Ack, code: Command.Action, id, body });
  const statuses = new Map<string, number>();
  const socket = await openSocket();
  let timer: NodeJS.Timeout;
  return new Promise<Map<string, number>>((resolve, reject) => {
    if (broadcast) socket.setBroadcast(true);
    // Timers run before sockets are read: after a stall the acks may be waiting.
    timer = setTimeout(() => setImmediate(resolve, statuses), ACK_TIMEOUT_MS);
    socket.on('message', (bytes, sender) => {
      const ack = decodeAck(bytes);
      if (ack?.id !== id) return;
      statuses.set(formatEndpoint({ ip: sender.address, port: sender.port }), ack.status);
      if (awaited.length > 0 && awaited.every((address) => statuses.has(address))) resolve(statuses);
    });
    for (const { ip, port } of targets) {
      sendTo(socket, packet, { ip, port }).catch((cause: Error) => {
        const message = `cannot send an action command to ${ip}: ${cause.message}.`;
        reject(new GigeError('GIGE_NETWORK', message, { cause }));
      });
    }
  }).finally(() => {
    clearTimeout(timer);
    return closeSocket(socket);
  });
}

/**
 * Sends an action command, which fires all cameras with matching keys at once and needs no control access.
 * It is never repeated. Returns the addresses of the cameras that fired.
 */
export async function sendAction(options: ActionOptions): Promise<string[]> {
  const { cameras = [], deviceKey, groupKey, groupMask } = options;
  const awaited = [...new Set(cameras.map((address) => formatEndpoint(endpointOf(address))))];
  const statuses = await exchange(options, awaited);
  const fired = [...statuses].filter(([, status]) => !isErrorStatus(status)).map(([address]) => address);
  const others = fired.length > 0 ? ` ${fired.join(', ')} did fire.` : '';
  for (const [address, status] of statuses) {
    if (!isErrorStatus(status) || (awaited.length > 0 && !awaited.includes(address))) continue;
    const message = `${address} refused the action command: ${describeStatus(status)}.${others}`;
    throw new GigeError('GIGE_REFUSED', message, { status });
  }
  const silent = awaited.filter((address) => !statuses.has(address));
  if (silent.length === 0 && fired.length > 0) return fired;
  throw new GigeError(
    'GIGE_TIMEOUT',
    `no answer to the action command from ${silent.join(', ') || 'any camera'}, and it was not repeated.${others} ` +
      `A camera answers only if its trigger plan has the source "action" and the keys ${JSON.stringify({ deviceKey, groupKey, groupMask })}.`,
  );
}
