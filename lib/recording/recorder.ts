import path from 'node:path';
import { GigeError, messageOf, toGigeError } from '../common/errors';
import { SerialQueue } from '../common/serial-queue';
import { isBlank, numberIn, onlyKeys, show } from '../common/values';
import { FolderWriter } from './folder-writer';
import type { Client } from './folder-writer';
import type { Evidence } from './format';
import { DEFAULT_LIMITS, LIMIT_RULES } from './options';

const DAY_MS = 86_400_000;
/** What a message costs beside its pixels, so that tiny ones cannot queue without end. */
const MESSAGE_BYTES = 2048;
/** libpng reads no larger text. */
const MAX_DESCRIPTION_BYTES = 8_000_000 - 4096;

/** Where a Recorder saves, and its limits. */
export interface RecorderOptions {
  folder: string;
  /** In millions of bytes: 1000 by default, and 0 for no limit. */
  maxMegabytes?: number;
  /** By default 0, for no limit. */
  maxDays?: number;
  /** How much may wait for the disk: 64 by default. */
  queueMegabytes?: number;
  /** Hears of what belongs to no frame: a file that cannot be deleted, or a disk that does not answer. */
  onError?: (error: GigeError) => void;
}

function buffersOf({ pixels, components = [] }: Evidence): Uint8Array[] {
  const buffers = pixels === undefined ? [] : [pixels, ...components.map((part) => part.pixels)];
  const wrong = buffers.findIndex((buffer) => !(buffer instanceof Uint8Array));
  if (wrong < 0) return buffers;
  throw new GigeError('GIGE_BAD_FRAME', `the pixels must be a Buffer, not ${show(buffers[wrong])}.`);
}

const sizeOf = (buffers: Uint8Array[]): number =>
  buffers.reduce((sum, { length }) => sum + length, MESSAGE_BYTES);

/** All but the bytes, as they are now. */
function describe({ frame, verdict, inspection, components }: Evidence, time: number): string {
  const fields = {
    time,
    frame,
    verdict,
    inspection,
    components: components?.map(({ frame }) => ({ frame })),
  };
  let json: string;
  try {
    json = JSON.stringify(fields, (_, value: unknown) => (typeof value === 'bigint' ? String(value) : value));
  } catch (cause) {
    const reason = messageOf(cause).split('\n')[0];
    throw new GigeError('GIGE_BAD_VALUE', `the frame or its verdict cannot be saved as JSON: ${reason}.`);
  }
  if (Buffer.byteLength(json) <= MAX_DESCRIPTION_BYTES) return json;
  throw new GigeError('GIGE_LIMIT', 'the description of the frame and its verdict is above 8 MB as JSON.');
}

/** Saves frames with their verdicts, on a thread of the folder's own, and deletes the oldest. Close it when done. */
export class Recorder {
  /** The absolute path. */
  readonly folder: string;
  private readonly client: Client;
  private readonly writer: FolderWriter;
  private readonly turns = new SerialQueue();
  private skippedBytes = 0;
  private closing?: Promise<void>;

  constructor(options: RecorderOptions) {
    onlyKeys('a recorder', options, ['folder', 'onError', ...Object.keys(DEFAULT_LIMITS)]);
    const { folder, onError = () => undefined } = options;
    if (typeof folder !== 'string' || isBlank(folder) || folder.includes('\0')) {
      throw new GigeError('GIGE_BAD_OPTION', `The folder must be a path, not ${show(folder)}.`);
    }
    const limit = (key: keyof typeof DEFAULT_LIMITS): number =>
      numberIn(LIMIT_RULES[key][0], options[key] ?? DEFAULT_LIMITS[key], LIMIT_RULES[key][1]) || Infinity;
    const limits = { maxBytes: 1e6 * limit('maxMegabytes'), maxAgeMs: DAY_MS * limit('maxDays') };
    this.client = { limits, queueBytes: 2 ** 20 * limit('queueMegabytes'), onError };
    this.folder = path.resolve(folder);
    this.writer = FolderWriter.join(this.folder, this.client);
  }

  /**
   * Resolves to the file's path once it is saved. Calls settle in order, but a frame that does not fit into the
   * queue is refused at once. The bytes must not change meanwhile.
   */
  save(evidence: Omit<Evidence, 'time'>): Promise<string> {
    try {
      const saved = this.enqueue(evidence);
      return this.turns.run(() => saved);
    } catch (error) {
      return Promise.reject(toGigeError(error));
    }
  }

  /**
   * Takes a turn among the calls of `save` for what is not to be saved. Those that wait have a queue of their own,
   * so that they push out no frame. When it is full, this resolves at once.
   */
  skip(evidence: Omit<Evidence, 'time'>): Promise<void> {
    const bytes = sizeOf(buffersOf(evidence));
    if (this.skippedBytes > 0 && this.skippedBytes + bytes > this.client.queueBytes) return Promise.resolve();
    this.skippedBytes += bytes;
    return this.turns.run(() => void (this.skippedBytes -= bytes));
  }

  /** Resolves when the frames that wait for the folder are saved, or have failed. */
  close(): Promise<void> {
    return (this.closing ??= this.writer.leave(this.client));
  }

  private enqueue(evidence: Evidence): Promise<string> {
    if (this.closing) throw new GigeError('GIGE_CLOSED', 'the recorder has been closed.');
    const [buffers, time] = [buffersOf(evidence), Date.now()];
    const description = describe(evidence, time);
    const bytes = sizeOf(buffers) + description.length;
    const { queuedBytes } = this.writer;
    // One frame may always wait, however large.
    if (queuedBytes > 0 && queuedBytes + bytes > this.client.queueBytes) {
      throw new GigeError(
        'GIGE_QUEUE_FULL',
        `frames come faster than ${this.folder} takes them, and fill the queue of ${this.client.queueBytes / 2 ** 20} MB. ` +
          'Keep fewer frames, or use a faster disk.',
      );
    }
    return this.writer.save({ description, buffers, time, bytes }, this.client);
  }
}
