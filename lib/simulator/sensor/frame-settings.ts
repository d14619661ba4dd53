// Works out the timing, brightness and geometry of a frame from the registers.
import type { Environment } from '../environment';
import { SENSOR } from '../models';
import type { Registers } from '../registers';
import { formatByCode, mirrored } from './wire-formats';
import type { WireFormat } from './wire-formats';
import { NS_PER_S, NS_PER_US } from '../timeline';

/** The period of the pixel clock. */
export const PIXEL_NS = 25;
/** The time of one sensor line. */
export const LINE_NS = 864 * PIXEL_NS;
/** The exposure, in lines, at which white reaches the 100% level without gain. */
export const NOMINAL_LINES = 92;
/** The covered pixels that OBTransferMode adds to the picture. */
export const OPTICAL_BLACK = { columns: 16, rows: 6 } as const;

/** Values of the trigger mode register. */
export const Mode = {
  Continuous: 0,
  Edge: 1,
  PulseWidth: 2,
  Sequence: 9,
  DelayedEdge: 17,
  DelayedPulseWidth: 18,
} as const;
/** Values of the shutter mode register. */
export const Shutter = { Preset: 0, Lines: 1, Absolute: 4 } as const;
/** Values of the test image register. */
export const TestImage = { Off: 0, HorizontalRamp: 4, VerticalRamp: 5, MovingRamp: 6 } as const;
/** Values of ExposureAuto. */
export const Auto = { Off: 0, Once: 1, Continuous: 2 } as const;
/** The preset shutter times as fractions of a second, from preset 1. */
export const PRESETS = [100, 250, 500, 1000, 2000, 4000, 8000, 10_000, 20_000];
/** How many steps a sequence can have. */
export const SEQUENCE_STEPS = 10;
/** The colours that have a gain of their own. */
export const COLOURS = ['Red', 'Green', 'Blue'] as const;

const DB_PER_GAIN_STEP = 0.0358;
const STANDARD_BLANK_LINES = 17.5;

interface Scan {
  rows: number;
  /** Line times from one frame to the next. */
  lines: number;
}
/** By the value of the partial scan register. The half line gives the manual's 90.5 frames a second. */
const SCANS: Scan[] = [
  { rows: 494, lines: 511.5 },
  { rows: 326, lines: 360 },
  { rows: 246, lines: 290 },
  { rows: 122, lines: 181 },
  { rows: 62, lines: 128 },
];
const BINNED: Scan = { rows: 247, lines: 320 };

interface Window {
  width: number;
  height: number;
  offsetX: number;
  offsetY: number;
}

interface Timing {
  exposureNs: number;
  readoutNs: number;
  /** From frame to frame in continuous mode. */
  periodNs: number;
}

/** All that decides how one frame is exposed and read out. */
export interface FrameSettings extends Window, Timing {
  format: WireFormat;
  /** The sensor row of the scan's first line; negative where optical black comes first. */
  firstRow: number;
  binning: number;
  mirror: boolean;
  testImage: number;
  /** Factors for red, green and blue. Mono takes that of green. */
  gains: number[];
  /** The black level, on a scale to 1023. */
  black: number;
  /** Lines with FVAL high. */
  scanRows: number;
}

function scanOf(registers: Registers): Scan {
  return registers.get('binning') === 2 ? BINNED : SCANS[registers.get('partialScan')]!;
}

function blackRows(registers: Registers): number {
  return registers.get('opticalBlack') && scanOf(registers) === SCANS[0] ? OPTICAL_BLACK.rows : 0;
}

/** The value of WidthMax. */
export function widthMax(registers: Registers): number {
  return SENSOR.width + registers.get('opticalBlack') * OPTICAL_BLACK.columns;
}

/** The value of HeightMax. */
export function heightMax(registers: Registers): number {
  return scanOf(registers).rows + blackRows(registers);
}

/** The longest exposure of the current scan mode, in lines. */
export function exposureLinesMax(registers: Registers): number {
  return Math.floor(scanOf(registers).lines);
}

function exposureLines(registers: Registers): number {
  const linesIn = (ns: number): number => Math.floor(ns / LINE_NS);
  const shutter = registers.get('shutterMode');
  if (shutter === Shutter.Lines) return registers.get('exposureLines');
  if (shutter === Shutter.Absolute) return linesIn(registers.get('exposureUs') * NS_PER_US);
  const preset = PRESETS[registers.get('presetShutter') - 1];
  return preset === undefined ? Infinity : linesIn(NS_PER_S / preset);
}

/** A sequence step may have been written for a larger scan, so it is cut to fit. */
function windowOf(registers: Registers, prefix: string): Window {
  const get = (field: string): number => registers.get(prefix + field);
  const width = Math.min(get('width'), widthMax(registers));
  const height = Math.min(get('height'), heightMax(registers));
  const offsetX = Math.min(get('offsetX'), widthMax(registers) - width);
  const offsetY = Math.min(get('offsetY'), (heightMax(registers) - height) & ~1);
  return { width, height, offsetX, offsetY };
}

function timingOf(registers: Registers, prefix: string): Timing {
  const lines = prefix ? registers.get(`${prefix}exposureLines`) : exposureLines(registers);
  const readoutNs = scanOf(registers).lines * LINE_NS;
  return {
    exposureNs: Math.max(2, Math.min(lines, exposureLinesMax(registers))) * LINE_NS,
    readoutNs,
    periodNs: readoutNs * 2 ** registers.get('rateDivider'),
  };
}

/** The standard camera times exposure freely, and reads only the lines of its window. */
function standardTimingOf(registers: Registers): Timing {
  const exposureNs = registers.get('exposureUs') * NS_PER_US;
  const readoutNs = (registers.get('height') + STANDARD_BLANK_LINES) * LINE_NS;
  const asked = registers.get('rateEnable')
    ? Math.round((1000 * NS_PER_S) / registers.get('rateMilliHz'))
    : 0;
  return { exposureNs, readoutNs, periodNs: Math.max(readoutNs, exposureNs, asked) };
}

/** Reads the settings of the next frame. `step` counts from 0, and is given in sequence mode only. */
export function frameSettingsFrom(
  registers: Registers,
  { setup, faults }: Environment,
  step?: number,
): FrameSettings {
  const prefix = step === undefined ? '' : `step${step}.`;
  const standard = setup.generation === 'standard';
  const window = windowOf(registers, prefix);
  const scanRows = standard ? window.height : scanOf(registers).rows;
  const binning = registers.get('binning');
  const format = formatByCode(registers.get('pixelFormat'));
  const mirror = faults.mirror || registers.get('reverseX') === 1;
  const decibels = (colour: string): number =>
    standard
      ? (registers.get('gainAll') + registers.get(`gain${colour}`)) / 100
      : registers.get(`${prefix}gain`) * DB_PER_GAIN_STEP;
  // A partial scan is centred on an even row, so that it stays RG; a GB format starts a line later.
  const centred = ((SENSOR.height - scanOf(registers).rows * binning) / 2) & ~1;
  const timing = standard ? standardTimingOf(registers) : timingOf(registers, prefix);
  if (setup.replay) timing.periodNs = Math.round((1000 * NS_PER_S) / registers.get('replayMilliHz'));
  return {
    ...window,
    ...timing,
    format: mirror ? mirrored(format) : format,
    firstRow: centred - blackRows(registers) + (format.colour === 'BayerGB' ? 1 : 0),
    binning,
    mirror,
    testImage: faults.ramp ? TestImage.HorizontalRamp : registers.get('testImage'),
    gains: COLOURS.map((colour) => 10 ** (decibels(colour) / 20)),
    black: registers.get('blackLevel'),
    scanRows,
  };
}
