// The options that a simulator is started with, and their checks.
import { randomBytes } from 'node:crypto';
import { isIPv4 } from 'node:net';
import { resolve } from 'node:path';
import { GigeError } from '../common/errors';
import { booleanFrom, isRecord, numberIn, oneOf, onlyKeys, show } from '../common/values';
import { formatMac, parseMac } from '../gvcp/addresses';
import { parseFaults } from './faults';
import type { FaultChanges, Faults } from './faults';
import { parseReplayRate } from './replay/rate';
import { parseConveyor } from './scene/conveyor-settings';
import type { ConveyorChanges } from './scene/conveyor-settings';

/** The cameras that can be simulated: colour and mono. */
export const MODELS = ['CB-030GE', 'CM-030GE'] as const;
/** The sets of feature names that the XML can have. */
export const GENERATIONS = ['older', 'newer', 'standard'] as const;
/** One of MODELS. */
export type Model = (typeof MODELS)[number];
/** One of GENERATIONS. */
export type Generation = (typeof GENERATIONS)[number];

/** The options of `startSimulator`. */
export interface SimulatorOptions {
  /** The colour model CB-030GE, which is the default, or the mono CM-030GE. */
  model?: Model;
  /** An IPv4 address of this machine; 127.0.0.1 by default. */
  address?: string;
  /** The UDP port. The default, 0, takes a free one. Other programs look for cameras on 3956. */
  port?: number;
  /** The serial number, of at most 15 bytes; by default it is made from the MAC. */
  serial?: string;
  /** Random by default. */
  mac?: string;
  /** The camera's user-defined name, of at most 15 bytes. */
  userName?: string;
  /** The feature names in the XML: JAI's `older` or `newer` ones, or the `standard` ones of another make. */
  generation?: Generation;
  /** Moves every register whose address the manual does not give. */
  relocate?: boolean;
  /** The faults to start with: see FAULTS. */
  faults?: FaultChanges;
  /** Changes to the default conveyor. */
  conveyor?: ConveyorChanges;
  /** Emits `frame`, with a checksum, for each frame. */
  record?: boolean;
  /** A folder whose pictures are sent in place of the conveyor's. The model then follows the first of them. */
  replay?: string;
  /** The pictures a second of a replay that has no trigger. */
  replayRate?: number;
}

/** The options after they have been checked and given their defaults. */
export type Setup = Required<Omit<SimulatorOptions, 'faults'>> & { faults: Partial<Faults> };

const JAI_MAC_PREFIX = [0x00, 0x0c, 0xdf];
/** Locally administered, so that it is no vendor's. */
const OWN_MAC_PREFIX = [0x02, 0x67, 0x66];
const LONGEST_NAME = 15;

function nameFrom(what: string, value: unknown): string {
  if (typeof value === 'string' && Buffer.byteLength(value) <= LONGEST_NAME) return value;
  const message = `${what} must be text of at most ${LONGEST_NAME} bytes, not ${show(value)}.`;
  throw new GigeError('GIGE_BAD_OPTION', message);
}

/** Checks an address for the simulator, or throws GIGE_BAD_ADDRESS. */
export function addressFrom(value: unknown): string {
  if (typeof value === 'string' && isIPv4(value) && value !== '0.0.0.0') return value;
  const message = `the simulator needs one IPv4 address of this machine, such as 127.0.0.1, not ${show(value)}.`;
  throw new GigeError('GIGE_BAD_ADDRESS', message);
}

function macFrom(value: unknown, generation: Generation): Buffer {
  const prefix = generation === 'standard' ? OWN_MAC_PREFIX : JAI_MAC_PREFIX;
  if (value === undefined) return Buffer.from([...prefix, ...randomBytes(3)]);
  const mac = typeof value === 'string' ? parseMac(value) : undefined;
  if (mac) return mac;
  throw new GigeError('GIGE_BAD_OPTION', `mac must be such as 00:0c:df:03:12:34, not ${show(value)}.`);
}

function folderFrom(value: unknown): string {
  if (typeof value === 'string') return value && resolve(value);
  throw new GigeError('GIGE_BAD_OPTION', `replay must be the path of a folder, not ${show(value)}.`);
}

/** Checks the options, and fills in the defaults. */
export function parseOptions(options: unknown): Setup {
  if (!isRecord(options)) {
    const message = `the simulator's options must be an object, not ${show(options)}.`;
    throw new GigeError('GIGE_BAD_OPTION', message);
  }
  const generation = oneOf('generation', options.generation ?? 'older', GENERATIONS);
  const mac = macFrom(options.mac, generation);
  const setup: Setup = {
    model: oneOf('model', options.model ?? 'CB-030GE', MODELS),
    address: addressFrom(options.address ?? '127.0.0.1'),
    port: numberIn('port', options.port ?? 0, { min: 0, max: 0xffff, whole: true }),
    serial: nameFrom('serial', options.serial ?? `SIM${mac.toString('hex', 3).toUpperCase()}`),
    mac: formatMac(mac),
    userName: nameFrom('userName', options.userName ?? ''),
    generation,
    relocate: booleanFrom('relocate', options.relocate ?? (process.env.GIGE_SIMULATOR_RELOCATE || false)),
    faults: parseFaults(options.faults ?? {}),
    conveyor: parseConveyor(options.conveyor ?? {}),
    record: booleanFrom('record', options.record ?? false),
    replay: folderFrom(options.replay ?? ''),
    replayRate: parseReplayRate(options.replayRate),
  };
  onlyKeys('the simulator', options, Object.keys(setup));
  return setup;
}
