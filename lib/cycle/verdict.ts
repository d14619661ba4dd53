// What a verdict says, and how a result becomes one.
import { isRecord } from '../common/values';

/** Why a part failed. docs/reference/cycle.md explains each. */
export type Reason =
  | 'inspection'
  | 'missing'
  | 'error'
  | 'late'
  | 'lost'
  | 'camera'
  | 'changeover'
  | 'job'
  | 'redeploy'
  | 'stop'
  | 'overflow';

/** A reason, with a sentence for people. */
export interface Failure {
  reason: Reason;
  text: string;
  /** The regions that did not pass. */
  regions?: string[];
}

/** The number that the PLC or the node gave a part, or the text that a message did. */
export type PartId = number | string;

/** A message that answers for a part. It may have come from anywhere, so nothing in it is trusted. */
type Result = Record<string, unknown>;

/** Whether a part failed for what it looks like, and not because the station could not judge it. */
export function wasJudged(failure?: Failure): boolean {
  return !failure || failure.reason === 'inspection' || failure.reason === 'missing';
}

/** The name of the job that judged, if the result gives one. */
export function jobOf({ inspection }: Result): string | undefined {
  return isRecord(inspection) && typeof inspection.job === 'string' ? inspection.job : undefined;
}

function errorFailure(error: unknown): Failure {
  const text = isRecord(error) ? error.message : error;
  const reason = isRecord(error) && error.code === 'GIGE_FRAME_LOST' ? 'lost' : 'error';
  return { reason, text: `Not judged: ${typeof text === 'string' ? text : 'an error was reported.'}` };
}

/** Undefined only for an inspection whose `pass` is `true`, without any error. */
export function failureOf({ inspection, error }: Result): Failure | undefined {
  if (error) return errorFailure(error);
  if (!isRecord(inspection)) return errorFailure('the part came back without msg.inspection.');
  if (inspection.error) return errorFailure(inspection.error);
  if (inspection.pass === true) return undefined;
  if (inspection.pass !== false) return errorFailure('msg.inspection.pass is neither true nor false.');
  if (inspection.found === false) return { reason: 'missing', text: 'The part was not found.' };
  const regions = Array.isArray(inspection.failed) ? inspection.failed.map(String) : [];
  const text = regions.length > 0 ? `Failed: ${regions.join(', ')}.` : 'The inspection failed.';
  return { reason: 'inspection', text, regions };
}
