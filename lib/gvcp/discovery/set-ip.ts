import { about, GigeError } from '../../common/errors';
import { booleanFrom, isBlank, isRecord, numberIn, onlyKeys, show } from '../../common/values';
import { isLoopback, parseMac, sameSubnet } from '../addresses';
import { identify } from './discover';
import type { FoundCamera } from './discover';
import { hostInterfaces, neighbours } from './interfaces';
import { cidr, freeAddress } from './subnets';
import type { HostInterface } from './interfaces';
import { checkIpSettings, parseWantedIp, badAddress } from './ip-settings';
import type { IpSettings, WantedIp } from './ip-settings';
import { endpointOf, cameraLabel, lookUp, notFound } from './look-up';
import { forceIp } from './force-ip';
import { inUseError, storeIp } from './persistent-ip';
import { obstacleTo, portOf } from './reachability';
import { SCAN_MS } from './scan-time';

/** A camera restarts its network stack, and some renegotiate the link. */
const DEFAULT_CONFIRM_MS = 10_000;
const AUTO_TRIES = 16;
const KEYS = ['mac', 'address', 'ip', 'mask', 'gateway', 'persistent', 'force', 'timeoutMs'];

/** Which camera `setIp` changes, and to what. */
export interface SetIpRequest {
  /** The camera, by its MAC. Give this or `address`. */
  mac?: string;
  /** The camera, by its IP, MAC, serial number or user name. */
  address?: string;
  /** `192.168.1.20`, `192.168.1.20/24`, `auto` for a free address, or `dhcp` to give up a persistent one. */
  ip: string;
  /** A mask or a prefix length; by default that of the network port. */
  mask?: string | number;
  /** The default gateway; none by default. */
  gateway?: string;
  /** Also store the address in the camera, so that it outlives a power cycle. */
  persistent?: boolean;
  /** Allow an address at which this machine cannot reach the camera. */
  force?: boolean;
  /** How long to look for the camera at its new address. */
  timeoutMs?: number;
}

/** The options of `setIp`. */
export interface SetIpOptions {
  /** Aborting rejects with GIGE_CLOSED. */
  signal?: AbortSignal;
  /** Called with a short text at each step. */
  onProgress?: (step: string) => void;
}

/** What `setIp` did. */
export interface SetIpResult {
  /** The camera as it answers now. */
  camera: FoundCamera;
  /** The address that it had before. */
  previousIp: string;
  /** What was stored in the camera for its next power-up; absent for a temporary address. */
  stored?: IpSettings | 'dhcp';
  /** The outcome in a sentence. */
  message: string;
}

interface Task extends SetIpOptions {
  wanted: WantedIp;
  persistent: boolean;
  force: boolean;
  timeoutMs: number;
}

/** Gives a camera another IP address, until it is powered off or persistently, and finds it there. */
export async function setIp(request: SetIpRequest, options: SetIpOptions = {}): Promise<SetIpResult> {
  const { name, ...checked } = parseRequest(request);
  options.onProgress?.(`Looking for ${name}`);
  const { named, seen } = await lookUp(name, { signal: options.signal });
  const [camera] = named;
  if (!camera) throw notFound(name, seen);
  if (named.length > 1) {
    const macs = named.map(({ mac }) => mac).join(', ');
    throw badAddress(`${named.length} cameras answer to ${show(name)}. Name one by its MAC: ${macs}.`);
  }
  try {
    return await change(camera, seen, { ...options, ...checked });
  } catch (error) {
    throw about(cameraLabel(camera), error);
  }
}

function parseRequest(request: unknown): Omit<Task, keyof SetIpOptions> & { name: string } {
  if (!isRecord(request)) {
    const example = '{"mac": "00:0c:df:04:12:34", "ip": "192.168.1.20/24"}';
    const message = `set-ip takes an object such as ${example}, not ${show(request)}.`;
    throw new GigeError('GIGE_BAD_OPTION', message);
  }
  onlyKeys('set-ip', request, KEYS);
  const names = [request.mac, request.address].filter((name) => !isBlank(name));
  if (names.length !== 1 || !['string', 'number'].includes(typeof names[0])) {
    throw badAddress('Name the camera once: as mac, or as address (its IP, serial or user name).');
  }
  const name = String(names[0]).trim();
  if (!isBlank(request.mac) && !parseMac(name)) {
    throw badAddress(`The MAC ${show(name)} is not six bytes such as 00:0c:df:04:12:34.`);
  }
  return {
    name,
    wanted: parseWantedIp(request),
    persistent: booleanFrom('persistent', request.persistent ?? false),
    force: booleanFrom('force', request.force ?? false),
    timeoutMs: numberIn('timeoutMs', request.timeoutMs ?? DEFAULT_CONFIRM_MS, SCAN_MS),
  };
}

async function change(camera: FoundCamera, seen: FoundCamera[], task: Task): Promise<SetIpResult> {
  if (camera.inUse) throw inUseError();
  const previousIp = camera.ip;
  if (task.wanted.ip === 'dhcp') {
    await storeIp(camera, 'dhcp', task);
    const message = `From its next power-up the camera asks for an address by DHCP. Until then it keeps ${previousIp}.`;
    return { camera, previousIp, stored: 'dhcp', message };
  }

  const target = await chooseSettings(camera, seen, task);
  const isRouted = camera.reachable && !sameSubnet(camera.ip, camera.interface.ip, camera.interface.mask);
  if (isRouted && !isLoopback(camera.interface.ip)) {
    if (!task.persistent) {
      const message =
        'a temporary address is set by broadcast, which stops at routers. Set a persistent one.';
      throw new GigeError('GIGE_UNSUPPORTED', message);
    }
    await storeIp(camera, target, task);
    const message = `The camera is behind a router, so it takes ${cidr(target)} at its next power-up.`;
    return { camera, previousIp, stored: target, message };
  }

  const obstacles = await Promise.all(
    addressesBeside(camera).map((via) => obstacleTo(target, via, hostInterfaces())),
  );
  const willBeReachable = obstacles.includes(undefined);
  if (!willBeReachable && !task.force) {
    throw badAddress(
      `at ${cidr(target)} this machine could not reach it. ${obstacles[0]?.reason ?? ''} ` +
        'Choose another address, or use force if the camera is meant for another network.',
    );
  }

  // Storing needs a connection, so it comes last, unless the move puts the camera out of reach.
  if (task.persistent && !willBeReachable) await storeIp(camera, target, task);
  const moved = await forceIp(camera, target, task);
  if (task.persistent && willBeReachable) {
    await storeIp(moved, target, task).catch((error: unknown) => {
      throw about(`it has ${cidr(target)} until it is powered off, but storing that failed`, error);
    });
  }
  const lasting = task.persistent ? 'and keeps it after a power cycle' : 'until it is powered off';
  const message = `The camera has ${cidr(target)} ${lasting}.`;
  return { camera: moved, previousIp, ...(task.persistent && { stored: target }), message };
}

/** This machine's addresses on the camera's network port, the one that heard it first. */
function addressesBeside({ interface: via }: FoundCamera): HostInterface[] {
  const others = hostInterfaces().filter(
    ({ name, ip }) => portOf(name) === portOf(via.name) && ip !== via.ip,
  );
  return [via, ...others];
}

async function chooseSettings(camera: FoundCamera, seen: FoundCamera[], task: Task): Promise<IpSettings> {
  const { wanted } = task;
  const ip = wanted.ip === 'auto' ? await findFreeAddress(camera, seen, task) : wanted.ip;
  const subnets = [...addressesBeside(camera), ...(camera.reachable ? [camera] : [])];
  const mask = wanted.mask ?? subnets.find((subnet) => sameSubnet(ip, subnet.ip, subnet.mask))?.mask;
  if (mask === undefined) {
    const port = `${camera.interface.name} (${cidr(camera.interface)})`;
    throw badAddress(`${ip} is not in the subnet of ${port}. Choose an address that is, or give a mask.`);
  }
  const settings = { ip, mask, gateway: wanted.gateway };
  checkIpSettings(settings, isLoopback(camera.interface.ip));
  const holder = wanted.ip === 'auto' ? undefined : await whoHas(ip, camera, seen, task);
  if (holder) throw badAddress(`${ip} is already taken by ${holder}. Choose another address, or auto.`);
  return settings;
}

async function findFreeAddress(camera: FoundCamera, seen: FoundCamera[], task: Task): Promise<string> {
  if (camera.reachable) return camera.ip;
  const taken = new Set<string>();
  for (let tries = 0; tries < AUTO_TRIES; tries++) {
    const ip = (tries === 0 ? camera.suggestedIp : undefined) ?? freeAddress(camera.interface, taken);
    if (ip === undefined) break;
    if (!(await whoHas(ip, camera, seen, task))) return ip;
    taken.add(ip);
  }
  throw badAddress(`no free address was found beside ${cidr(camera.interface)}. Give one yourself.`);
}

/** Describes the other device that has `ip`, if there is one. */
async function whoHas(
  ip: string,
  camera: FoundCamera,
  seen: FoundCamera[],
  { signal, onProgress }: Task,
): Promise<string | undefined> {
  if (ip === camera.ip && camera.reachable) return undefined;
  const own = hostInterfaces().find((port) => port.ip === ip);
  if (own && !isLoopback(ip)) return `this machine, on ${own.name}`;
  const listed = seen.find((other) => other.ip === ip && other !== camera);
  if (listed) return `camera ${listed.model} ${listed.mac}`;
  // Outside the port's subnets the question would go to some other network, where the answer means nothing.
  if (!addressesBeside(camera).some((via) => sameSubnet(ip, via.ip, via.mask))) return undefined;

  onProgress?.(`Checking that ${ip} is free`);
  // The question makes the kernel ask by ARP, which any device answers, whatever its firewall.
  const other = await identify({ ip, port: endpointOf(camera).port }, { timeoutMs: 200, tries: 2, signal });
  if (other && other.mac !== camera.mac) return `camera ${other.model} ${other.mac}`;
  const mac = neighbours().get(ip);
  return mac === undefined || mac === camera.mac ? undefined : `a device with the MAC ${mac}`;
}
