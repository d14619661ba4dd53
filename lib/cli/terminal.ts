/** Control characters drive a terminal, and the bidirectional marks reorder what it shows. */
const UNSAFE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const ERASE_LINE = '\r\x1b[K';
const REDRAW_MS = 100;
const LOG_EVERY_MS = 1000;
const TEXT_COLUMNS = 100;

const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** One line that is safe to print, whatever a camera put in it. */
function printable(text: string): string {
  return text.replace(/[\t\r\n]+/g, ' ').replace(UNSAFE, escaped);
}

/** Returns JSON that is safe to print: it also escapes DEL and the C1 controls. */
export function safeJson(value: unknown, indent = 2): string {
  return JSON.stringify(value, null, indent).replace(UNSAFE, (found) =>
    found === '\n' ? found : escaped(found),
  );
}

/** Rows as lines with aligned columns. A cell wider than `widest` pushes its own row only. */
export function columns(rows: string[][], widest = 48): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths: number[] = [];
  for (const row of cells) {
    for (const [index, { length }] of row.entries())
      widths[index] = Math.max(widths[index] ?? 0, length > widest ? 0 : length);
  }
  return cells.map((row) =>
    row
      .map((cell, index) => cell.padEnd(widths[index]!))
      .join('  ')
      .trimEnd(),
  );
}

/** Prose as lines that fit a terminal, the first led by `lead` and the others indented as far. */
export function wrap(text: string, lead = ''): string[] {
  const width = Math.max(30, Math.min(process.stdout.columns || TEXT_COLUMNS, TEXT_COLUMNS) - lead.length);
  const lines = printable(text).match(new RegExp(`\\S.{0,${width - 1}}(?= |$)|\\S+`, 'g')) ?? [];
  return lines.map((line, index) => (index === 0 ? lead : ' '.repeat(lead.length)) + line);
}

/** All output of a command. Results go to stdout; progress, hints and errors to stderr. */
export class Terminal {
  readonly json: boolean;
  private readonly quiet: boolean;
  private readonly progressAs: 'one line' | 'log' | 'nothing';
  private drawn = false;
  private last = { step: '', at: -Infinity };

  constructor({ json, progress, quiet }: Record<'json' | 'progress' | 'quiet', boolean>) {
    this.json = json;
    this.quiet = quiet;
    const isTerminal = process.stderr.isTTY && process.env.TERM !== 'dumb';
    this.progressAs = quiet ? 'nothing' : isTerminal ? 'one line' : progress ? 'log' : 'nothing';
  }

  /** The result: `data` under --json, else `lines`. */
  result(data: unknown, lines: string[]): void {
    if (this.json) this.write(process.stdout, [safeJson(data)]);
    else this.print(lines);
  }

  /** One of several results of a command that keeps running: a line of JSON each. */
  event(data: unknown, line: string): void {
    this.write(process.stdout, [this.json ? safeJson(data, 0) : printable(line)]);
  }

  print(lines: string[]): void {
    this.write(process.stdout, lines.map(printable));
  }

  /** Resolves once the reader has taken `bytes`, or has gone. */
  async bytes(bytes: Uint8Array | string): Promise<void> {
    this.clearProgress();
    await new Promise((resolve) => process.stdout.write(bytes, resolve));
  }

  hint(text: string): void {
    if (!this.quiet) this.warn(text);
  }

  warn(text: string): void {
    this.write(process.stderr, [printable(text)]);
  }

  /** A new `step` always shows; a new `detail` of the same step only now and then. */
  progress(step: string, detail = ''): void {
    if (this.progressAs === 'nothing') return;
    const now = performance.now();
    const rest = this.progressAs === 'log' ? LOG_EVERY_MS : REDRAW_MS;
    if (step === this.last.step && now - this.last.at < rest) return;
    this.last = { step, at: now };
    const text = printable(`${step}${detail && `: ${detail}`}...`);
    this.drawn = this.progressAs === 'one line';
    const room = (process.stderr.columns || TEXT_COLUMNS) - 1;
    process.stderr.write(this.drawn ? ERASE_LINE + text.slice(0, room) : `${text}\n`);
  }

  clearProgress(): void {
    if (this.drawn) process.stderr.write(ERASE_LINE);
    this.drawn = false;
  }

  private write(stream: NodeJS.WriteStream, lines: string[]): void {
    this.clearProgress();
    if (lines.length > 0) stream.write(`${lines.join('\n')}\n`);
  }
}

/** Formats a count as `1 frame` or `2 frames`. */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
