import { COMMON_FLAGS } from './command';
import type { Command } from './command';
import { columns, wrap } from './terminal';

const CAMERA_HELP = 'CAMERA is an IP address, IP:port, host name, serial number, MAC or user name.';

const indented = (lines: string[]): string[] => lines.map((line) => `  ${line}`);

/** Returns the lines of `gige --help`. */
export function overview(summaries: [name: string, summary: string][]): string[] {
  return [
    'Usage: gige COMMAND [OPTIONS]',
    '',
    'Finds, configures and tests GigE Vision cameras.',
    '',
    'Commands:',
    ...indented(columns(summaries, Infinity)),
    '',
    'gige COMMAND --help explains one; gige --version prints the version.',
  ];
}

/** Returns the lines of `gige COMMAND --help`. */
export function commandHelp(name: string, command: Command): string[] {
  const flags = Object.entries({ ...command.flags, ...COMMON_FLAGS }).map(
    ([flag, { short, value, help }]) => ({
      spelling: `  ${short ? `-${short},` : '   '} --${flag} ${value ?? ''}`,
      help,
    }),
  );
  const width = Math.max(...flags.map(({ spelling }) => spelling.length)) + 2;
  const details = command.details + (command.operands.includes('CAMERA') ? ` ${CAMERA_HELP}` : '');
  return [
    ['Usage: gige', name, command.operands, '[OPTIONS]'].filter(Boolean).join(' '),
    '',
    ...wrap(details),
    '',
    'Options:',
    ...flags.flatMap(({ spelling, help }) => wrap(help, spelling.padEnd(width))),
    '',
    'Examples:',
    ...indented(command.examples),
  ];
}
