import { imageBytes } from '../image/pixel-formats';
import { hex } from '../gvcp/addresses';
import { paddedImageBytes } from './block';
import type { Block } from './block';
import { joinParts } from './multi-part';
import { PartType, PayloadType, WITH_CHUNKS } from './packets';
import type { Geometry, Part } from './packets';

const CHUNK_TAG_BYTES = 8;
const MAX_CHUNKS = 1024;

/** A block of metadata that a camera sends with a frame. */
export interface Chunk {
  id: number;
  data: Uint8Array;
}

/** One part of a multi-part payload. */
export interface PayloadPart extends Omit<Part, 'bytes'> {
  data: Buffer;
}

/** A block's image, without padding, and what came with it. */
export interface Payload {
  image: Buffer;
  /** Absent from a payload of chunks alone, whose other chunks describe the image chunk. */
  geometry?: Geometry;
  chunks?: Chunk[];
  /** All parts of a multi-part payload. They share one ArrayBuffer with `image`, which is one of them. */
  parts?: PayloadPart[];
}

/** Each chunk is followed by its id and length, so they are found from the end. */
function splitChunks(data: Buffer): Chunk[] | undefined {
  const chunks: Chunk[] = [];
  let end = data.length;
  while (end >= CHUNK_TAG_BYTES && chunks.length < MAX_CHUNKS) {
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

/** A line-scan camera announces the most lines that may come, and the trailer those that came. */
function withRealHeight(geometry: Geometry, lines = 0): Geometry {
  return lines > 0 && lines < geometry.height ? { ...geometry, height: lines } : geometry;
}

function cropped(data: Buffer, geometry: Geometry): Buffer | string {
  const needed = paddedImageBytes(geometry);
  if (data.length < needed) return `the camera ended it after ${data.length} of ${needed} bytes`;
  return withoutPadding(data, geometry);
}

/** Chunk ids are the vendor's own, so the image is known by its size: the smallest chunk that can hold it. */
function imageChunkOf(chunks: Chunk[], ...geometries: (Geometry | undefined)[]): Chunk | undefined {
  const bySize = chunks.toSorted((a, b) => a.data.length - b.data.length);
  const holding = geometries.flatMap(
    (geometry) => (geometry && bySize.find(({ data }) => data.length >= paddedImageBytes(geometry))) ?? [],
  );
  return holding[0] ?? bySize.at(-1);
}

/** Copies, since the image's memory moves to another thread and its padding is written over. */
function copied(chunks: Chunk[]): Chunk[] {
  return chunks.map(({ id, data }) => ({ id, data: new Uint8Array(data) }));
}

function readParts(block: Block, announced: Part[]): Payload | string {
  const joined = joinParts(block, announced.length);
  if (typeof joined === 'string') return joined;
  const parts: PayloadPart[] = [];
  for (const [index, { bytes, ...part }] of announced.entries()) {
    const geometry = part.geometry && withRealHeight(part.geometry, block.trailer?.parts?.[index]?.lines);
    const sent = joined[index]!.subarray(0, block.trailer?.parts?.[index]?.bytes || bytes);
    const data = geometry ? cropped(sent, geometry) : sent;
    if (typeof data === 'string') return `${data} of part ${index + 1}`;
    parts.push({ ...part, geometry, data });
  }
  const images = parts.filter(({ geometry, data }) => geometry && data.length > 0);
  const first = images.find(({ type }) => type !== PartType.Confidence) ?? images[0];
  if (!first) return 'none of its parts is an uncompressed image';
  const chunkPart = parts.find(({ type }) => type === PartType.Chunks);
  const chunks = chunkPart && splitChunks(chunkPart.data);
  return { image: first.data, geometry: first.geometry, chunks: chunks && copied(chunks), parts };
}

/**
 * Extracts the payload of a whole block, or returns the reason why it holds no image. `expected` is the
 * geometry that the camera's features give, for a leader that gives none.
 */
export function readPayload(block: Block, expected?: Geometry): Payload | string {
  const { leader, trailer } = block;
  const { payloadType, parts } = leader!;
  if (parts) return readParts(block, parts);
  const geometry = leader!.geometry && withRealHeight(leader!.geometry, trailer?.lines);
  if (!geometry && (payloadType & ~WITH_CHUNKS) !== PayloadType.Chunk) {
    return `its payload type ${hex(payloadType)} is not an image`;
  }

  let data = block.data!.subarray(0, Math.min(block.bytes, trailer?.chunkBytes || Infinity));
  let chunks = payloadType === PayloadType.Image ? undefined : splitChunks(data);
  const imageChunk = chunks && imageChunkOf(chunks, leader!.geometry ?? expected, geometry);
  if (chunks && imageChunk) {
    chunks = copied(chunks.filter((chunk) => chunk !== imageChunk));
    if (imageChunk.data.byteOffset > data.byteOffset) data.set(imageChunk.data);
    data = data.subarray(0, imageChunk.data.length);
  }
  if (!geometry) return imageChunk ? { image: data, chunks } : 'its chunks do not add up to its length';
  const image = cropped(data, geometry);
  return typeof image === 'string' ? image : { image, geometry, chunks };
}
