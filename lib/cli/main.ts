#!/usr/bin/env node
// The `gige` command: picks the command, and turns signals and errors into exit codes.
import { readFileSync } from 'node:fs';
import { constants } from 'node:os';
import { join } from 'node:path';
import { toErrorData, toGigeError } from '../common/errors';
import { didYouMean } from '../common/suggest';
import { show } from '../common/values';
import { parseWords } from './command';
import { COMMANDS, SYNONYMS } from './commands';
import { Exit, exitCodeOf, UsageError } from './exit-codes';
import { commandHelp, overview } from './help';
import { Terminal } from './terminal';

/** On Windows, Ctrl-C is SIGINT, Ctrl-Break is SIGBREAK, and closing the console is SIGHUP. */
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGBREAK'] as const;
/** The shell's convention: a process that a signal ends gives this plus the signal's number. */
const SIGNAL_EXIT = 128;

const words = process.argv.slice(2);
// Read before the rest, so that a mistake in the rest is already reported in the form that was asked for.
const options = words.includes('--') ? words.slice(0, words.indexOf('--')) : words;
const given = (...spellings: string[]): boolean => spellings.some((word) => options.includes(word));
const terminal = new Terminal({
  json: given('--json'),
  progress: given('--progress'),
  quiet: given('--quiet', '-q'),
});

const stop = new AbortController();
/** The exit code of a command that was cut short. */
let stoppedWith: number | undefined;

function version(): string {
  const file = join(__dirname, '..', '..', '..', 'package.json');
  return (JSON.parse(readFileSync(file, 'utf8')) as { version: string }).version;
}

function report(thrown: unknown, name?: string): number {
  const error = toGigeError(thrown);
  const prefix = name === undefined ? 'gige' : `gige ${name}`;
  if (terminal.json) terminal.result({ error: toErrorData(error) }, []);
  terminal.warn(`${prefix}: ${error.message}`);
  if (error instanceof UsageError) terminal.hint(`See ${prefix} --help.`);
  return exitCodeOf(error);
}

async function main(): Promise<number> {
  const [name, ...rest] = words[0] === 'help' ? [...words.slice(1), '--help'] : words;
  const entry = COMMANDS.get(name ?? '');
  if (name === undefined || name === '--help' || name === '-h') {
    terminal.print(overview([...COMMANDS].map(([command, { summary }]) => [command, summary])));
    return name === undefined ? Exit.Usage : Exit.Success;
  }
  if (name === '--version' || name === '-V') {
    terminal.result({ version: version() }, [version()]);
    return Exit.Success;
  }
  if (!entry) {
    const synonym = Object.keys(SYNONYMS).find((command) => SYNONYMS[command]!.includes(name));
    const meant = didYouMean(synonym ?? name, [...COMMANDS.keys(), '--help', '--version']);
    const problem = name.startsWith('-')
      ? `a command must come before ${show(name)}.`
      : `there is no command ${show(name)}.`;
    return report(new UsageError(problem + meant));
  }

  try {
    const { command } = await entry.load();
    if (given('--help', '-h') || words[0] === 'help') {
      terminal.print(commandHelp(name, command));
      return Exit.Success;
    }
    const { operands, flags } = parseWords(rest, command);
    const code = await command.run({
      operands,
      has: (flag) => flags.has(flag),
      value: (flag) => flags.get(flag)?.[0],
      values: (flag) => flags.get(flag) ?? [],
      terminal,
      signal: stop.signal,
    });
    return code ?? Exit.Success;
  } catch (error) {
    return stoppedWith ?? report(error, name);
  }
}

for (const signal of SIGNALS) {
  process.on(signal, () => {
    const code = SIGNAL_EXIT + constants.signals[signal];
    if (stop.signal.aborted) process.exit(code);
    stoppedWith = code;
    terminal.progress('Stopping (Ctrl-C again ends it at once)');
    stop.abort();
  });
}

let outputFailed = false;
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader that has had enough, such as `head`, is no failure.
  if (error.code !== 'EPIPE' && !outputFailed) {
    outputFailed = true;
    terminal.warn(`gige: cannot write the output: ${error.message}.`);
    process.exitCode = Exit.File;
  }
  stoppedWith ??= Exit.Success;
  stop.abort();
});
process.stderr.on('error', () => undefined);
process.on('uncaughtException', (error) => process.exit(report(error)));

void main().then((code) => {
  terminal.clearProgress();
  if (!outputFailed) process.exitCode = code;
});
