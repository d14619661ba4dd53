import * as fs from 'node:fs/promises';
import path from 'node:path';
import { about, fromErrorData, GigeError, toErrorData, toGigeError } from '../../common/errors';
import { failOn, withOutputs } from '../../common/files';
import { Inspector, listPictures, MAX_FILE_BYTES, unjudged } from '../../inspect';
import type { Inspection, Measure, RegionResult } from '../../inspect';
import { formatValue } from '../../inspect/format-value';
import { nameOf } from '../../inspect/job/cache';
import { listRecording } from '../../recording/list';
import type { Call, Command } from '../command';
import { Exit, UsageError } from '../exit-codes';
import { readInput } from '../files';
import { columns, counted } from '../terminal';

const BAR_COLUMNS = 24;

/** A file to judge, or a folder that gave none. */
interface Input {
  file: string;
  error?: GigeError;
}

type Result = Inspection & { file: string };

/** The verdicts, and the measure of each region by its name. */
interface Report {
  results: Result[];
  measures: Map<string, Measure>;
}

async function inputsOf(operand: string): Promise<Input[]> {
  const stats = await fs.stat(operand).catch(() => undefined);
  if (!stats?.isDirectory()) return [{ file: operand }];
  try {
    const files = [...new Set([...(await listPictures(operand)), ...(await listRecording(operand))])];
    if (files.length > 0) return files.map((file) => ({ file }));
    throw new GigeError(
      'GIGE_FILE',
      `${operand} holds no picture files. Of its subfolders, only a recording's are searched.`,
    );
  } catch (error) {
    return [{ file: operand, error: toGigeError(error) }];
  }
}

/** Gives each overlay a path in `folder` that is neither another's nor that of an input. */
function overlayNamer(folder: string, inputs: Input[]): (file: string) => string {
  const keyOf = (file: string): string => path.resolve(file).toLowerCase();
  const taken = new Set(inputs.map(({ file }) => keyOf(file)));
  return (file) => {
    const stem = path.join(folder, `${path.parse(file).name}.overlay`);
    let target = `${stem}.jpg`;
    for (let number = 2; taken.has(keyOf(target)); number++) target = `${stem}-${number}.jpg`;
    taken.add(keyOf(target));
    return target;
  };
}

function bar(done: number, total: number): string {
  const filled = '#'.repeat(Math.floor((BAR_COLUMNS * done) / total));
  return `[${filled.padEnd(BAR_COLUMNS, '-')}] ${done} of ${total}`;
}

/** An error in reading names the file already. */
function naming(file: string, { error, ...inspection }: Inspection): Result {
  if (!error) return { file, ...inspection };
  const named = error.code === 'GIGE_FILE' ? error : toErrorData(about(file, fromErrorData(error)));
  return { file, ...inspection, error: named };
}

async function judgeAll(inspector: Inspector, job: string, call: Call): Promise<Report> {
  const { operands, terminal, signal, value } = call;
  terminal.progress('Learning the job');
  const inputs = (await Promise.all(operands.map(inputsOf))).flat();
  const measures = new Map<string, Measure>();
  try {
    const { regions, warnings } = await inspector.loadJob(job);
    for (const { name, measure } of regions) measures.set(name, measure);
    for (const warning of warnings) terminal.warn(`warning: ${warning}`);
  } catch (error) {
    if (!terminal.json) throw error;
    // A script gets a failed verdict for each part, as a flow does.
    return { results: inputs.map(({ file }) => ({ file, job: nameOf(job), ...unjudged(error) })), measures };
  }
  const folder = value('overlays');
  if (folder) await fs.mkdir(folder, { recursive: true }).catch((cause) => failOn('create', folder, cause));
  const overlayOf = folder ? overlayNamer(folder, inputs) : undefined;

  const results: Result[] = [];
  for (const { file, error } of inputs) {
    signal.throwIfAborted();
    terminal.progress('Inspecting', bar(results.length, inputs.length));
    const subject = error ?? (await readInput(file, MAX_FILE_BYTES, signal).catch(toGigeError));
    const { inspection, annotated } = await inspector.inspectJob(subject, job, {
      annotate: overlayOf ? 'always' : 'never',
    });
    if (overlayOf && annotated) await withOutputs((write) => write(overlayOf(file), annotated));
    results.push(naming(file, inspection));
  }
  signal.throwIfAborted();
  return { results, measures };
}

function describeRegion(name: string, region: RegionResult, measure?: Measure): string {
  const shown = 'text' in region ? JSON.stringify(region.text) : formatValue(region.value, measure);
  return `${name} ${shown}${region.pass ? '' : ` (${region.reason?.replace(/\.$/, '') ?? 'fails'})`}`;
}

function rowOf({ file, pass, error, reason, regions }: Result, measures: Report['measures']): string[] {
  const verdict = error ? 'ERROR' : pass ? 'pass' : 'FAIL';
  const values = Object.entries(regions).map(([name, region]) =>
    describeRegion(name, region, measures.get(name)),
  );
  return [verdict, file, reason ?? values.join(', ')];
}

/** The range of each region's values, from which to choose its limits. */
function regionTable({ results, measures }: Report): string[] {
  const names = [...new Set(results.flatMap(({ regions }) => Object.keys(regions)))];
  const rows = names.map((name) => {
    const values = results.flatMap(({ regions }) => regions[name]?.value ?? []).sort((a, b) => a - b);
    const ranks = [0, Math.floor(values.length / 2), values.length - 1];
    const failures = results.filter(({ failed }) => failed.includes(name)).length;
    return [
      name,
      ...ranks.map((rank) => formatValue(values[rank] ?? null, measures.get(name))),
      String(failures),
    ];
  });
  return rows.length === 0
    ? []
    : [...columns([['Region', 'Lowest', 'Median', 'Highest', 'Failed'], ...rows]), ''];
}

function summaryOf(results: Result[]): string {
  const count = (test: (result: Result) => unknown): number => results.filter(test).length;
  const [passed, errors] = [count(({ pass }) => pass), count(({ error }) => error)];
  const missing = count(({ found }) => found === false);
  const failed = `${results.length - passed - errors} failed${missing > 0 ? ` (${missing} not found)` : ''}`;
  return `${counted(results.length, 'picture')}: ${passed} passed, ${failed}${errors > 0 ? `, ${errors} not judged` : ''}.`;
}

/** The `gige inspect` command. */
export const command: Command = {
  operands: 'FILE...',
  details:
    'Judges pictures by a job, as gige-inspect does. A FILE may be a folder, whose pictures are taken by name, ' +
    'or a recording of gige-record, whose frames are taken in order. ' +
    'The exit code is 0 if all pass, 8 if any fails, and 7 if the job or a picture could not be read or judged.',
  flags: {
    job: { short: 'j', value: 'DIR', help: "the job's folder, which holds job.json" },
    overlays: {
      short: 'o',
      value: 'DIR',
      help: 'save each picture there, with its regions and values drawn in',
    },
  },
  examples: [
    'gige inspect --job jobs/cap part.png',
    'gige inspect --job jobs/cap good bad --overlays checked',
  ],
  async run(call) {
    const { terminal, value } = call;
    const job = value('job');
    if (!job) throw new UsageError('--job DIR is missing.');
    const inspector = new Inspector();
    const { results, measures } = await judgeAll(inspector, job, call).finally(() => inspector.close());
    const messages = new Set(results.flatMap(({ error }) => error?.message ?? []));
    for (const message of messages) terminal.warn(`gige inspect: ${message}`);
    terminal.result(results, [
      ...columns(results.map((result) => rowOf(result, measures))),
      '',
      ...regionTable({ results, measures }),
      summaryOf(results),
    ]);
    if (terminal.json) terminal.hint(summaryOf(results));
    if (results.some(({ error }) => error)) return Exit.File;
    return results.every(({ pass }) => pass) ? Exit.Success : Exit.ProblemsFound;
  },
};
