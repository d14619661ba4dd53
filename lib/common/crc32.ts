import * as zlib from 'node:zlib';

const GZIP_TRAILER_BYTES = 8;

/** Enough for zlib to give its result in one piece. */
export function roomFor({ length }: Uint8Array): number {
  return length + (length >> 8) + 128;
}

/** CRC-32, taken from the end of a gzip file. */
export function crc32ByGzip(bytes: Uint8Array): number {
  const gzip = zlib.gzipSync(bytes, { level: 0, chunkSize: roomFor(bytes) });
  return gzip.readUInt32LE(gzip.length - GZIP_TRAILER_BYTES);
}

/** The checksum of PNG chunks and of the simulator's frames. Node.js has it from version 20.15. */
export const crc32: (bytes: Uint8Array) => number = zlib.crc32 ?? crc32ByGzip;
