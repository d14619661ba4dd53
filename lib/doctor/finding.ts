export type Check =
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

/** One way to mend a finding; each is enough by itself. */
export interface Remedy {
  text: string;
  /** For a shell. It holds no text that a camera chose. */
  command?: string;
}

export interface Finding {
  check: Check;
  level: Level;
  /** A camera, a network port, or `This machine`. */
  subject: string;
  message: string;
  remedies: Remedy[];
}

export const THIS_MACHINE = 'This machine';

export function reporter(check: Check, subject: string) {
  return (level: Level, message: string, ...remedies: Remedy[]): Finding => ({
    check,
    level,
    subject,
    message,
    remedies,
  });
}

/** A port's name as one shell word. */
export function quoted(word: string): string {
  return /^[\w./=:@-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
