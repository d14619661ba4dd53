import { GigeError } from '../common/errors';
import type { ErrorCode } from '../common/errors';

/** The exit codes. Scripts depend on them, and docs/reference/cli.md lists them. */
export const Exit = {
  Success: 0,
  Failure: 1,
  Usage: 2,
  Unreachable: 3,
  InUse: 4,
  Refused: 5,
  NoImage: 6,
  File: 7,
  ProblemsFound: 8,
} as const;

const CODES: [number, ErrorCode[]][] = [
  [Exit.Usage, ['GIGE_BAD_OPTION', 'GIGE_BAD_ADDRESS', 'GIGE_BAD_ACTION']],
  [Exit.Unreachable, ['GIGE_NOT_FOUND', 'GIGE_UNREACHABLE', 'GIGE_NOT_CONNECTED']],
  [Exit.Unreachable, ['GIGE_TIMEOUT', 'GIGE_NETWORK']],
  [Exit.InUse, ['GIGE_IN_USE']],
  [Exit.Refused, ['GIGE_REFUSED', 'GIGE_UNSUPPORTED', 'GIGE_UNKNOWN_FEATURE', 'GIGE_UNAVAILABLE']],
  [Exit.Refused, ['GIGE_LOCKED', 'GIGE_READ_ONLY', 'GIGE_NOT_READABLE', 'GIGE_NOT_WRITABLE']],
  [Exit.Refused, ['GIGE_BAD_VALUE', 'GIGE_OUT_OF_RANGE']],
  [Exit.NoImage, ['GIGE_NO_IMAGE', 'GIGE_FRAME_LOST', 'GIGE_BAD_FRAME', 'GIGE_NO_MATCH']],
  [Exit.File, ['GIGE_FILE', 'GIGE_BAD_RECIPE', 'GIGE_BAD_JOB']],
];

/** A mistake in the command line. It is printed with a pointer to the help. */
export class UsageError extends GigeError {
  constructor(message: string) {
    super('GIGE_BAD_OPTION', message);
  }
}

/** Returns the exit code for an error. */
export function exitCodeOf({ code }: GigeError): number {
  return CODES.find(([, codes]) => codes.includes(code))?.[0] ?? Exit.Failure;
}
