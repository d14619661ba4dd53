import { numberIn } from '../../common/values';
import { diagnose, DEFAULT_SECONDS, LINK_SPEED, SECONDS } from '../../doctor';
import type { Finding, Level } from '../../doctor';
import type { Command } from '../command';
import { Exit } from '../exit-codes';
import { DESCRIPTION_FLAGS, linkOptions, STREAM_FLAGS } from '../session';
import { counted, wrap } from '../terminal';

const LEVELS: Record<Level, string> = {
  ok: 'ok',
  skipped: 'skipped',
  warning: 'WARNING',
  problem: 'PROBLEM',
};
const INDENT = ' '.repeat(26);

function linesOf({ check, level, message, remedies }: Finding): string[] {
  return [
    ...wrap(message, `  ${LEVELS[level].padEnd(9)}${check}`.padEnd(INDENT.length)),
    ...remedies.flatMap(({ text, command }) => [
      ...wrap(`${text}${command ? ':' : '.'}`, `${INDENT}- `),
      // Never wrapped, so that it can be copied.
      ...(command ? [`${INDENT}    ${command}`] : []),
    ]),
  ];
}

function report(findings: Finding[]): string[] {
  const count = (wanted: Level): number => findings.filter(({ level }) => level === wanted).length;
  const subjects = [...new Set(findings.map(({ subject }) => subject))];
  return [
    ...subjects.flatMap((name) => [
      name,
      ...findings.filter(({ subject }) => subject === name).flatMap(linesOf),
      '',
    ]),
    `${counted(count('problem'), 'problem')}, ${counted(count('warning'), 'warning')}.`,
  ];
}

/** The `gige doctor` command. */
export const command: Command = {
  operands: '[CAMERA...]',
  details:
    'Checks the way from the cameras to this machine: subnet, reverse-path filter, MTU, socket buffer, firewall ' +
    'and link budget. It prints the command that fixes each finding, and runs none of them. It checks the ' +
    'cameras named, or else all that answer, and streams from the free ones together for a few seconds.',
  flags: {
    'read-only': { help: 'take no control of any camera, and skip the checks that need the stream' },
    seconds: { value: 'S', help: `how long to stream (default ${DEFAULT_SECONDS})` },
    'link-speed': {
      value: 'MBIT/S',
      help: 'of the slowest link that the cameras share (default: the network port)',
    },
    ...STREAM_FLAGS,
    ...DESCRIPTION_FLAGS,
  },
  examples: [
    'gige doctor',
    'gige doctor 192.168.10.20 --packet-size 4040',
    'gige doctor left right --link-speed 1000',
  ],
  async run(call) {
    const { operands, terminal, signal, has, value } = call;
    const findings = await diagnose({
      cameras: operands,
      link: { ...linkOptions(call), readOnly: has('read-only') },
      seconds: numberIn('--seconds', value('seconds') ?? DEFAULT_SECONDS, SECONDS),
      linkSpeed: has('link-speed') ? numberIn('--link-speed', value('link-speed'), LINK_SPEED) : undefined,
      signal,
      onProgress: (step) => terminal.progress(step),
    });
    const ok = findings.every(({ level }) => level !== 'problem');
    terminal.result({ ok, findings }, report(findings));
    return ok ? Exit.Success : Exit.ProblemsFound;
  },
};
