// Lays out an image as the payload of a block, with padding, chunks or parts, and encodes its leader and trailer.
import {
  encodeLeader,
  encodeTrailer,
  PART_HEADER_BYTES,
  PartType,
  PayloadType,
  PRIVATE_FORMAT,
  WITH_CHUNKS,
} from '../../gvsp/packets';
import type { Geometry, Part } from '../../gvsp/packets';
import type { Faults } from '../faults';
import { bytesOf } from '../sensor/wire-formats';
import type { FrameSettings } from '../sensor/frame-settings';
import { NS_PER_US } from '../timeline';

/** The faults, with `chunks` and `multiPart` set to what is in effect once the host's registers are counted. */
export type Layout = Faults;

const COORD3D_C16 = 0x011000b8;
const ComponentId = { Intensity: 1, Range: 4 };
const IMAGE_CHUNK = 0x1000;
/** The id of the chunk that describes the frame. */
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
];
const INFO_BYTES = 4 * CHUNK_WORDS.length + 8;
const TAG_BYTES = 8;
const FILLER = 0xee;

const PAYLOAD_TYPES = {
  off: PayloadType.Image,
  image: PayloadType.Image | WITH_CHUNKS,
  chunk: PayloadType.Chunk,
  extended: PayloadType.ExtendedChunk,
};

/** A payload of chunks alone has no leader fields in which to sendEvent padding, so it has none. */
function paddingOf(layout: Layout): { paddingX: number; paddingY: number } {
  if (layout.chunks === 'chunk') return { paddingX: 0, paddingY: 0 };
  return { paddingX: layout.linePadding, paddingY: layout.imagePadding };
}

function imagePartBytes({ format, width, height }: FrameSettings, layout: Layout): number {
  const { paddingX, paddingY } = paddingOf(layout);
  const bytes = (bytesOf(format, width) + paddingX) * height + paddingY + layout.extraBytes;
  return layout.chunks === 'off' ? bytes : Math.ceil(bytes / 4) * 4;
}

function geometryOf({ format, width, height, offsetX, offsetY }: FrameSettings, layout: Layout): Geometry {
  const pixelFormat = format.code + (layout.xml === 'privateFormats' ? PRIVATE_FORMAT : 0);
  return { pixelFormat, width, height, offsetX, offsetY, ...paddingOf(layout) };
}

function partsOf(settings: FrameSettings, layout: Layout): Part[] {
  const geometry = geometryOf(settings, layout);
  const range = { ...geometry, pixelFormat: COORD3D_C16, paddingX: 0, paddingY: 0 };
  const imageBytes = imagePartBytes(settings, layout);
  const rangeBytes = 2 * settings.width * settings.height;
  return [
    { type: PartType.Image, componentId: ComponentId.Intensity, bytes: imageBytes, geometry },
    { type: PartType.Image3d, componentId: ComponentId.Range, bytes: rangeBytes, geometry: range },
  ];
}

/** The size of the payload, with its padding, chunks and parts. */
export function payloadBytes(settings: FrameSettings, layout: Layout): number {
  if (layout.multiPart) return partsOf(settings, layout).reduce((sum, { bytes }) => sum + bytes, 0);
  return imagePartBytes(settings, layout) + (layout.chunks === 'off' ? 0 : INFO_BYTES + 2 * TAG_BYTES);
}

/** The body of the leader. */
export function leaderOf(settings: FrameSettings, layout: Layout, ticks: bigint): Buffer {
  if (layout.multiPart)
    return encodeLeader({ payloadType: PayloadType.MultiPart, ticks, parts: partsOf(settings, layout) });
  const geometry = geometryOf(settings, layout);
  return encodeLeader({ payloadType: PAYLOAD_TYPES[layout.chunks], ticks, geometry });
}

/** The bodies of the data packets of a multi-part payload. Offsets count from the start of the payload. */
export function partPackets(
  payload: Buffer,
  settings: FrameSettings,
  layout: Layout,
  packetBytes: number,
): Buffer[] {
  const packets: Buffer[] = [];
  let offset = 0;
  partsOf(settings, layout).forEach(({ bytes }, index) => {
    for (const end = offset + bytes; offset < end;) {
      const packet = Buffer.alloc(Math.min(packetBytes, PART_HEADER_BYTES + end - offset));
      packet.writeUIntBE(offset, packet.writeUInt8(index) + 1, 6);
      offset += payload.copy(packet, PART_HEADER_BYTES, offset, end);
      packets.push(packet);
    }
  });
  return packets;
}

/** Lays out the bare image at the start of `payload` in place, and returns the trailer. `lines` of it are valid. */
export function wrapImage(
  payload: Buffer,
  settings: FrameSettings,
  layout: Layout,
  { id, ticks, lines }: { id: number; ticks: bigint; lines: number },
): Buffer {
  const { format, width, height, offsetX, offsetY } = settings;
  const padding = paddingOf(layout);
  const lineBytes = bytesOf(format, width);
  const pitch = lineBytes + padding.paddingX;
  const imageEnd = imagePartBytes(settings, layout);
  const isBigEndian = layout.bigEndianPixels || layout.bigEndianBit;
  if (isBigEndian && format.bits === 16) payload.subarray(0, lineBytes * height).swap16();
  for (let y = pitch > lineBytes ? height - 1 : -1; y >= 0; y--) {
    payload.copyWithin(y * pitch, y * lineBytes, (y + 1) * lineBytes);
    payload.fill(FILLER, y * pitch + lineBytes, (y + 1) * pitch);
  }
  payload.fill(FILLER, pitch * height, imageEnd);

  if (layout.multiPart) {
    // The range of each pixel is its index.
    for (let i = 0; i < width * height; i++) payload.writeUInt16LE(i & 0xffff, imageEnd + 2 * i);
    const parts = partsOf(settings, layout).map(({ type, bytes }) => ({ type, bytes, lines }));
    return encodeTrailer({ payloadType: PayloadType.MultiPart, parts });
  }
  if (layout.chunks !== 'off') {
    const tag = (at: number, chunk: number, length: number): number =>
      payload.writeUInt32BE(length, payload.writeUInt32BE(chunk, at));
    let at = tag(imageEnd, IMAGE_CHUNK, imageEnd);
    const exposureUs = Math.round(settings.exposureNs / NS_PER_US);
    const words = [width, lines, offsetX, offsetY, format.code, exposureUs, id >>> 0];
    for (const word of words) at = payload.writeUInt32LE(word, at);
    tag(payload.writeBigUInt64LE(ticks, at), INFO_CHUNK, INFO_BYTES);
    if (layout.imageChunkLast) {
      const info = Buffer.from(payload.subarray(imageEnd + TAG_BYTES));
      payload.copyWithin(info.length, 0).set(info);
    }
  }
  const payloadType = PAYLOAD_TYPES[layout.chunks];
  return encodeTrailer({ payloadType, lines, chunkBytes: payload.length, chunkLayout: 1 });
}
