import * as zlib from 'node:zlib';

const GZIP_TRAILER_BYTES = 8;

/** CRC-32, as `frame` events carry it. */
export function checksum(bytes: Uint8Array): number {
  if (typeof zlib.crc32 === 'function') return zlib.crc32(bytes);
  // Before Node.js 20.15 the same number is only to be had from the end of a gzip file.
  const file = zlib.gzipSync(bytes, { level: 0 });
  return file.readUInt32LE(file.length - GZIP_TRAILER_BYTES);
}
