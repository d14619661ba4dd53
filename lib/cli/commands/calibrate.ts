import { about } from '../../common/errors';
import { show } from '../../common/values';
import { calibrate, Inspector, MAX_FILE_BYTES, readJob } from '../../inspect';
import type { Calibration, Point } from '../../inspect';
import { parseBoard, parseMillimetres } from '../../inspect/calibration/board';
import { scaleFromPoints } from '../../inspect/calibration/calibration';
import type { Call, Command } from '../command';
import { UsageError } from '../exit-codes';
import { readInput, STANDARD_STREAM } from '../files';
import { columns } from '../terminal';

const BOARD_FLAGS = ['board', 'square'];
const POINT_FLAGS = ['from', 'to', 'length'];
/** The lens is only guessed beyond the board, so one that spans less of the picture's width or height gets a hint. */
const LEAST_SPAN = 0.6;

function required({ value }: Call, flag: string): string {
  const given = value(flag);
  if (given === undefined) throw new UsageError(`--${flag} ${command.flags[flag]!.value} is missing.`);
  return given;
}

function pointFrom(call: Call, flag: string): Point {
  const text = required(call, flag);
  const [, x, y] = /^\s*(\d+(?:\.\d+)?)\s*,\s*(\d+(?:\.\d+)?)\s*$/.exec(text) ?? [];
  if (!x || !y) throw new UsageError(`--${flag} must be X,Y in pixels, such as 120,45.5, not ${show(text)}.`);
  return { x: Number(x), y: Number(y) };
}

function fromPoints(call: Call): Calibration {
  if (call.operands.length > 0 || BOARD_FLAGS.some(call.has)) {
    throw new UsageError('give either --board, --square and FILE, or --from, --to and --length.');
  }
  const [from, to] = [pointFrom(call, 'from'), pointFrom(call, 'to')];
  return scaleFromPoints(from, to, parseMillimetres('the length', required(call, 'length')));
}

async function fromBoard(call: Call): Promise<Calibration> {
  const [file] = call.operands;
  const options = { board: required(call, 'board'), square: required(call, 'square') };
  parseBoard(options);
  if (!file) throw new UsageError('FILE is missing.');
  const bytes = await readInput(file, MAX_FILE_BYTES, call.signal);
  call.terminal.progress('Finding the chessboard');
  const { calibration, corners } = await calibrate(bytes, options).catch((error: unknown) => {
    throw about(file === STANDARD_STREAM ? 'standard input' : file, error);
  });
  const spanOf = (values: number[]): number => Math.max(...values) - Math.min(...values);
  const across = spanOf(corners.map(({ x }) => x)) / calibration.width;
  const down = spanOf(corners.map(({ y }) => y)) / calibration.height;
  if (Math.min(across, down) < LEAST_SPAN) {
    call.terminal.hint(
      `The board's corners span ${Math.round(100 * across)}% of the picture's width and ${Math.round(100 * down)}% ` +
        'of its height. Lengths beyond them are less exact.',
    );
  }
  return calibration;
}

async function store(folder: string, calibration: Calibration): Promise<void> {
  const inspector = new Inspector();
  try {
    await inspector.saveJob(folder, { job: { calibration } });
  } finally {
    await inspector.close();
  }
}

function summaryOf(calibration: Calibration): string[] {
  const scale = `${Number(calibration.millimetresPerPixel.toPrecision(5))} mm a pixel`;
  if (!('homography' in calibration)) return columns([['Scale', scale]]);
  return columns([
    ['Picture', `${calibration.width} x ${calibration.height}`],
    ['Scale', `${scale}, at the board's middle`],
    ['RMS error', `${calibration.rms} px`],
  ]);
}

/** The `gige calibrate` command. */
export const command: Command = {
  operands: '[FILE]',
  details:
    'Makes the calibration with which a job measures in millimetres. FILE is a picture of a chessboard that lies ' +
    'where the parts will, which also corrects tilt and lens distortion. Two points and a length give a plain scale.',
  flags: {
    board: { value: '9x6', help: "the board's inner corners, where four squares meet" },
    square: { value: 'MM', help: 'the side of a square' },
    from: { value: 'X,Y', help: 'without a board: one point, in pixels' },
    to: { value: 'X,Y', help: 'the other point' },
    length: { value: 'MM', help: 'how far the two lie apart' },
    job: { value: 'DIR', help: 'store the calibration in this job' },
  },
  examples: [
    'gige calibrate --board 9x6 --square 25 board.png --job jobs/cap',
    'gige calibrate --from 102,240 --to 551,243 --length 150 --json',
  ],
  async run(call) {
    const { terminal } = call;
    const folder = call.value('job');
    // Saving would create a job, which a mistyped name must not do.
    if (folder) await readJob(folder);
    const calibration = POINT_FLAGS.some(call.has) ? fromPoints(call) : await fromBoard(call);
    call.signal.throwIfAborted();
    if (folder) await store(folder, calibration);
    terminal.result(calibration, [...summaryOf(calibration), ...(folder ? [`Stored in ${folder}.`] : [])]);
    if (!folder && !terminal.json) terminal.hint('Add --job DIR to store it, or --json to print all of it.');
  },
};
