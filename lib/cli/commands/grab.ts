import { basename, dirname, extname, join } from 'node:path';
import type { Frame, FrameInfo } from '../../camera';
import { withOutputs } from '../../common/files';
import { throwIfAborted } from '../../common/abort';
import { numberIn, oneOf } from '../../common/values';
import { acquireImageWorker, DEFAULT_METHOD, ENCODINGS, METHODS, parseOptions } from '../../image';
import type { DevelopOptions } from '../../image';
import type { Call, Command } from '../command';
import { UsageError } from '../exit-codes';
import { checkWritable, outputFile, STANDARD_STREAM, unusedName } from '../files';
import { framesOf } from '../frames';
import { recipeFrom } from '../recipe-arguments';
import { DESCRIPTION_FLAGS, STREAM_FLAGS, withCamera } from '../session';
import { counted } from '../terminal';

const FORMATS = ['raw', ...ENCODINGS, 'rgb', 'gray'] as const;
type Format = (typeof FORMATS)[number];
const EXTENSIONS: Record<string, Format> = { jpg: 'jpeg', tif: 'tiff', bin: 'raw' };
const COUNT = { min: 1, max: 1_000_000, whole: true };
const TIMEOUT_MS = { min: 1, max: 86_400_000 };

interface GrabOptions {
  count: number;
  timeoutMs?: number;
  develop?: DevelopOptions;
  /** Undefined for standard output. */
  fileOf?: (index: number) => string;
}

function formatOf(call: Call, file: string): Format {
  if (call.has('format')) {
    const typed = call.value('format')!.toLowerCase();
    return oneOf('--format', Object.hasOwn(EXTENSIONS, typed) ? EXTENSIONS[typed] : typed, FORMATS);
  }
  if (file === STANDARD_STREAM) return 'raw';
  const extension = extname(file).slice(1).toLowerCase();
  const format = FORMATS.find((name) => name === extension || name === EXTENSIONS[extension]);
  if (format) return format;
  throw new UsageError(
    `the name ${file} does not tell the format. End it in .png, .jpg, .webp, .tiff or .raw, or give --format.`,
  );
}

/** `part.png` becomes `part-001.png`; a `%d` or `%04d` in the name marks the number's place. */
function numbered(file: string, count: number): (index: number) => string {
  const extension = extname(file);
  const hasMark = /%\d?\d?d/.test(basename(file));
  if (count === 1 && !hasMark) return () => file;
  const pattern = hasMark
    ? basename(file)
    : `${basename(file, extension)}-%${String(count).length}d${extension}`;
  return (index) =>
    join(
      dirname(file),
      pattern.replace(/%(\d?\d?)d/, (_, digits: string) => String(index + 1).padStart(Number(digits), '0')),
    );
}

async function grabOptions(call: Call): Promise<GrabOptions> {
  const count = numberIn('--count', call.value('count') ?? 1, COUNT);
  const timeoutMs = call.has('timeout')
    ? numberIn('--timeout', call.value('timeout'), TIMEOUT_MS)
    : undefined;
  const named = outputFile(call);
  if (named !== undefined && named !== STANDARD_STREAM) await checkWritable(named);
  const format = formatOf(call, named ?? 'frame.png');
  const given = { method: call.value('method'), quality: call.value('quality') };
  if (format === 'raw' && (given.method ?? given.quality)) {
    throw new UsageError('--method and --quality do not apply to raw frames.');
  }
  const options = {
    count,
    timeoutMs,
    develop: format === 'raw' ? undefined : parseOptions({ ...given, output: format }),
  };
  if (named !== STANDARD_STREAM)
    return { ...options, fileOf: numbered(named ?? (await unusedName('frame', format)), count) };
  if (call.terminal.json)
    throw new UsageError('--json and the frames cannot share standard output. Name a file.');
  if (process.stdout.isTTY)
    throw new UsageError('frames are not written to a terminal. Name a file, or use a pipe.');
  return options;
}

/** The `gige grab` command. */
export const command: Command = {
  operands: 'CAMERA [FILE]',
  details:
    "Saves new frames. FILE's ending picks the format: .png, .jpg, .webp and .tiff are demosaiced, and .raw " +
    "holds the camera's own bytes. Several frames are numbered. With - as FILE they go to standard output; with " +
    'no FILE, to an unused name such as frame.png. A software trigger is fired, and a hardware trigger waited for.',
  flags: {
    output: { short: 'o', value: 'FILE', help: 'the same as FILE' },
    count: { short: 'n', value: 'N', help: 'how many frames (default 1)' },
    format: { value: 'FORMAT', help: FORMATS.join(', ') },
    method: { value: 'METHOD', help: `for Bayer frames: ${METHODS.join(', ')} (default ${DEFAULT_METHOD})` },
    quality: { value: '1-100', help: 'for jpeg and webp' },
    set: { value: 'SETTING', repeats: true, help: 'NAME=VALUE or a recipe file, written first; may repeat' },
    timeout: {
      value: 'MS',
      help: 'how long to wait for each frame (default: 5000 more than it should take)',
    },
    'swap-bytes': { help: 'for a camera that sends 16-bit pixels big-endian' },
    ...STREAM_FLAGS,
    ...DESCRIPTION_FLAGS,
  },
  examples: [
    'gige grab 192.168.10.20 part.png',
    'gige grab 192.168.10.20 part.raw --count 100 --set ExposureTime=2ms --json',
    'gige grab 192.168.10.20 - --format rgb --count 900 | my-program',
  ],
  async run(call) {
    const { terminal, signal } = call;
    const options = await grabOptions(call);
    const settings = await recipeFrom(call.values('set'), signal);
    const saved: { file: string; bytes: number; frame: FrameInfo }[] = [];
    const worker = options.develop && acquireImageWorker();
    const encode = async ({ pixels, info }: Frame): Promise<Buffer> =>
      worker ? (await worker.develop({ ...info, pixels }, options.develop)).data : pixels;
    let [index, skipped] = [0, 0];

    await withOutputs((write) =>
      withCamera(call, { settings, swapBytes: call.has('swap-bytes') }, async (camera) => {
        terminal.progress('Waiting for the first frame');
        for await (const frame of framesOf(camera, { ...options, signal })) {
          throwIfAborted(signal);
          terminal.progress('Saving', `${index + 1} of ${options.count}`);
          const bytes = await encode(frame);
          const file = options.fileOf?.(index);
          await (file === undefined ? terminal.bytes(bytes) : write(file, bytes));
          if (file !== undefined) saved.push({ file, bytes: bytes.length, frame: frame.info });
          index++;
          skipped += frame.info.skipped;
        }
      }),
    ).finally(() => worker?.close());

    const lineOf = ({ file, frame }: (typeof saved)[number]): string =>
      `${file}  ${frame.width} x ${frame.height} ${frame.pixelFormat}  frame ${frame.id}`;
    terminal.result(saved, saved.map(lineOf));
    if (skipped > 0) {
      terminal.warn(`The series lacks ${counted(skipped, 'frame')}, lost on the way or not saved in time.`);
    }
  },
};
