// From a whole block to exactly its image: no padding, no chunks, no junk.
import { imageBytes } from '../image/pixel-formats';
import { hex } from '../gvcp/addresses';
import { paddedImageBytes } from './block';
import type { Block } from './block';
import { PayloadType, WITH_CHUNKS } from './packets';
import type { Geometry } from './packets';

const CHUNK_TAG_BYTES = 8;
const MOST_CHUNKS = 1024;

export interface Chunk {
  id: number;
  data: Uint8Array;
}

export interface Payload {
  image: Buffer;
  /** Absent from a payload of chunks alone: its image chunk is given whole, and its other chunks say the rest. */
  geometry?: Geometry;
  chunks?: Chunk[];
}

/** Each chunk is followed by its id and length, so they are found from the end. */
function splitChunks(data: Buffer): Chunk[] | undefined {
  const chunks: Chunk[] = [];
  let end = data.length;
  while (end >= CHUNK_TAG_BYTES && chunks.length < MOST_CHUNKS) {
    const start = end - CHUNK_TAG_BYTES - data.readUInt32BE(end - 4);
    if (start < 0) return undefined;
    chunks.unshift({ id: data.readUInt32BE(end - 8), data: data.subarray(start, end - CHUNK_TAG_BYTES) });
    end = start;
  }
  return end === 0 ? chunks : undefined;
}

/** Moves the lines together, in place. */
function withoutPadding(data: Buffer, geometry: Geometry): Buffer {
  const { pixelFormat, width, height, paddingX } = geometry;
  if (paddingX === 0) return data.subarray(0, imageBytes(pixelFormat, width, height));
  const line = imageBytes(pixelFormat, width, 1);
  for (let y = 1; y < height; y++)
    data.copyWithin(y * line, y * (line + paddingX), y * (line + paddingX) + line);
  return data.subarray(0, line * height);
}

/** The payload of a whole block, or the reason why it holds no image. */
export function readPayload(block: Block): Payload | string {
  const { payloadType } = block.leader!;
  let { geometry } = block.leader!;
  const data = block.data!.subarray(0, Math.min(block.bytes, block.trailer?.chunkBytes || Infinity));
  if (!geometry && (payloadType & ~WITH_CHUNKS) !== PayloadType.Chunk) {
    return `its payload type ${hex(payloadType)} is not an image`;
  }

  let chunks: Chunk[] | undefined;
  let first = data;
  if (payloadType !== PayloadType.Image) {
    const all = splitChunks(data);
    if (!all && !geometry) return 'its chunks do not add up to its length';
    first = data.subarray(0, all?.[0]?.data.length);
    // Copies, since the image's memory moves to another thread and its padding is written over.
    chunks = all?.slice(1).map(({ id, data }) => ({ id, data: new Uint8Array(data) }));
  }
  if (!geometry) return { image: first, chunks };

  // A line-scan camera announces the most lines that may come, and the trailer those that came.
  const lines = block.trailer?.lines ?? 0;
  if (first.length < paddedImageBytes(geometry) && lines > 0 && lines < geometry.height) {
    geometry = { ...geometry, height: lines };
  }
  const needed = paddedImageBytes(geometry);
  if (first.length < needed) return `the camera ended it after ${first.length} of ${needed} bytes`;
  return { image: withoutPadding(first, geometry), geometry, chunks };
}
