import { didYouMean } from '../common/suggest';
import { show } from '../common/values';
import { UsageError } from './exit-codes';
import type { Terminal } from './terminal';

/** A command-line option. */
export interface Flag {
  help: string;
  /** What it takes, as the help shows it. Without this the flag is a switch. */
  value?: string;
  short?: string;
  repeats?: boolean;
}

/** What a command is run with. */
export interface Call {
  operands: string[];
  has: (flag: string) => boolean;
  value: (flag: string) => string | undefined;
  values: (flag: string) => string[];
  terminal: Terminal;
  /** Aborted by Ctrl-C, by SIGTERM and when the reader of the output has gone. */
  signal: AbortSignal;
}

/** A subcommand of `gige`, with its help. */
export interface Command {
  /** The operands, as the help shows them: `[X]` is optional and `X...` repeats. */
  operands: string;
  details: string;
  flags: Record<string, Flag>;
  examples: string[];
  /** Gives the exit code, or nothing for success. */
  run(call: Call): Promise<number | void>;
}

/** The options that every command takes. */
export const COMMON_FLAGS: Record<string, Flag> = {
  json: { help: 'print the result, or the error, as JSON' },
  progress: { help: 'show progress on stderr although it is no terminal' },
  quiet: { short: 'q', help: 'show no progress and no hints' },
  help: { short: 'h', help: 'show this help' },
};

interface Words {
  operands: string[];
  flags: Map<string, string[]>;
}

/** Parses a command's arguments. Node's parseArgs would take the typo `-output` for `-o utput`. */
export function parseWords(words: string[], command: Command): Words {
  const known = new Map(Object.entries({ ...command.flags, ...COMMON_FLAGS }));
  const parsed: Words = { operands: [], flags: new Map() };
  const rest = [...words];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (word === '--') {
      parsed.operands.push(...rest.splice(0));
    } else if (!/^-./.test(word)) {
      parsed.operands.push(word);
    } else {
      const [, typed = '', attached] = /^([^=]*)(?:=(.*))?$/s.exec(word)!;
      const [name, flag] = findFlag(typed, known);
      const earlier = parsed.flags.get(name) ?? [];
      if (earlier.length > 0 && flag.value && !flag.repeats)
        throw new UsageError(`--${name} is given twice.`);
      parsed.flags.set(name, [...earlier, valueOf(name, flag, attached, rest)]);
    }
  }
  checkOperands(parsed.operands, command.operands);
  return parsed;
}

function findFlag(typed: string, known: Map<string, Flag>): [string, Flag] {
  for (const [name, flag] of known) {
    if (typed === `--${name}` || (flag.short && typed === `-${flag.short}`)) return [name, flag];
  }
  const names = [...known.keys()].map((name) => `--${name}`);
  const long = typed.replace(/^-+/, '--');
  const begun = long.length > 3 ? names.find((name) => name.startsWith(long)) : undefined;
  throw new UsageError(`there is no option ${show(typed)}.${didYouMean(begun ?? long, names)}`);
}

function valueOf(name: string, flag: Flag, attached: string | undefined, rest: string[]): string {
  if (!flag.value) {
    if (attached !== undefined) throw new UsageError(`--${name} takes no value.`);
    return '';
  }
  const value = attached ?? (rest[0]?.startsWith('--') ? undefined : rest.shift());
  if (!value) throw new UsageError(`--${name} needs a value: --${name} ${flag.value}.`);
  return value;
}

function checkOperands(operands: string[], usage: string): void {
  const names = usage.split(' ').filter(Boolean);
  const missing = names[operands.length];
  if (missing && !missing.startsWith('[')) throw new UsageError(`${missing.replace('...', '')} is missing.`);
  if (operands.length > names.length && !usage.includes('...')) {
    throw new UsageError(`${show(operands[names.length])} is one word too many.`);
  }
  // Usually a shell variable that was not set.
  if (operands.some((word) => word.trim() === '')) throw new UsageError('one of the words is empty.');
}
