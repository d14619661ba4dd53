// The ways in which a camera family can differ from the standard's feature names (SFNC).
import type { FeatureValue } from '../genicam';

/** A feature that holds a quantity. With none of `step`, `unity` and `perEntry`, errors only point to it. */
export interface Scale {
  feature: string;
  /** What the feature does, for the error, where it is not the quantity in unknown steps. */
  effect?: string;
  /** Tested against DeviceModelName, where one description serves models with different scales. */
  model?: RegExp;
  /** What one step of the feature is worth in the quantity's unit. */
  step?: number;
  /** For a gain that is a factor: the value that means 0 dB. */
  unity?: number;
  /** For an enumeration: what an entry is worth in the quantity's unit. */
  perEntry?: (entry: string, code: number) => number;
}

/** `rising` and `falling` start a timed exposure; `high` and `low` expose for as long as the level lasts. */
export type TriggerKind = 'free' | 'software' | 'rising' | 'falling' | 'high' | 'low';

/** How to put a camera that has no TriggerMode into one kind of triggering. */
export interface TriggerSetting {
  /** The entries of the mode feature that mean this kind. One that the camera already holds is kept. */
  entries: RegExp;
  /** The entry to write, if not the first that matches. */
  prefer?: string;
  /** Selects the mode where the mode feature is read-only. */
  command?: string;
  /** Other features that the kind needs. */
  also?: Record<string, FeatureValue>;
}

/** The triggers of a camera that has no TriggerMode. */
export interface TriggerTable {
  /** The enumeration that holds the mode. */
  feature: string;
  kinds: Partial<Record<TriggerKind, TriggerSetting>>;
  /** The name of the trigger input, for reports. */
  input: string;
  /** A user output whose rising edge is the software trigger, in place of a command. */
  softLine?: string;
}

/** The features of the I/O lines. */
export interface LineNames {
  selector: string;
  source: string;
  inverter: string;
  /** The entry of `inverter` that inverts, if it is an enumeration. */
  inverted: string;
  /** The entry of `source` with which an output shows a user output of its own. */
  ownSource: string;
  /** The level of a user output. The line selector or UserOutputSelector governs it. */
  value: string;
  /** The entries of `selector` that are pins, where it also lists internal signals. */
  pins?: RegExp;
  /** A bit field of the input levels, and the bit of the first line in it. */
  inputBits: string;
  firstInputBit: number;
  /** Lists the inputs, where `selector` lists only the outputs. */
  inputSelector?: string;
  /** A bit field that holds the level of each output's own user output. */
  outputBits?: string;
  /** Features that each hold one user output, which reaches a pin only through a route. */
  userOutputs?: RegExp;
  /** What else an output without `source` needs to show the exposure. */
  strobe?: Record<string, FeatureValue>;
}

/** What a family does differently. */
export interface Traits {
  /** By standard name: ExposureTime in µs, Gain in dB or AcquisitionFrameRate in Hz. */
  scales?: Record<string, Scale[]>;
  trigger?: TriggerTable;
  /** There is one trigger, and TriggerSelector is a setting of it: moving the selector changes the camera. */
  hasOneTrigger?: boolean;
  /** Written beside TriggerMode. */
  withTriggerMode?: Record<'on' | 'off', Record<string, string>>;
  /** A pulse width is taken during a level, although edges are offered too. */
  widthNeedsLevel?: boolean;
  lines?: Partial<LineNames>;
}

/** A description belongs to a family if all that is given of `vendor`, `feature` and `without` holds. */
export interface Family extends Traits {
  name: string;
  vendor?: RegExp;
  /** A feature that the description has. */
  feature?: string;
  /** A feature that it lacks. */
  without?: string;
}
