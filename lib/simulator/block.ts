// Wraps an image as the payload of a block, with its leader and trailer.
import { encodeLeader, encodeTrailer, PayloadType, WITH_CHUNKS } from '../gvsp/packets';
import type { Faults } from './faults';
import { bytesOf } from './scene/formats';
import type { Shot } from './shot';
import { NS_PER_US } from './timeline';

export type Layout = Pick<
  Faults,
  'chunks' | 'linePadding' | 'imagePadding' | 'extraBytes' | 'bigEndianPixels'
>;

const IMAGE_CHUNK = 0x1000;
export const INFO_CHUNK = 0x1001;
/** The little-endian words of the info chunk, by their feature names. ChunkTimestamp follows, as 8 bytes. */
export const CHUNK_WORDS = [
  'Width',
  'Height',
  'OffsetX',
  'OffsetY',
  'PixelFormat',
  'ExposureTime',
  'FrameID',
] as const;
const INFO_BYTES = 4 * CHUNK_WORDS.length + 8;
const TAG_BYTES = 8;
const FILLER = 0xee;

const PAYLOAD_TYPES = {
  off: PayloadType.Image,
  image: PayloadType.Image | WITH_CHUNKS,
  chunk: PayloadType.Chunk,
  extended: PayloadType.ExtendedChunk,
};

/** A payload of chunks alone has no leader fields in which to announce padding, so it has none. */
function paddingOf(layout: Layout): { paddingX: number; paddingY: number } {
  if (layout.chunks === 'chunk') return { paddingX: 0, paddingY: 0 };
  return { paddingX: layout.linePadding, paddingY: layout.imagePadding };
}

function imagePartBytes({ format, width, height }: Shot, layout: Layout): number {
  const { paddingX, paddingY } = paddingOf(layout);
  const bytes = (bytesOf(format, width) + paddingX) * height + paddingY + layout.extraBytes;
  return layout.chunks === 'off' ? bytes : Math.ceil(bytes / 4) * 4;
}

export function payloadBytes(shot: Shot, layout: Layout): number {
  return imagePartBytes(shot, layout) + (layout.chunks === 'off' ? 0 : INFO_BYTES + 2 * TAG_BYTES);
}

/** `payload` has `payloadBytes` and begins with the bare image, which is laid out in place. */
export function wrapImage(
  payload: Buffer,
  shot: Shot,
  layout: Layout,
  { id, ticks }: { id: number; ticks: bigint },
): { leader: Buffer; trailer: Buffer } {
  const { format, width, height, offsetX, offsetY } = shot;
  const padding = paddingOf(layout);
  const lineBytes = bytesOf(format, width);
  const pitch = lineBytes + padding.paddingX;
  const imageEnd = imagePartBytes(shot, layout);
  if (layout.bigEndianPixels && format.bits === 16) payload.subarray(0, lineBytes * height).swap16();
  for (let y = pitch > lineBytes ? height - 1 : -1; y >= 0; y--) {
    payload.copyWithin(y * pitch, y * lineBytes, (y + 1) * lineBytes);
    payload.fill(FILLER, y * pitch + lineBytes, (y + 1) * pitch);
  }
  payload.fill(FILLER, pitch * height, imageEnd);

  if (layout.chunks !== 'off') {
    const tag = (at: number, chunk: number, length: number): number =>
      payload.writeUInt32BE(length, payload.writeUInt32BE(chunk, at));
    let at = tag(imageEnd, IMAGE_CHUNK, imageEnd);
    const words = [
      width,
      height,
      offsetX,
      offsetY,
      format.code,
      Math.round(shot.exposureNs / NS_PER_US),
      id >>> 0,
    ];
    for (const word of words) at = payload.writeUInt32LE(word, at);
    tag(payload.writeBigUInt64LE(ticks, at), INFO_CHUNK, INFO_BYTES);
  }
  const payloadType = PAYLOAD_TYPES[layout.chunks];
  const geometry = { pixelFormat: format.code, width, height, offsetX, offsetY, ...padding };
  return {
    leader: encodeLeader({ payloadType, ticks, geometry }),
    trailer: encodeTrailer({ payloadType, lines: height, chunkBytes: payload.length, chunkLayout: 1 }),
  };
}
