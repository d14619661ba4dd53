import { about, GigeError, hasCode, ignoreRefusal } from '../../../common/errors';
import type { Thread } from '../../../common/thread';
import { ipToNumber, isLoopback } from '../../../gvcp/addresses';
import { Capability, GvspConfig, PacketSizeBits, Register, StreamChannelBits } from '../../../gvcp/bootstrap';
import { IP_UDP_BYTES, MAX_PACKET_SIZE } from '../../../gvsp/packets';
import { packetDelaySeconds } from '../../bandwidth';
import { DEFAULT_QUEUE_MEGABYTES, LEAST_PACKET_SIZE } from '../../options';
import type { StreamApi, StreamSocket } from '../stream/worker';
import type { Device } from './device';
import { ETHERNET_MTU, findPacketSize, SAFE_PACKET_SIZE } from './packet-size';
import { controlLost, isDenied } from './privilege';

const PACKET_SIZE_FEATURE = 'GevSCPSPacketSize';
const TEST_TRIES = 2;
const TEST_WAIT_MS = 30;
const GIGABIT = 1000;
/** Tried in turn where test packets tell nothing and only the ends of frames arrive. */
const FALLBACK_SIZES = [ETHERNET_MTU, 1200, SAFE_PACKET_SIZE];

/** How the stream channel was set up. */
export interface StreamChannelInfo extends StreamSocket {
  packetSize: number;
  /** `option` covers a size that a recipe wrote; `default` means that no test packet arrived. */
  packetSizeFrom: 'option' | 'test' | 'default';
  /** Where the camera sends. */
  hostAddress: string;
  /** Mbit/s, where the camera tells. */
  linkSpeed?: number;
  canResend: boolean;
}

/** The camera's stream channel: where it sends, in what packets and how fast. */
export class StreamChannel {
  info?: StreamChannelInfo;
  /** A recipe has written the packet size, so it is the user's to choose. */
  hasUserPacketSize = false;
  /** The camera says that it sends pixels high byte first. */
  bigEndian = false;
  /** What `enableMultiPart` has changed, as it was before. */
  private readonly formerWords = new Map<number, number>();
  private socket?: StreamSocket;
  private found?: Pick<StreamChannelInfo, 'packetSize' | 'packetSizeFrom'>;
  private untestedLimit = ETHERNET_MTU;
  private sourcePort = 0;

  constructor(
    private readonly device: Device,
    private readonly thread: () => Thread<StreamApi>,
  ) {}

  /** Cameras on loopback share an address, so only their port tells them apart. */
  get senderPort(): number | undefined {
    return isLoopback(this.device.channel.camera.ip) && this.sourcePort ? this.sourcePort : undefined;
  }

  /** A 3D camera lets its components be chosen only once this is on. It needs extended block ids. */
  async enableMultiPart(): Promise<void> {
    const { channel } = this.device;
    const capability = (await ignoreRefusal(channel.readRegister(Register.StreamChannelCapability))) ?? 0;
    if (!(capability & StreamChannelBits.MultiPart)) return;
    for (const [address, bit] of [
      [Register.GvspConfig, GvspConfig.ExtendedIds],
      [Register.StreamChannelConfig, StreamChannelBits.MultiPart],
    ] as const) {
      const word = await ignoreRefusal(channel.readRegister(address));
      if (word === undefined || word & bit) continue;
      this.formerWords.set(address, word);
      await ignoreRefusal(channel.writeRegister(address, word | bit));
    }
  }

  /** The next program may not understand multi-part payloads. */
  async restoreMultiPart(): Promise<void> {
    for (const [address, word] of [...this.formerWords].reverse())
      await ignoreRefusal(this.device.channel.writeRegister(address, word));
  }

  async open(): Promise<StreamChannelInfo> {
    const { channel, options, capabilities, features } = this.device;
    const hostAddress = options.hostAddress ?? channel.local.ip;
    const local = { ip: options.hostAddress ? '0.0.0.0' : channel.local.ip, port: options.streamPort ?? 0 };
    const receiving = { local, senderIp: channel.camera.ip, kind: options.receiver };
    const queue = options.queueMegabytes ?? DEFAULT_QUEUE_MEGABYTES;
    this.socket ??= await this.thread().call('open', channel.camera, receiving, queue);
    try {
      await channel.writeRegister(Register.StreamDestination, ipToNumber(hostAddress));
      await channel.writeRegister(Register.StreamPort, this.socket.port);
    } catch (error) {
      throw isDenied(error) ? controlLost() : about('cannot open the stream channel', error);
    }
    await this.openFirewall();
    const size = await this.setPacketSize();
    const linkSpeed = (await ignoreRefusal(channel.readRegister(Register.LinkSpeed))) || undefined;
    if (options.bandwidth) await this.limit(options.bandwidth, size.packetSize, linkSpeed ?? GIGABIT);
    features.invalidate();
    const canResend = (capabilities & Capability.PacketResend) !== 0;
    return (this.info = { ...this.socket, ...size, hostAddress, linkSpeed, canResend });
  }

  async close(): Promise<void> {
    await ignoreRefusal(this.device.channel.writeRegister(Register.StreamPort, 0));
  }

  /** Firewalls forget, so this is repeated while the stream runs. */
  async openFirewall(): Promise<void> {
    const { channel } = this.device;
    this.sourcePort = ((await ignoreRefusal(channel.readRegister(Register.StreamSourcePort))) ?? 0) & 0xffff;
    if (this.sourcePort)
      await this.thread().call('openFirewall', { ip: channel.camera.ip, port: this.sourcePort });
  }

  /** The path may have changed: the next `open` tests again, or with `smaller` guesses lower. */
  retestPacketSize(smaller: boolean): void {
    const size = this.info?.packetSize ?? Infinity;
    if (smaller && this.found?.packetSizeFrom === 'default') {
      this.untestedLimit = FALLBACK_SIZES.find((fallback) => fallback < size) ?? SAFE_PACKET_SIZE;
    }
    this.found = undefined;
  }

  private async setPacketSize(): Promise<NonNullable<StreamChannel['found']>> {
    const { channel, options } = this.device;
    const before = await channel.readRegister(Register.StreamPacketSize);
    const current = before & PacketSizeBits.Size;
    const flags = before & ~(PacketSizeBits.Size | PacketSizeBits.FireTest);
    const given = this.hasUserPacketSize ? current : options.packetSize;
    const choice = given
      ? ({ packetSize: given, packetSizeFrom: 'option' } as const)
      : (this.found ??= await this.search(current));
    try {
      await channel.writeRegister(Register.StreamPacketSize, flags | choice.packetSize);
    } catch (error) {
      if (!hasCode(error, 'GIGE_REFUSED')) throw error;
      if (choice.packetSize !== current && given) throw about(`packet size ${given}`, error);
      await ignoreRefusal(channel.writeRegister(Register.StreamPacketSize, flags | current));
    }
    const word = await channel.readRegister(Register.StreamPacketSize);
    const packetSize = word & PacketSizeBits.Size;
    this.bigEndian = (word & PacketSizeBits.BigEndian) !== 0;
    if (packetSize < LEAST_PACKET_SIZE || packetSize > MAX_PACKET_SIZE) {
      const message = `packet size ${packetSize} is outside ${LEAST_PACKET_SIZE} to ${MAX_PACKET_SIZE}.`;
      throw new GigeError('GIGE_OUT_OF_RANGE', message);
    }
    return { ...choice, packetSize };
  }

  private async search(current: number): Promise<NonNullable<StreamChannel['found']>> {
    const { features } = this.device;
    const info = features.has(PACKET_SIZE_FEATURE)
      ? await ignoreRefusal(features.info(PACKET_SIZE_FEATURE))
      : undefined;
    const most = Number(info?.max) >= SAFE_PACKET_SIZE ? Number(info?.max) : undefined;
    const tested = await findPacketSize({ test: (size) => this.test(size), current, most });
    if (tested) return { packetSize: tested, packetSizeFrom: 'test' };
    const usable = current >= SAFE_PACKET_SIZE ? current : ETHERNET_MTU;
    return { packetSize: Math.min(usable, this.untestedLimit), packetSizeFrom: 'default' };
  }

  private async test(size: number): Promise<number | undefined> {
    const { channel } = this.device;
    await this.thread().call('listenForTests');
    for (let round = 0; round < TEST_TRIES; round++) {
      const fire = PacketSizeBits.FireTest | PacketSizeBits.DontFragment | size;
      const taken = await ignoreRefusal(
        channel
          .writeRegister(Register.StreamPacketSize, fire)
          .then(async () => (await channel.readRegister(Register.StreamPacketSize)) & PacketSizeBits.Size),
      );
      if (!taken || taken < LEAST_PACKET_SIZE) return undefined;
      if (await this.thread().call('testArrived', taken - IP_UDP_BYTES, TEST_WAIT_MS)) return taken;
    }
    return undefined;
  }

  private async limit(megabits: number, packetSize: number, linkSpeed: number): Promise<void> {
    const { channel, ticksPerSecond } = this.device;
    const subject = `bandwidth ${megabits} Mbit/s`;
    if (!ticksPerSecond) {
      const message = `${subject}: the camera does not tell its tick rate. Set GevSCPD in the settings instead.`;
      throw new GigeError('GIGE_UNSUPPORTED', message);
    }
    const ticks = Math.ceil(packetDelaySeconds(packetSize, megabits, linkSpeed) * ticksPerSecond);
    await channel.writeRegister(Register.StreamPacketDelay, ticks).catch((error: unknown) => {
      if (!hasCode(error, 'GIGE_REFUSED')) throw error;
      const message = `${subject} needs a packet delay of ${ticks} ticks, which the camera refuses. Raise it, or lower the packet size.`;
      throw new GigeError('GIGE_OUT_OF_RANGE', message, { cause: error });
    });
  }
}
