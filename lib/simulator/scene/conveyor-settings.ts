// The layout of the conveyor, and what can be set on it. Browser-safe.
import { GigeError } from '../../common/errors';
import { booleanFrom, isRecord, numberIn, oneOf, onlyKeys, show } from '../../common/values';
import { OPTO_OUTPUTS } from '../../signals/cross-point';
import type { OptoOutput } from '../../signals/cross-point';

/** Distances along the belt, in pixels. */
export const BELT = {
  /** From part to part. */
  pitch: 800,
  /** How far a part is from the centre of the picture when it breaks the light barrier. */
  barrierToCentre: 200,
  partLength: 260,
} as const;

/** The defects that a faulty part can have. */
export const PART_FAULTS = ['missingHole', 'wrongColour', 'stain', 'chipped'] as const;
/** One of PART_FAULTS. */
export type PartFault = (typeof PART_FAULTS)[number];

/** The state of the conveyor that a user can set. */
export interface ConveyorSettings {
  running: boolean;
  partsPerSecond: number;
  /** The share of parts that are faulty. */
  faultShare: number;
  seed: number;
  /** Each part lies up to this many pixels off its place, along the belt and across it. */
  shift: number;
  /** Each part is turned by up to this many degrees either way. */
  turn: number;
  /** The text of a Data Matrix code on each part. If it is blank, the parts have none. */
  code: string;
  /** The light barrier drives opto input 1. */
  barrier: boolean;
  /** The output whose rising edge rejects the part that is in the gate. */
  gate: OptoOutput | 'off';
  /** How far past the centre of the picture a part enters the gate, in pixels. It stays for one pitch. */
  gateDistance: number;
  /** Where `advance` leaves its last part: half a pitch past the centre, or centred. */
  stopAt: 'gate' | 'camera';
  /** A belt that is stopped first carries the part that has broken the light barrier into the gate. */
  coast: boolean;
}

/** With `advance` the belt carries that many more parts past the camera, and then stops. */
export type ConveyorChanges = Partial<ConveyorSettings> & { advance?: number };

/** The conveyor of a new simulator. */
export const DEFAULT_CONVEYOR: Readonly<ConveyorSettings> = {
  running: true,
  partsPerSecond: 1,
  faultShare: 0.2,
  seed: 1,
  shift: 0,
  turn: 0,
  code: '',
  barrier: true,
  gate: 'optOut1',
  gateDistance: 0,
  stopAt: 'gate',
  coast: false,
};

/** A part that is turned and shifted further would lie on the rail. */
const MAX_SHIFT = 25;

/** A longer text would need modules too small to read. */
function codeFrom(name: string, value: unknown): string {
  const isText = typeof value === 'string' || typeof value === 'number';
  if (isText && /^[ -~]{0,12}$/.test(String(value))) return String(value);
  throw new GigeError('GIGE_BAD_OPTION', `${name} must be up to 12 ASCII characters, not ${show(value)}.`);
}

const PARSERS: Record<keyof ConveyorChanges, (name: string, value: unknown) => unknown> = {
  running: booleanFrom,
  partsPerSecond: (name, value) => numberIn(name, value, { min: 0.01, max: 200 }),
  faultShare: (name, value) => numberIn(name, value, { min: 0, max: 1 }),
  seed: (name, value) => numberIn(name, value, { min: 0, max: 0xffffffff, whole: true }),
  shift: (name, value) => numberIn(name, value, { min: 0, max: MAX_SHIFT }),
  turn: (name, value) => numberIn(name, value, { min: 0, max: 180 }),
  code: codeFrom,
  barrier: booleanFrom,
  gate: (name, value) => oneOf(name, value, [...OPTO_OUTPUTS, 'off']),
  gateDistance: (name, value) => numberIn(name, value, { min: 0, max: 100 * BELT.pitch, whole: true }),
  stopAt: (name, value) => oneOf(name, value, ['gate', 'camera']),
  coast: booleanFrom,
  advance: (name, value) => numberIn(name, value, { min: 1, max: 1e9, whole: true }),
};

/** Checks changes to the conveyor, or throws GIGE_BAD_OPTION. */
export function parseConveyor(input: unknown): ConveyorChanges {
  if (!isRecord(input)) {
    const message = `the conveyor takes an object such as {"partsPerSecond": 2}, not ${show(input)}.`;
    throw new GigeError('GIGE_BAD_OPTION', message);
  }
  onlyKeys('the conveyor', input, Object.keys(PARSERS));
  const given = Object.entries(input).filter(([, value]) => value !== undefined);
  const changes: ConveyorChanges = Object.fromEntries(
    given.map(([key, value]) => [key, PARSERS[key as keyof ConveyorChanges](key, value)]),
  );
  if (changes.advance && changes.running) {
    throw new GigeError('GIGE_BAD_OPTION', 'the conveyor cannot both keep running and stop after advance.');
  }
  return changes;
}

/** A part on the belt. */
export interface Part {
  /** Counts from 1. */
  id: number;
  faulty: boolean;
  fault?: PartFault;
  /** With `shift` or `turn`: how far it lies off its place, in pixels and in degrees clockwise. */
  offset?: { x: number; y: number; angle: number };
}
