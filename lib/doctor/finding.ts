type Check =
  | 'discovery'
  | 'reverse-path'
  | 'subnet'
  | 'control'
  | 'mtu'
  | 'socket-buffer'
  | 'stream'
  | 'link-budget'
  | 'packages';

/** A `problem` costs frames or the camera now. A `warning` may, and `skipped` could not be checked. */
export type Level = 'ok' | 'skipped' | 'warning' | 'problem';

/** One way to fix a finding; each is enough by itself. */
export interface Remedy {
  /** What to do. */
  text: string;
  /** A shell command that does it. It holds no text that a camera chose. */
  command?: string;
}

/** A remedy, or only its text. */
export type Advice = Remedy | string;

/** The result of one check. */
export interface Finding {
  /** Which check it is. */
  check: Check;
  /** How serious it is. */
  level: Level;
  /** A camera, a network port, or `This machine`. */
  subject: string;
  /** What was found. */
  message: string;
  /** The ways to fix it. */
  remedies: Remedy[];
}

/** The subject of findings that are about no camera or port. */
export const THIS_MACHINE = 'This machine';

/** Returns a function that makes the findings of one check. */
export function reporter(check: Check, subject: string) {
  return (level: Level, message: string, ...given: Advice[]): Finding => {
    const remedies = given.map((remedy) => (typeof remedy === 'string' ? { text: remedy } : remedy));
    return { check, level, subject, message, remedies };
  };
}

/** Quotes text as one shell word. */
export function shellQuote(word: string): string {
  return /^[\w./=:@-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
