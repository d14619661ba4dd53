// How a simulator that replays pictures and this package's driver work together: a few features, and a chunk that
// carries what a leader has no room for. Any other program sees an ordinary camera.
import { isRecord } from '../common/values';
import type { Chunk } from './payload';

/** The features that only a replay has. */
export const ReplayFeature = {
  /** Pictures a second while no trigger is set. */
  Rate: 'ReplayFrameRate',
  /** Without a trigger, pictures then come only on `Step`. */
  Paused: 'ReplayPaused',
  Step: 'ReplayStep',
  /** Adds the replay chunk to each frame. */
  Chunk: 'ReplayChunkActive',
} as const;

/** The chunk's id: "RPLY". */
const REPLAY_CHUNK = 0x52504c59;
const IMAGE_CHUNK = 1;
const TAG_BYTES = 8;

/** The fields of `msg.frame` that belong to a picture, and not to the moment at which it is played. */
const PICTURE_FIELDS: Readonly<Record<string, string>> = {
  file: 'string',
  pixelFormat: 'string',
  chunks: 'object',
  componentId: 'number',
  step: 'number',
  stepName: 'string',
  exposureUs: 'number',
  gain: 'number',
};
/** The leader tells the size of the first image only. */
const PART_FIELDS = {
  ...PICTURE_FIELDS,
  width: 'number',
  height: 'number',
  offsetX: 'number',
  offsetY: 'number',
};
/** So that any typed array can view a part. */
const ALIGNMENT = 8;
const LENGTH_BYTES = 4;

/** What the chunk says of a frame. */
export interface Replayed {
  frame: object;
  /** All parts of a multi-part frame. */
  components?: { pixels: Uint8Array; frame: object }[];
}

const aligned = (bytes: number): number => Math.ceil(bytes / ALIGNMENT) * ALIGNMENT;

function pick(frame: unknown, types: Readonly<Record<string, string>>): object {
  const entries = isRecord(frame) ? Object.entries(frame) : [];
  return Object.fromEntries(
    entries.filter(([name, value]) => value !== null && typeof value === types[name]),
  );
}

/** The chunk's data: the length of a JSON text, that text, and the bytes of each part. */
function encodeReplayChunk({ frame, components }: Replayed): Buffer {
  const parts = components?.map((part) => ({
    frame: pick(part.frame, PART_FIELDS),
    bytes: part.pixels.length,
  }));
  const text = Buffer.from(JSON.stringify({ frame: pick(frame, PICTURE_FIELDS), parts }));
  const head = Buffer.concat([Buffer.alloc(LENGTH_BYTES), text]);
  head.writeUInt32BE(text.length);
  const pieces = [head, ...(components ?? []).map(({ pixels }) => pixels)];
  return Buffer.concat(
    pieces.flatMap((piece) => [piece, Buffer.alloc(aligned(piece.length) - piece.length)]),
  );
}

/** The payload of a replayed frame, in memory of its own: the image as the first chunk, then the replay chunk. */
export function payloadOf(image: Uint8Array, replayed: Replayed): Uint8Array {
  const chunk = encodeReplayChunk(replayed);
  const imageEnd = aligned(image.length);
  const payload = Buffer.from(new ArrayBuffer(imageEnd + chunk.length + 2 * TAG_BYTES));
  const tag = (at: number, id: number, length: number): number =>
    payload.writeUInt32BE(length, payload.writeUInt32BE(id, at));
  payload.set(image);
  const start = tag(imageEnd, IMAGE_CHUNK, imageEnd);
  tag(start + chunk.copy(payload, start), REPLAY_CHUNK, chunk.length);
  return payload;
}

/** Undefined unless `chunks` hold a well-formed replay chunk. */
export function decodeReplayChunk(chunks: Chunk[]): Replayed | undefined {
  const found = chunks.find(({ id }) => id === REPLAY_CHUNK)?.data;
  if (!found) return undefined;
  const data = Buffer.from(found.buffer, found.byteOffset, found.length);
  try {
    let end = LENGTH_BYTES + data.readUInt32BE();
    const { frame, parts } = JSON.parse(data.toString('utf8', LENGTH_BYTES, end)) as {
      frame: unknown;
      parts?: { frame: unknown; bytes: number }[];
    };
    const components = parts?.map((part) => {
      const start = aligned(end);
      end = start + part.bytes;
      if (!(end >= start && end <= data.length)) throw new RangeError();
      return { pixels: data.subarray(start, end), frame: pick(part.frame, PART_FIELDS) };
    });
    return { frame: pick(frame, PICTURE_FIELDS), components };
  } catch {
    return undefined;
  }
}
