// The little of PNG that a recording needs. sharp writes no private chunks, and works on libuv's threads.
import { promisify } from 'node:util';
import * as zlib from 'node:zlib';
import { crc32, roomFor } from '../common/crc32';

/** How every PNG file begins. */
export const SIGNATURE = Buffer.from('89504e470d0a1a0a', 'hex');
/** A chunk's length, type and CRC. */
export const CHUNK_OVERHEAD = 12;

/** libpng refuses some chunks above 8 MB. */
const MAX_CHUNK_BYTES = 2 ** 22;
const COLOUR_TYPES = { 1: 0, 3: 2 } as const;
/** The row filter that stores each byte as its difference from the pixel to its left. */
const SUB = 1;

/** Grey or RGB rows without padding. 16-bit samples are big-endian. */
export interface Raster {
  width: number;
  height: number;
  channels: 1 | 3;
  depth: 8 | 16;
  samples: Uint8Array;
}

/** A chunk of a file. */
export interface Chunk {
  type: string;
  data: Buffer;
  /** Whether all of it is there, and its CRC is right. */
  isIntact(): boolean;
}

/** A chunk as it lies in a file. */
export function chunk(type: string, data: Uint8Array): Buffer {
  const bytes = Buffer.allocUnsafe(data.length + CHUNK_OVERHEAD);
  bytes.writeUInt32BE(data.length);
  bytes.write(type, 4, 'latin1');
  bytes.set(data, 8);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
  return bytes;
}

/** The chunks from `start` to the end chunk, or as far as the file goes. */
export function chunksOf(file: Buffer, start: number): Chunk[] {
  const chunks: Chunk[] = [];
  for (let at = start; at + 8 <= file.length && chunks.at(-1)?.type !== 'IEND';) {
    const [from, end] = [at + 4, at + 8 + file.readUInt32BE(at)];
    const type = file.toString('latin1', from, from + 4);
    if (!/^[a-z]{4}$/i.test(type)) break;
    const isIntact = (): boolean =>
      end + 4 <= file.length && crc32(file.subarray(from, end)) === file.readUInt32BE(end);
    chunks.push({ type, data: file.subarray(from + 4, end), isIntact });
    at = end + 4;
  }
  return chunks;
}

/** One zlib stream, spread over chunks of a type. A search for repeats would cost much and gain little in noise. */
export function streamChunks(type: string, bytes: Uint8Array, compress: boolean): Buffer[] {
  const options = { level: compress ? 1 : 0, strategy: zlib.constants.Z_RLE, chunkSize: roomFor(bytes) };
  const stream = zlib.deflateSync(bytes, options);
  return Array.from({ length: Math.ceil(stream.length / MAX_CHUNK_BYTES) }, (_, index) =>
    chunk(type, stream.subarray(index * MAX_CHUNK_BYTES, (index + 1) * MAX_CHUNK_BYTES)),
  );
}

/** The content of such a stream. Throws unless it has `length` bytes. */
export async function readStream(chunks: Chunk[], type: string, length: number): Promise<Buffer> {
  const stream = Buffer.concat(chunks.filter((each) => each.type === type).map(({ data }) => data));
  const options = { maxOutputLength: length + 1, chunkSize: Math.min(length + 64, MAX_CHUNK_BYTES) };
  const bytes = await promisify(zlib.inflate)(stream, options);
  if (bytes.length !== length) throw new Error(`its ${type} data has ${bytes.length} bytes, not ${length}`);
  return bytes;
}

/** The IHDR chunk of a picture, and its IDAT chunks. */
export function rasterChunks(raster: Raster, compress: boolean): [Buffer, ...Buffer[]] {
  const { width, height, channels, depth, samples } = raster;
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, depth, COLOUR_TYPES[channels], 0, 0, 0]);
  header.writeUInt32BE(width, 0);
  header.writeUInt32BE(height, 4);
  const step = (channels * depth) / 8;
  const rows = Buffer.allocUnsafe(samples.length + height);
  for (let from = 0, to = 0; from < samples.length;) {
    const end = from + width * step;
    rows[to++] = SUB;
    for (let first = 0; first < step; first++) rows[to++] = samples[from++]!;
    for (; from < end; from++) rows[to++] = samples[from]! - samples[from - step]!;
  }
  return [chunk('IHDR', header), ...streamChunks('IDAT', rows, compress)];
}

/** Reads what `rasterChunks` wrote, and no other PNG. */
export async function readRaster(chunks: Chunk[]): Promise<Raster> {
  const header = chunks[0]!.data;
  const [width, height] = [header.readUInt32BE(0), header.readUInt32BE(4)];
  const [depth, channels] = [header[8] === 16 ? 16 : 8, header[9] === COLOUR_TYPES[3] ? 3 : 1] as const;
  const step = (channels * depth) / 8;
  const rows = await readStream(chunks, 'IDAT', (width * step + 1) * height);
  const samples = Buffer.allocUnsafeSlow(rows.length - height);
  for (let from = 0, to = 0; to < samples.length;) {
    const end = to + width * step;
    if (rows[from++] !== SUB) throw new Error('another program has rewritten its picture');
    for (let first = 0; first < step; first++) samples[to++] = rows[from++]!;
    for (; to < end; to++) samples[to] = rows[from++]! + samples[to - step]!;
  }
  return { width, height, channels, depth, samples };
}
