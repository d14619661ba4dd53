import type { Socket } from 'node:dgram';
import { networkInterfaces } from 'node:os';
import { ipToNumber, isLoopback, numberToIp, sameSubnet } from '../../gvcp/addresses';
import { closeSocket, openSocket } from '../../gvcp/udp';
import type { Endpoint } from '../../gvcp/udp';
import { Batch, openDescriptor } from '../../gvsp/mmsg';
import type { Faults } from '../faults';

type Channel = 'control' | 'stream' | 'message';
/** How a packet was addressed: to the camera, or as a broadcast to everyone or to the subnet. */
export type Arrival = 'unicast' | 'global' | 'subnet';
type Receiver = (channel: Channel, packet: Buffer, from: Endpoint, arrival: Arrival) => void;

interface IpConfiguration {
  ip: string;
  mask: string;
  gateway: string;
}

interface Binding {
  ip: string;
  sockets: Record<Channel, Socket>;
  all: Socket[];
  batch?: Batch;
}

const GLOBAL_BROADCAST = '255.255.255.255';
/** How many stream packets are sent with one system call. */
export const BATCH_SLOTS = 64;
/** The room for each packet of a batch. */
export const SLOT_BYTES = 9000;
const SEND_BUFFER_BYTES = 4 << 20;

/** An address, with the subnet mask that this machine has for it. */
export function configurationOf(ip: string): IpConfiguration {
  const own = Object.values(networkInterfaces())
    .flat()
    .find((entry) => entry?.address === ip);
  return { ip, mask: own?.netmask ?? (isLoopback(ip) ? '255.0.0.0' : '255.255.255.0'), gateway: '0.0.0.0' };
}

/** The camera's UDP sockets. If it starts on loopback it stays there, and binds and reaches nothing else. */
export class NetworkPort {
  /** The address that the camera has been given. If this machine lacks it, only broadcasts reach the camera. */
  configuration: IpConfiguration;
  receiver?: Receiver;
  private binding!: Binding;
  private readonly loopbackOnly: boolean;
  private changing = Promise.resolve();

  constructor(
    ip: string,
    private port: number,
    private readonly faults: Faults,
    private readonly onMoved: (endpoint: Endpoint) => void,
  ) {
    this.configuration = configurationOf(ip);
    this.loopbackOnly = isLoopback(ip);
  }

  get endpoint(): Endpoint {
    return { ip: this.binding.ip, port: this.port };
  }

  /** Room for many stream packets, where they can be sent with one call. */
  get batch(): Batch | undefined {
    return this.binding.batch;
  }

  async open(): Promise<void> {
    this.binding = await this.bind(this.configuration);
    this.port = this.portOf('control');
  }

  portOf(channel: Channel): number {
    return this.binding.sockets[channel].address().port;
  }

  /** Takes another address. It never fails: a camera may well be given one that nobody can reach. */
  configure(configuration: IpConfiguration): Promise<void> {
    const change = async (): Promise<void> => {
      const { ip } = configuration;
      if (this.loopbackOnly && !isLoopback(ip)) return;
      this.configuration = configuration;
      if (ip === this.binding.ip) return;
      const old = this.binding;
      this.binding = await this.bind(configuration).catch(() => old);
      if (this.binding === old) return;
      this.onMoved(this.endpoint);
      await Promise.all(old.all.map(closeSocket));
    };
    return (this.changing = this.changing.then(change));
  }

  reaches({ ip, port }: Endpoint): boolean {
    return !this.faults.unplugged && port !== 0 && ip !== '0.0.0.0' && (!this.loopbackOnly || isLoopback(ip));
  }

  /** With `mayBroadcast`, a host in another subnet is answered by broadcast. */
  send(channel: Channel, packet: Buffer, to: Endpoint, mayBroadcast = false): void {
    if (!this.reaches(to)) return;
    const { ip, mask } = this.configuration;
    const foreign = !sameSubnet(ip, to.ip, mask) || ip !== this.binding.ip;
    const address = mayBroadcast && foreign && !this.loopbackOnly ? GLOBAL_BROADCAST : to.ip;
    this.binding.sockets[channel].send(packet, to.port, address);
  }

  private async bind({ ip, mask }: IpConfiguration): Promise<Binding> {
    const all: Socket[] = [];
    const open = async (
      channel: Channel,
      arrival: Arrival,
      ...how: Parameters<typeof openSocket>
    ): Promise<Socket> => {
      const socket = await openSocket(...how);
      all.push(socket);
      return socket.on('message', (packet, { address, port }) => {
        if (this.accepts(arrival)) this.receiver?.(channel, packet, { ip: address, port }, arrival);
      });
    };
    try {
      const control = await open('control', 'unicast', { address: ip, port: this.port });
      const message = await open('message', 'unicast', { address: ip });
      const fd = openDescriptor(ip, 0);
      const stream = await open('stream', 'unicast', fd === undefined ? { address: ip } : { fd });
      stream.setSendBufferSize(SEND_BUFFER_BYTES);
      if (!isLoopback(ip)) {
        control.setBroadcast(true);
        const { port } = control.address();
        const subnet = numberToIp(ipToNumber(ip) | ~ipToNumber(mask));
        const shared = { reuseAddr: true };
        // Not every system lets a socket bind to a broadcast address; the camera then works by unicast.
        await open('control', 'global', { address: GLOBAL_BROADCAST, port }, shared).catch(() => undefined);
        await open('control', 'subnet', { address: subnet, port }, shared).catch(() => undefined);
      }
      const batch = fd === undefined ? undefined : new Batch(fd, BATCH_SLOTS, SLOT_BYTES);
      return { ip, sockets: { control, stream, message }, all, batch };
    } catch (error) {
      await Promise.all(all.map(closeSocket));
      throw error;
    }
  }

  private accepts(arrival: Arrival): boolean {
    const { unplugged, broadcasts } = this.faults;
    if (unplugged || !this.binding) return false;
    if (arrival === 'unicast') return this.configuration.ip === this.binding.ip;
    return broadcasts === 'all' || broadcasts === arrival;
  }
}
