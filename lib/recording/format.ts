// One recorded frame as a file, and back. docs/reference/recording.md specifies the format.
import { crc32 } from '../common/crc32';
import { about, GigeError, messageOf } from '../common/errors';
import { asBuffer } from '../common/thread';
import { isRecord, show } from '../common/values';
import { ENCODINGS } from '../image/options';
import { pixelFormatByName } from '../image/pixel-formats';
import { chunk, CHUNK_OVERHEAD, chunksOf, rasterChunks } from './png';
import { readRaster, readStream, SIGNATURE, streamChunks } from './png';
import type { Chunk } from './png';
import { fromRaster, toRaster } from './raster';

const VERSION = 1;
/** What precedes the JSON in its iTXt chunk: the keyword, no compression, no language and no translation. */
const TEXT_START = Buffer.from('gige-record\0\0\0\0\0');
/** Holds the bytes that the picture does not. Its last capital tells a program that edits the picture to drop it. */
const ATTACHMENT = 'giGE';
/** Ends a payload that was a picture file already, and says where the chunks after that file begin. */
const POINTER = 'giGP';
const POINTER_BYTES = CHUNK_OVERHEAD + 4;
const END = chunk('IEND', Buffer.alloc(0));

type Fields = Record<string, unknown>;

/** A frame's bytes, and its `msg.frame`. With `frame.encoding`, the bytes are a picture file. */
export interface RecordedPart<Bytes extends Uint8Array = Buffer> {
  pixels: Bytes;
  frame: Fields;
}

/** What a recorded file holds. */
export interface Recorded<Bytes extends Uint8Array = Buffer> extends RecordedPart<Bytes> {
  /** Host epoch milliseconds at which the recorder got it. */
  time: number;
  /** All parts of a multi-part frame. */
  components?: RecordedPart<Bytes>[];
  verdict?: Fields;
  inspection?: Fields;
}

/** What can be recorded: a frame, a verdict, or both. */
export type Evidence = Partial<Recorded<Uint8Array>>;

/** The JSON in a file. */
interface Header extends Omit<Recorded, 'pixels' | 'components'> {
  version: number;
  /** `format` is that of the picture's samples, if they are the frame's bytes. */
  pixels: { bytes: number; crc32: number; format?: string };
  /** One without `bytes` is the frame itself. The others are attached, in order. */
  components?: { frame: Fields; bytes?: number }[];
}

/** Makes the file. A verdict without a frame is plain JSON. */
export function encodeRecorded(evidence: Evidence, compress = true): { bytes: Buffer; extension: string } {
  const { time, frame, verdict, inspection, pixels, components } = evidence;
  const description = { version: VERSION, time, frame, verdict, inspection };
  if (!pixels) return { bytes: Buffer.from(`${JSON.stringify(description)}\n`), extension: 'json' };

  const encoding = ENCODINGS.find((known) => known === frame?.encoding);
  const shown = encoding ? undefined : toRaster(pixels, frame ?? {});
  const attached = shown && !shown.format ? [pixels] : [];
  const parts = components?.map((part) => {
    if (Buffer.compare(part.pixels, pixels) === 0) return { frame: part.frame };
    attached.push(part.pixels);
    return { frame: part.frame, bytes: part.pixels.length };
  });
  const stored = { bytes: pixels.length, crc32: crc32(pixels), format: shown?.format };
  const json = JSON.stringify(Object.assign(description, { pixels: stored, components: parts }));
  const text = chunk('iTXt', Buffer.concat([TEXT_START, Buffer.from(json)]));
  const attachment = streamChunks(ATTACHMENT, Buffer.concat(attached), compress);
  if (shown) {
    const [size, ...rows] = rasterChunks(shown.raster, compress);
    return { bytes: Buffer.concat([SIGNATURE, size, text, ...rows, ...attachment, END]), extension: 'png' };
  }
  const start = Buffer.alloc(4);
  start.writeUInt32BE(pixels.length);
  return {
    bytes: Buffer.concat([pixels, text, ...attachment, END, chunk(POINTER, start)]),
    extension: encoding === 'jpeg' ? 'jpg' : encoding!,
  };
}

/** Where the chunks begin that follow a picture file, if there are any. */
function appendedAt(file: Buffer): number | undefined {
  const [pointer] = file.length > POINTER_BYTES ? chunksOf(file, file.length - POINTER_BYTES) : [];
  return pointer?.type === POINTER && pointer.data.length === 4 ? pointer.data.readUInt32BE() : undefined;
}

const isHeader = ({ type, data }: Chunk): boolean =>
  type === 'iTXt' && TEXT_START.equals(data.subarray(0, TEXT_START.length));

function parseHeader({ data }: Chunk): Header {
  const header: unknown = JSON.parse(data.toString('utf8', TEXT_START.length));
  if (!isRecord(header)) throw new Error('its description is no object');
  if (header.version !== VERSION) {
    throw new GigeError(
      'GIGE_BAD_FRAME',
      `the recorded file has version ${show(header.version)}, and this release reads version ${VERSION}. Update the package.`,
    );
  }
  if (!isRecord(header.pixels)) throw new Error('its description has no "pixels"');
  return header as unknown as Header;
}

async function decode(file: Buffer): Promise<Recorded | undefined> {
  const appended = appendedAt(file);
  if (appended === undefined && !SIGNATURE.equals(file.subarray(0, SIGNATURE.length))) return undefined;
  const chunks = chunksOf(file, appended ?? SIGNATURE.length);
  const text = chunks.find(isHeader);
  const hasAttachment = chunks.some(({ type }) => type === ATTACHMENT);
  if (!text && !hasAttachment && appended === undefined) return undefined;
  // The version goes first, because a newer file may differ in everything else.
  const header = text?.isIntact() ? parseHeader(text) : undefined;
  if (chunks.at(-1)?.type !== 'IEND') throw new Error('it ends too early');
  const damaged = chunks.find((each) => !each.isIntact());
  if (damaged) throw new Error(`its ${damaged.type} chunk has a wrong checksum`);
  // An image editor has saved it, and kept only the text.
  if (!hasAttachment) return undefined;
  if (!header) throw new Error('its description is missing');

  const { time, frame = {}, verdict, inspection, pixels: stored, components } = header;
  const isAttached = appended === undefined && stored.format === undefined;
  let offset = isAttached ? stored.bytes : 0;
  const length = (components ?? []).reduce((sum, { bytes = 0 }) => sum + bytes, offset);
  const attached = await readStream(chunks, ATTACHMENT, length);
  let pixels = isAttached ? attached.subarray(0, offset) : file.subarray(0, appended);
  if (stored.format !== undefined) {
    const format = pixelFormatByName(stored.format);
    if (!format) throw new Error(`its pixel format ${show(stored.format)} is unknown`);
    pixels = asBuffer(fromRaster(await readRaster(chunks), format, stored.bytes));
  }
  if (crc32(pixels) !== stored.crc32) throw new Error('its pixels are not those that were recorded');
  const parts = components?.map(({ frame, bytes }) => ({
    pixels: bytes === undefined ? pixels : attached.subarray(offset, (offset += bytes)),
    frame,
  }));
  return {
    pixels,
    frame,
    time,
    ...(parts && { components: parts }),
    ...(verdict && { verdict }),
    ...(inspection && { inspection }),
  };
}

/**
 * Gives back exactly what was recorded in a file's `bytes`, or undefined for any other file. It works on the
 * calling thread. A damaged or newer file throws GIGE_BAD_FRAME, which names `file` if that is given.
 */
export async function readRecorded(bytes: Uint8Array, file?: string): Promise<Recorded | undefined> {
  try {
    return await decode(asBuffer(bytes));
  } catch (cause) {
    const error =
      cause instanceof GigeError
        ? cause
        : new GigeError('GIGE_BAD_FRAME', `the recorded file is damaged: ${messageOf(cause)}.`, { cause });
    throw file === undefined ? error : about(file, error);
  }
}
