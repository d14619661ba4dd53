/** The stable values of `error.code`. docs/reference/errors.md explains each. */
export type ErrorCode =
  // Reaching the camera
  | 'GIGE_BAD_ADDRESS'
  | 'GIGE_NOT_FOUND'
  | 'GIGE_UNREACHABLE'
  | 'GIGE_IN_USE'
  | 'GIGE_NOT_CONNECTED'
  | 'GIGE_READ_ONLY'
  | 'GIGE_TIMEOUT'
  | 'GIGE_REFUSED'
  | 'GIGE_PROTOCOL'
  | 'GIGE_NETWORK'
  | 'GIGE_CLOSED'
  // Features, recipes and plans
  | 'GIGE_BAD_DESCRIPTION'
  | 'GIGE_UNKNOWN_FEATURE'
  | 'GIGE_UNAVAILABLE'
  | 'GIGE_NOT_READABLE'
  | 'GIGE_NOT_WRITABLE'
  | 'GIGE_LOCKED'
  | 'GIGE_BAD_VALUE'
  | 'GIGE_OUT_OF_RANGE'
  | 'GIGE_BAD_RECIPE'
  | 'GIGE_PASSED_OVER'
  | 'GIGE_BAD_PLAN'
  | 'GIGE_CONFLICT'
  // Frames
  | 'GIGE_NO_IMAGE'
  | 'GIGE_FRAME_LOST'
  | 'GIGE_BAD_FRAME'
  | 'GIGE_NOT_TAUGHT'
  | 'GIGE_NO_MATCH'
  | 'GIGE_BAD_JOB'
  // Anywhere
  | 'GIGE_BAD_ACTION'
  | 'GIGE_BAD_OPTION'
  | 'GIGE_UNSUPPORTED'
  | 'GIGE_QUEUE_FULL'
  | 'GIGE_LIMIT'
  | 'GIGE_FILE'
  | 'GIGE_INTERNAL';

/** What an error may carry besides its code and message. */
interface ErrorDetails {
  status?: number;
  setting?: string;
  owners?: string[];
}

/** An error as plain data, for crossing threads and for messages. */
export interface ErrorData extends ErrorDetails {
  code: ErrorCode;
  message: string;
}

function detailsOf({ status, setting, owners }: ErrorDetails): ErrorDetails {
  const details = Object.entries({ status, setting, owners });
  return Object.fromEntries(details.filter(([, value]) => value !== undefined));
}

/** The class of every error that this package throws. */
export class GigeError extends Error {
  override readonly name = 'GigeError';
  /** The kind of error. Unlike the message, it is the same in every release. */
  readonly code: ErrorCode;
  /** The GVCP status with which the camera refused a command. */
  declare readonly status?: number;
  /** The key of a recipe that is at fault, as the recipe spells it. */
  declare readonly setting?: string;
  /** The two nodes that a GIGE_CONFLICT is between. */
  declare readonly owners?: string[];

  constructor(code: ErrorCode, message: string, details: ErrorDetails & { cause?: unknown } = {}) {
    super(message, details.cause === undefined ? undefined : { cause: details.cause });
    this.code = code;
    Object.assign(this, detailsOf(details));
  }
}

/** Returns the message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Whether `error` is a GigeError with one of the codes. */
export function hasCode(error: unknown, ...codes: ErrorCode[]): error is GigeError {
  return error instanceof GigeError && codes.includes(error.code);
}

/** True when the link is at fault and not the request, so that trying the next feature is pointless. */
export function isLinkError(error: unknown): boolean {
  return hasCode(error, 'GIGE_UNREACHABLE', 'GIGE_NOT_CONNECTED', 'GIGE_NETWORK', 'GIGE_CLOSED');
}

/** Resolves to undefined if the camera refuses or lacks something. A lost connection still throws. */
export async function ignoreRefusal<Result>(work: Promise<Result>): Promise<Result | undefined> {
  try {
    return await work;
  } catch (error) {
    if (isLinkError(error)) throw error;
    return undefined;
  }
}

/** Returns a GigeError as it is, and wraps anything else as GIGE_INTERNAL. */
export function toGigeError(error: unknown): GigeError {
  return error instanceof GigeError
    ? error
    : new GigeError('GIGE_INTERNAL', messageOf(error), { cause: error });
}

/** Returns the same error, with the camera or feature that it is about before its message. */
export function about(subject: string, error: unknown): GigeError {
  const original = toGigeError(error);
  if (original.message.startsWith(`${subject}: `)) return original;
  return new GigeError(original.code, `${subject}: ${original.message}`, original);
}

/** Converts anything that was thrown to plain data. */
export function toErrorData(error: unknown): ErrorData {
  const original = toGigeError(error);
  return { code: original.code, message: original.message, ...detailsOf(original) };
}

/** Rebuilds an error from its plain data. */
export function fromErrorData({ code, message, ...details }: ErrorData): GigeError {
  return new GigeError(code, message, details);
}
