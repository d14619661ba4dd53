// Finds what there is to show in a message. Any field may be missing or of another type.
import { randomUUID } from 'node:crypto';
import { isRecord } from '../../lib/common/values';
import { isPictureFile } from '../../lib/inspect';
import type { Subject } from '../../lib/inspect';
import { formatValue } from '../../lib/inspect/format-value';
import { subjectOf } from '../shared/frame-message';
import type { Message } from '../shared/input';
import type { Counters, RegionState } from './state';

const MOST_LETTERS = 400;
const MOST_ROWS = 100;

/** A picture that is encoded when a viewer first asks for it. */
export interface LazyPicture {
  id: string;
  /** The JPEG replaces it. */
  source: Subject;
  jpeg?: Promise<Buffer | undefined>;
  /** The JPEG that is marked as old. */
  oldJpeg?: Promise<Buffer | undefined>;
}

/** One verdict, of gige-cycle or of gige-inspect alone. */
export interface Part {
  id?: string;
  pass: boolean;
  /** What a fail is counted under. */
  reason: string;
  text: string;
  regions: RegionState[];
  product?: string;
  picture?: LazyPicture;
  isFromCycle: boolean;
  /** When gige-cycle gave the verdict, in epoch milliseconds. */
  time?: number;
}

const fieldsOf = (value: unknown): Record<string, unknown> => (isRecord(value) ? value : {});

/** A text or a number as a text of bounded length. Anything else, and a blank text, gives undefined. */
export function textOf(value: unknown): string | undefined {
  if (value === '' || (typeof value !== 'string' && typeof value !== 'number')) return undefined;
  const text = String(value);
  return text.length > MOST_LETTERS ? `${text.slice(0, MOST_LETTERS)}…` : text;
}

/** The message's overlay, or else its frame or picture file. Throws GIGE_BAD_FRAME with the cause. */
export function pictureOf(msg: Message): LazyPicture {
  const { annotated } = msg;
  const source = annotated instanceof Uint8Array && isPictureFile(annotated) ? annotated : subjectOf(msg);
  return { id: randomUUID(), source };
}

function regionOf([name, result]: [string, unknown]): RegionState {
  const { value, text, pass, unit, reason } = fieldsOf(result);
  // A result does not name its measure, but only lengths have a unit.
  const number = formatValue(typeof value === 'number' ? value : null, unit ? 'distance' : undefined);
  return {
    name: textOf(name) ?? '',
    text: textOf(text) ?? (reason && !value ? 'none' : [number, textOf(unit)].join(' ').trimEnd()),
    pass: pass === true,
  };
}

function whyFailed(inspection: Record<string, unknown>, regions: RegionState[]): [string, string] {
  if (inspection.error) return ['error', textOf(fieldsOf(inspection.error).message) ?? 'Not judged'];
  if (inspection.found === false) return ['missing', textOf(inspection.reason) ?? 'The part was not found.'];
  const failed = regions.filter(({ pass }) => !pass).map(({ name }) => name);
  return ['inspection', textOf(failed.join(', ')) ?? ''];
}

/** The part that a message is about, if it has msg.verdict or msg.inspection. The verdict decides. */
export function partOf(msg: Message): Part | undefined {
  const isFromCycle = isRecord(msg.verdict);
  if (!isFromCycle && !isRecord(msg.inspection)) return undefined;
  const [verdict, inspection] = [fieldsOf(msg.verdict), fieldsOf(msg.inspection)];
  const pass = (isFromCycle ? verdict : inspection).pass === true;
  const regions = Object.entries(fieldsOf(inspection.regions)).map(regionOf);
  const [reason, text] = whyFailed(inspection, regions);
  const part: Part = {
    id: textOf(verdict.part),
    pass,
    reason: textOf(verdict.reason) ?? reason,
    text: pass ? '' : (textOf(verdict.text) ?? textOf(verdict.reason) ?? text),
    regions: regions.slice(0, MOST_ROWS),
    product: textOf(verdict.job) ?? textOf(inspection.job),
    isFromCycle,
    time: Number.isFinite(verdict.time) ? Number(verdict.time) : undefined,
  };
  try {
    part.picture = pictureOf(msg);
  } catch {
    // A part whose frame is missing or damaged has failed for that, and its verdict says so.
  }
  return part;
}

/** The counters of gige-cycle, if the message has them. */
export function countersOf({ counters }: Message): Counters | undefined {
  if (!isRecord(counters)) return undefined;
  const count = (value: unknown): number => (Number.isFinite(value) ? Number(value) : 0);
  const countsIn = (counts: unknown): Record<string, number> => {
    const rows = Object.entries(fieldsOf(counts)).slice(0, MOST_ROWS);
    return Object.fromEntries(rows.map(([name, value]) => [name, count(value)]));
  };
  return {
    parts: count(counters.parts),
    passed: count(counters.passed),
    failed: count(counters.failed),
    reasons: countsIn(counters.reasons),
    regions: countsIn(counters.regions),
  };
}
