// Finds the camera that a user names, also one that cannot be connected to.
import { GigeError } from '../../common/errors';
import { didYouMean } from '../../common/suggest';
import { show } from '../../common/values';
import { formatMac, isLoopback, parseMac } from '../addresses';
import type { Identity } from '../bootstrap';
import { discover, identify, isInUse } from './discover';
import type { DiscoverOptions, FoundCamera } from './discover';
import { hostInterfaces } from './interfaces';
import { GVCP_PORT } from '../packets';
import { formatEndpoint, localAddressFor, parseEndpoint } from '../udp';
import type { Endpoint } from '../udp';

/** Returns where a found camera listens for commands. */
export function endpointOf(camera: FoundCamera): Endpoint {
  return parseEndpoint(camera.address)!;
}

/** The camera at `endpoint`, asked directly, so also behind a router. */
export async function cameraAt(endpoint: Endpoint, signal?: AbortSignal): Promise<FoundCamera | undefined> {
  const identity = await identify(endpoint, { signal });
  if (!identity) return undefined;
  const ip = await localAddressFor(endpoint);
  const via = hostInterfaces().find((port) => port.ip === ip) ?? { name: '?', ip, mask: '255.255.255.255' };
  const inUse = await isInUse(endpoint, signal);
  const address = formatEndpoint(endpoint);
  return { ...identity, address, interface: via, reachable: true, ...(inUse !== undefined && { inUse }) };
}

/** Whether `name` is the camera's MAC, serial number or user name. */
export function isNamed({ mac, serial, userName }: Identity, name: string): boolean {
  const bytes = parseMac(name);
  if (bytes && formatMac(bytes) === mac) return true;
  return [serial, userName].some((own) => own.toLowerCase() === name.toLowerCase());
}

/** Those of `cameras` that have `name` as their IP, MAC, serial or user name. */
export function camerasNamed(name: string, cameras: FoundCamera[]): FoundCamera[] {
  return cameras.filter((camera) => camera.ip === name || isNamed(camera, name));
}

/** Makes the error for a name that none of `cameras` has. */
export function notFound(name: string, cameras: FoundCamera[]): GigeError {
  const names = cameras.flatMap(({ serial, userName, mac }) => [serial, userName, mac]).filter(Boolean);
  const seen = cameras.length === 0 ? 'No camera answered' : `gige discover lists those that did`;
  const message = `No camera answered to ${show(name)}. ${seen}; gige doctor checks the network.`;
  return new GigeError('GIGE_NOT_FOUND', message + didYouMean(name, names));
}

/** Finds the cameras with this name, and all others seen. It scans, except for loopback or a given port. */
export async function lookUp(
  name: string,
  options: Omit<DiscoverOptions, 'until'> = {},
): Promise<{ named: FoundCamera[]; seen: FoundCamera[] }> {
  const endpoint = parseEndpoint(name);
  const isDirect = endpoint && (isLoopback(endpoint.ip) || endpoint.port !== GVCP_PORT);
  const seen = isDirect ? [] : await discover(options);
  const named = camerasNamed(endpoint?.ip ?? name, seen);
  if (named.length > 0 || !endpoint) return { named, seen };
  const camera = await cameraAt(endpoint, options.signal);
  return camera ? { named: [camera], seen: [...seen, camera] } : { named, seen };
}

/** Returns a label such as `CB-030GE 169.254.1.7`, with which errors about a camera begin. */
export function cameraLabel({ model, address }: { model: string; address: string }): string {
  return `${model} ${address}`.trim();
}
