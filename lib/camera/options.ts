import { isIPv4 } from 'node:net';
import { GigeError } from '../common/errors';
import { booleanFrom, isBlank, isRecord, numberIn, oneOf, onlyKeys, show } from '../common/values';
import { MAX_PACKET_SIZE } from '../gvsp/packets';
import { parseAddress } from './address';
import type { Address, AddressResolver } from './address';
import { isEmptyRecipe } from '../recipes/files/recipe-source';
import { parseRecipe } from '../recipes/files/parse-recipe';
import type { Recipe } from '../recipes';

/** Options that all clients of a connection share. */
export interface LinkOptions {
  /** Takes no control: features can be read while another program runs the camera. */
  readOnly?: boolean;
  /** Bytes, headers included. Found by test packets when left out. */
  packetSize?: number;
  /** Mbit/s, kept to by a delay between packets. */
  bandwidth?: number;
  /** A fixed UDP port for the stream, to open in a firewall or publish from a container. */
  streamPort?: number;
  /** Where the camera is told to send, if that is not this machine's own address. */
  hostAddress?: string;
  /** A GenICam file to use instead of the camera's own. */
  xmlFile?: string;
  registerAccess?: 'auto' | 'register' | 'memory';
  /** For cameras that send 16-bit pixels big-endian. */
  swapBytes?: boolean;
  /** Milliseconds of silence after which the camera lets go of a controller. */
  heartbeat?: number;
  receiver?: 'auto' | 'recvmmsg' | 'dgram';
  /** How much may wait for a slow consumer. */
  queueMegabytes?: number;
}

/** Options of `connect` and `openCamera`. Numbers and switches may be given as text. */
export interface CameraOptions extends LinkOptions {
  /** IP, `IP:port`, host name, serial number, MAC or user name. */
  address: string | AddressResolver;
  /** Written at every connect: a recipe, or the text of one. */
  settings?: Recipe | string | Uint8Array;
}

/** `CameraOptions` after `checkOptions`. */
export interface CheckedOptions {
  address: Address;
  settings?: Recipe;
  link: LinkOptions;
  /** A guest's `link` options count only on a connection that none but guests have used. */
  isGuest?: boolean;
}

/** The default of `heartbeat`. */
export const DEFAULT_HEARTBEAT_MS = 3000;
/** The default of `queueMegabytes`. */
export const DEFAULT_QUEUE_MEGABYTES = 32;
/** The smallest `packetSize`. */
export const LEAST_PACKET_SIZE = 220;

function hostAddressFrom(what: string, value: unknown): string {
  if (typeof value === 'string' && isIPv4(value.trim())) return value.trim();
  throw new GigeError('GIGE_BAD_OPTION', `${what} ${show(value)} is not an IPv4 address.`);
}

function pathFrom(what: string, value: unknown): string {
  if (typeof value === 'string') return value.trim();
  throw new GigeError('GIGE_BAD_OPTION', `${what} must be a path, not ${show(value)}.`);
}

type Checks = { [Name in keyof LinkOptions]-?: (what: string, value: unknown) => LinkOptions[Name] };

const CHECKS: Checks = {
  readOnly: booleanFrom,
  packetSize: (what, value) =>
    numberIn(what, value, { min: LEAST_PACKET_SIZE, max: MAX_PACKET_SIZE, whole: true }),
  bandwidth: (what, value) => numberIn(what, value, { min: 1, max: 100_000 }),
  streamPort: (what, value) => numberIn(what, value, { min: 1, max: 0xffff, whole: true }),
  hostAddress: hostAddressFrom,
  xmlFile: pathFrom,
  registerAccess: (what, value) => oneOf(what, value, ['auto', 'register', 'memory'] as const),
  swapBytes: booleanFrom,
  heartbeat: (what, value) => numberIn(what, value, { min: 500, max: 600_000, whole: true }),
  receiver: (what, value) => oneOf(what, value, ['auto', 'recvmmsg', 'dgram'] as const),
  queueMegabytes: (what, value) => numberIn(what, value, { min: 1, max: 4096 }),
};

/** The names of all `LinkOptions`. */
export const LINK_OPTIONS = Object.keys(CHECKS) as (keyof LinkOptions)[];

/** Checks options, or a bare address, and leaves out those that have their default. */
export function checkOptions(options: unknown): CheckedOptions {
  if (!isRecord(options)) return checkOptions({ address: options });
  onlyKeys('A camera', options, ['address', 'settings', ...LINK_OPTIONS]);
  const link: Record<string, unknown> = {};
  for (const name of LINK_OPTIONS) {
    if (isBlank(options[name]) || options[name] === 'auto') continue;
    const value = CHECKS[name](name, options[name]);
    // A default says nothing, so that it never overrules another client of the same camera.
    if (value !== false && value !== 'auto') link[name] = value;
  }
  const address = parseAddress(options.address);
  const recipe = isBlank(options.settings) ? {} : parseRecipe(options.settings);
  return { address, link, settings: isEmptyRecipe(recipe) ? undefined : recipe };
}

/** For a shared connection: the first client that gives an option decides it, and any that writes takes control. */
export function mergeLinkOptions(all: LinkOptions[]): LinkOptions {
  const merged: Record<string, unknown> = {};
  for (const name of LINK_OPTIONS) merged[name] = all.find((options) => name in options)?.[name];
  return { ...merged, readOnly: all.every(({ readOnly }) => readOnly) };
}
