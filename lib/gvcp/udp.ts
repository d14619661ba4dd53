// UDP endpoints, and sockets as promises with errors that name the cause.
import { createSocket } from 'node:dgram';
import type { BindOptions, Socket, SocketOptions } from 'node:dgram';
import { isIPv4 } from 'node:net';
import { GigeError } from '../common/errors';
import { numberIn } from '../common/values';
import { GVCP_PORT } from './packets';

/** An IPv4 address and a UDP port. */
export interface Endpoint {
  ip: string;
  port: number;
}

/** Parses `ip` or `ip:port`; undefined for any other text. */
export function parseEndpoint(text: string): Endpoint | undefined {
  const [, ip = '', port = GVCP_PORT] = /^([^:]*)(?::(\d+))?$/.exec(text) ?? [];
  if (!isIPv4(ip)) return undefined;
  const rule = { min: 1, max: 0xffff, whole: true, code: 'GIGE_BAD_ADDRESS' } as const;
  return { ip, port: numberIn(`The port of ${ip}`, port, rule) };
}

/** Formats an endpoint as `ip`, or as `ip:port` if the port is not the standard one. */
export function formatEndpoint({ ip, port }: Endpoint): string {
  return port === GVCP_PORT ? ip : `${ip}:${port}`;
}

const BIND_HINTS: Record<string, string> = {
  EADDRINUSE: 'another program or camera already uses it',
  EADDRNOTAVAIL: 'this machine does not have that address',
  EACCES: 'it needs more privileges',
};

/** Opens a bound socket. Later errors are ignored: with UDP they mean a lost packet, which time-outs cover. */
export function openSocket(bind: BindOptions = {}, options: Partial<SocketOptions> = {}): Promise<Socket> {
  return new Promise((resolve, reject) => {
    // Only IP addresses are given, and the default look-up would delay each send by a tick.
    const socket = createSocket({ type: 'udp4', lookup: (ip, _, found) => found(null, ip, 4), ...options });
    const failed = (cause: NodeJS.ErrnoException): void => {
      socket.close();
      const where = `${bind.address ?? '0.0.0.0'}:${bind.port ?? 0}`;
      const why = BIND_HINTS[cause.code ?? ''] ?? cause.message;
      reject(new GigeError('GIGE_NETWORK', `cannot open UDP port ${where}: ${why}.`, { cause }));
    };
    socket.once('error', failed);
    socket.once('listening', () => {
      socket.off('error', failed).on('error', () => undefined);
      resolve(socket);
    });
    socket.bind({ exclusive: true, ...bind });
  });
}

/** Sends one packet. It rejects if the packet did not leave. */
export function sendTo(socket: Socket, packet: Buffer, { ip, port }: Endpoint): Promise<void> {
  return new Promise((resolve, reject) =>
    socket.send(packet, port, ip, (error) => (error ? reject(error) : resolve())),
  );
}

/** Closes a socket, and resolves once its port is free. */
export function closeSocket(socket: Socket): Promise<void> {
  return new Promise((resolve) => socket.close(resolve));
}

/** The address of this machine from which `peer` is reached. Nothing is sent. */
export async function localAddressFor(peer: Endpoint): Promise<string> {
  const socket = await openSocket();
  try {
    await new Promise<void>((resolve, reject) => {
      socket.connect(peer.port, peer.ip, (error?: Error) => (error ? reject(error) : resolve()));
    });
    return socket.address().address;
  } catch (cause) {
    const message = `this machine has no route to ${peer.ip}. Give a network port an address in the camera's subnet.`;
    throw new GigeError('GIGE_UNREACHABLE', message, { cause });
  } finally {
    await closeSocket(socket);
  }
}
