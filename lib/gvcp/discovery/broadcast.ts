import type { Socket } from 'node:dgram';
import { isLoopback } from '../addresses';
import { broadcastAddress, prefixLength } from './subnets';
import type { HostInterface } from './interfaces';
import { decodeAck, GVCP_PORT } from '../packets';
import type { AckPacket } from '../packets';
import { closeSocket, openSocket, sendTo } from '../udp';

const GLOBAL_BROADCAST = '255.255.255.255';
/** Longer prefixes are point-to-point links, which have no broadcast address. */
const LONGEST_BROADCAST_PREFIX = 30;

/** Broadcasts a packet. It rejects only if the packet left for no destination. */
type Broadcast = (packet: Buffer) => Promise<void>;

/** Some cameras answer only one kind of broadcast. On loopback there is only the usual address to ask. */
function destinations({ ip, mask }: HostInterface): string[] {
  if (isLoopback(ip)) return [ip];
  if (prefixLength(mask) > LONGEST_BROADCAST_PREFIX) return [GLOBAL_BROADCAST];
  return [GLOBAL_BROADCAST, broadcastAddress(ip, mask)];
}

/**
 * A socket that shares its port may be given one that another such socket has, and then only one of them
 * hears direct answers. So a socket that does not share finds a free port, and hands it over at once.
 */
async function openOnFreePort(address: string): Promise<Socket> {
  const finder = await openSocket();
  const { port } = finder.address();
  finder.close();
  return openSocket({ address, port }, { reuseAddr: true });
}

/**
 * Runs `work` with sockets that broadcast on one network port. The sender is bound to that port's address,
 * so that a global broadcast leaves there. On Linux and macOS it then receives no broadcast, which is how a
 * camera in another subnet answers, so a second socket listens on the same UDP port with no address.
 */
export async function withBroadcast(
  from: HostInterface,
  onAck: (ack: AckPacket) => void,
  work: (broadcast: Broadcast) => Promise<void>,
): Promise<void> {
  const sender = await openOnFreePort(from.ip);
  const sockets = [sender];
  if (!isLoopback(from.ip)) {
    sender.setBroadcast(true);
    const listener = await openSocket({ port: sender.address().port }, { reuseAddr: true }).catch(() => null);
    if (listener) sockets.push(listener);
  }
  for (const socket of sockets) {
    socket.on('message', (packet) => {
      const ack = decodeAck(packet);
      if (ack) onAck(ack);
    });
  }
  const broadcast: Broadcast = (packet) => {
    const sends = destinations(from).map((ip) => sendTo(sender, packet, { ip, port: GVCP_PORT }));
    return Promise.any(sends).catch(({ errors }: AggregateError) => Promise.reject(errors[0] as Error));
  };
  await work(broadcast).finally(() => Promise.all(sockets.map(closeSocket)));
}
