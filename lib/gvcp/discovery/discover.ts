// Finds cameras: by broadcast on every network port, or by asking one address.
import { allowManyListeners, pause, throwIfAborted } from '../../common/abort';
import { GigeError, messageOf } from '../../common/errors';
import { numberIn } from '../../common/values';
import { decodeIdentity, IDENTITY_BYTES, Privilege, Register } from '../bootstrap';
import type { Identity } from '../bootstrap';
import { withBroadcast } from './broadcast';
import { ControlChannel } from '../control-channel';
import { hostInterfaces, neighbours } from './interfaces';
import { cidr, freeAddress } from './subnets';
import type { HostInterface } from './interfaces';
import { Command, encodeCommand, Flag, GVCP_PORT, randomRequestId } from '../packets';
import type { AckPacket } from '../packets';
import { obstacleTo } from './reachability';
import type { Obstacle } from './reachability';
import { DEFAULT_SCAN_MS, SCAN_MS } from './scan-time';
import { isErrorStatus, Status } from '../status';
import type { Endpoint } from '../udp';

const MAX_CAMERAS = 512;
/** The discovery command is sent this many times, as either it or its answer may be lost. */
const ROUNDS = 3;
/** The MAC address that software cameras, such as Aravis's, report. */
export const NO_MAC = '00:00:00:00:00:00';
const PROBES_AT_ONCE = 64;
const PROBE = { timeoutMs: 250, tries: 2 };

/** A camera that answered a scan. */
export interface FoundCamera extends Identity {
  /** What to connect to: `ip` or `ip:port`. */
  address: string;
  /** The network port of this machine on which it answered. */
  interface: HostInterface;
  /** Whether this machine can connect to it. */
  reachable: boolean;
  /** Whether a program controls it. Absent if it could not be asked. */
  inUse?: boolean;
  /** Why it is not reachable, and how to fix that. */
  note?: string;
  /** What keeps it from being reachable: its subnet, a route, or another camera with its address. */
  obstacle?: Obstacle['kind'] | 'duplicate';
  /** An address that would make it reachable, and that nothing seen on the network has. */
  suggestedIp?: string;
}

/** The options of `discover`. */
export interface DiscoverOptions {
  /** How long to wait for answers; 1200 by default. */
  timeoutMs?: number;
  /** Ends the scan at the first reachable camera that passes. `inUse` is then not asked. */
  until?: (camera: FoundCamera) => boolean;
  /** Aborting rejects with GIGE_CLOSED. */
  signal?: AbortSignal;
  /** Called for a problem that did not stop the scan: a port that failed, or too many answers. */
  onWarning?: (message: string) => void;
}

type ProbeOptions = { timeoutMs?: number; tries?: number; signal?: AbortSignal };

/** The identity in a discovery ack; undefined for any other packet. */
export function decodeDiscoveryAck({ status, code, body }: AckPacket): Identity | undefined {
  const isIdentity = code === Command.Discovery + 1 && !isErrorStatus(status);
  return isIdentity && body.length >= IDENTITY_BYTES ? decodeIdentity(body) : undefined;
}

/** Runs `work` on a channel of its own, which takes no control. */
export async function withChannel<Value>(
  endpoint: Endpoint,
  { signal, ...options }: ProbeOptions,
  work: (channel: ControlChannel) => Promise<Value>,
): Promise<Value> {
  const channel = await ControlChannel.open(endpoint, options);
  const abort = (): void => void channel.close();
  signal?.addEventListener('abort', abort);
  try {
    throwIfAborted(signal);
    return await work(channel);
  } finally {
    signal?.removeEventListener('abort', abort);
    await channel.close();
  }
}

/** Asks one address for its identity, with no broadcast. Returns undefined if no camera answers. */
export async function identify(
  endpoint: Endpoint,
  options: ProbeOptions = {},
): Promise<Identity | undefined> {
  const ask = (channel: ControlChannel): Promise<Buffer> =>
    channel.request(Command.Discovery, Buffer.alloc(0), 'asking who it is');
  const body = await withChannel(endpoint, { tries: 3, ...options }, ask).catch(() => undefined);
  throwIfAborted(options.signal);
  return body && body.length >= IDENTITY_BYTES ? decodeIdentity(body) : undefined;
}

/** Whether a program controls the camera; undefined if it does not say. */
export async function isInUse(endpoint: Endpoint, signal?: AbortSignal): Promise<boolean | undefined> {
  try {
    const privilege = await withChannel(endpoint, { ...PROBE, signal }, (channel) =>
      channel.readRegister(Register.ControlPrivilege),
    );
    return (privilege & (Privilege.Control | Privilege.Exclusive)) !== 0;
  } catch (error) {
    throwIfAborted(signal);
    // Under exclusive access a camera refuses even to be read.
    return error instanceof GigeError && error.status === Status.AccessDenied ? true : undefined;
  }
}

/** Finds the cameras that answer a broadcast on any network port, and one on 127.0.0.1. */
export async function discover(options: DiscoverOptions = {}): Promise<FoundCamera[]> {
  const { until, signal, onWarning } = options;
  const timeoutMs = numberIn('The scan time in ms', options.timeoutMs ?? DEFAULT_SCAN_MS, SCAN_MS);
  const interfaces = hostInterfaces();
  const found = new Map<string, FoundCamera>();
  const stopScan = new AbortController();
  let tooMany = false;

  const addCamera = async (identity: Identity, via: HostInterface): Promise<void> => {
    const obstacle = await obstacleTo(identity, via, interfaces);
    const camera: FoundCamera = { ...identity, address: identity.ip, interface: via, reachable: !obstacle };
    if (obstacle) Object.assign(camera, { obstacle: obstacle.kind, note: obstacle.reason });
    // A camera heard through several ports or addresses counts once, where it is best reached.
    const known = found.get(keyOf(camera));
    if (!known || rank(camera) > rank(known)) found.set(keyOf(camera), camera);
    if (camera.reachable && until?.(camera)) stopScan.abort();
  };

  const stop = (): void => stopScan.abort();
  signal?.addEventListener('abort', stop);
  try {
    throwIfAborted(signal);
    const scans = interfaces.map(async (via) => {
      const heard = new Map<string, Promise<void>>();
      const onIdentity = (identity: Identity): void => {
        const key = keyOf(identity);
        if (heard.has(key)) return;
        if (heard.size >= MAX_CAMERAS) tooMany = true;
        else heard.set(key, addCamera(identity, via));
        // A failure of `until` is thrown below, once the sockets are closed.
        heard.get(key)?.catch(stop);
      };
      await scanPort(via, timeoutMs, stopScan.signal, onIdentity).catch((error: unknown) =>
        onWarning?.(`${via.name} (${cidr(via)}) could not be scanned: ${messageOf(error)}`),
      );
      return [...heard.values()];
    });
    await Promise.all((await Promise.all(scans)).flat());
  } finally {
    signal?.removeEventListener('abort', stop);
  }
  throwIfAborted(signal);
  if (tooMany) onWarning?.(`More than ${MAX_CAMERAS} cameras answered on one port; the rest are left out.`);

  const cameras = [...found.values()].sort(inListOrder);
  addSuggestions(cameras, interfaces);
  if (!until) await askWhetherInUse(cameras, signal);
  return cameras;
}

async function scanPort(
  via: HostInterface,
  timeoutMs: number,
  signal: AbortSignal,
  onIdentity: (identity: Identity) => void,
): Promise<void> {
  const id = randomRequestId();
  const onAck = (ack: AckPacket): void => {
    const identity = ack.id === id ? decodeDiscoveryAck(ack) : undefined;
    if (identity) onIdentity(identity);
  };
  await withBroadcast(via, onAck, async (broadcast) => {
    for (let round = 0; round < ROUNDS && !signal.aborted; round++) {
      // One round forbids a broadcast answer, which a firewall may drop where it lets a direct one in.
      const flags = round === 1 ? Flag.Ack : Flag.Ack | Flag.BroadcastAck;
      await broadcast(encodeCommand({ flags, code: Command.Discovery, id, body: Buffer.alloc(0) }));
      await pause(timeoutMs / ROUNDS, signal);
    }
    // Timers run before sockets are read: after a stall, let in the answers that are waiting.
    await new Promise(setImmediate);
  });
}

/** Returns what tells a camera from others: its MAC, or its IP address if it has no MAC. */
export function keyOf({ mac, ip }: Identity): string {
  return mac === NO_MAC ? ip : mac;
}

function rank({ reachable, obstacle }: FoundCamera): number {
  return reachable ? 2 : obstacle === 'route' ? 1 : 0;
}

function inListOrder(a: FoundCamera, b: FoundCamera): number {
  const key = (camera: FoundCamera): string => `${camera.interface.name} ${camera.ip} ${camera.mac}`;
  return key(a).localeCompare(key(b), 'en', { numeric: true });
}

/** Adds what only the whole list shows: addresses used twice, and addresses that are free. */
function addSuggestions(cameras: FoundCamera[], interfaces: HostInterface[]): void {
  const taken = new Set([...neighbours().keys(), ...[...cameras, ...interfaces].map(({ ip }) => ip)]);
  const reachable = cameras.filter((camera) => camera.reachable);
  for (const camera of cameras) {
    const duplicate =
      camera.reachable && reachable.find((other) => other !== camera && other.ip === camera.ip);
    if (duplicate) {
      const note = `The camera shares ${camera.ip} with camera ${duplicate.mac}.`;
      Object.assign(camera, { reachable: false, obstacle: 'duplicate', note });
    }
    if (camera.obstacle === 'route') {
      camera.note += ' Give each network port a subnet of its own.';
    } else if (camera.obstacle) {
      const ip = freeAddress(camera.interface, taken);
      if (ip === undefined) continue;
      taken.add(ip);
      camera.suggestedIp = ip;
      camera.note += ` Move it with: gige set-ip ${camera.mac} ${cidr({ ip, mask: camera.interface.mask })}`;
    }
  }
}

async function askWhetherInUse(cameras: FoundCamera[], signal?: AbortSignal): Promise<void> {
  const waiting = cameras.filter((camera) => camera.reachable);
  const probe = async (): Promise<void> => {
    for (let camera = waiting.pop(); camera; camera = waiting.pop()) {
      const inUse = await isInUse({ ip: camera.ip, port: GVCP_PORT }, allowManyListeners(signal));
      if (inUse !== undefined) camera.inUse = inUse;
    }
  };
  await Promise.all(Array.from({ length: PROBES_AT_ONCE }, probe));
}
