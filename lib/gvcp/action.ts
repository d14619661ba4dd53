import type { Socket } from 'node:dgram';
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
  /** The cameras that must answer, as `ip` or `ip:port`. Each gets its own packet unless there is a `broadcast`. */
  cameras?: string[];
  /** An address such as 192.168.1.255, to which a single packet goes instead. */
  broadcast?: string;
  timeoutMs?: number;
}

function endpointOf(address: string): Endpoint {
  const endpoint = parseEndpoint(String(address).trim());
  if (endpoint) return endpoint;
  const message = `an action command goes to an IP address, not to ${show(address)}.`;
  throw new GigeError('GIGE_BAD_ADDRESS', message);
}

function exchange(
  socket: Socket,
  body: Buffer,
  targets: string[],
  awaited: string[],
  timeoutMs: number,
): Promise<Map<string, number>> {
  const id = randomRequestId();
  const packet = encodeCommand({ flags: Flag.Ack, code: Command.Action, id, body });
  const statuses = new Map<string, number>();
  let timer: NodeJS.Timeout;
  return new Promise<Map<string, number>>((resolve, reject) => {
    // Timers run before sockets are read: after a stall the acks may be waiting.
    timer = setTimeout(() => setImmediate(resolve, statuses), timeoutMs);
    socket.on('message', (bytes, sender) => {
      const ack = decodeAck(bytes);
      if (ack?.id !== id) return;
      statuses.set(formatEndpoint({ ip: sender.address, port: sender.port }), ack.status);
      if (awaited.length > 0 && awaited.every((address) => statuses.has(address))) resolve(statuses);
    });
    for (const { ip, port } of targets.map(endpointOf)) {
      sendTo(socket, packet, { ip, port }).catch((cause: Error) => {
        const message = `cannot send an action command to ${ip}: ${cause.message}.`;
        reject(new GigeError('GIGE_NETWORK', message, { cause }));
      });
    }
  }).finally(() => clearTimeout(timer));
}

/**
 * Sends an action command, which fires all cameras with matching keys at once and needs no control access.
 * It is never repeated. Returns the addresses of the cameras that fired.
 */
export async function sendAction(options: ActionOptions): Promise<string[]> {
  const { cameras = [], broadcast, timeoutMs = ACK_TIMEOUT_MS, ...keys } = options;
  const awaited = [...new Set(cameras.map((address) => formatEndpoint(endpointOf(address))))];
  const targets = broadcast ? [formatEndpoint(endpointOf(broadcast))] : awaited;
  if (targets.length === 0)
    throw new GigeError('GIGE_BAD_OPTION', 'an action command needs cameras or a broadcast address.');

  const socket = await openSocket();
  let statuses: Map<string, number>;
  try {
    if (broadcast) socket.setBroadcast(true);
    statuses = await exchange(
      socket,
      encodeWords([keys.deviceKey, keys.groupKey, keys.groupMask]),
      targets,
      awaited,
      timeoutMs,
    );
  } finally {
    await closeSocket(socket);
  }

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
      `A camera answers only if its trigger plan has the source "action" and the keys ${JSON.stringify(keys)}.`,
  );
}
