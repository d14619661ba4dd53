import { monotonicMs } from '../../common/clock';
import { asBuffer } from '../../common/thread';
import type { FeatureValue } from '../../genicam';
import { hex } from '../../gvcp/addresses';
import type { Geometry } from '../../gvsp/packets';
import type { Replayed } from '../../gvsp/replay-chunk';
import { imageBytes, pixelFormatByCode, pixelFormatByName } from '../../image/pixel-formats';
import type { FrameMessage } from '../threads/stream/messages';

/** The camera that a frame came from. */
export interface FrameCamera {
  vendor: string;
  model: string;
  serial: string;
  address: string;
}

/** `msg.frame`: plain JSON. */
export interface FrameInfo {
  width: number;
  height: number;
  offsetX: number;
  offsetY: number;
  /** The standard name. A format that is not known has the camera's name for it, or its code in hex. */
  pixelFormat: string;
  id: number | string;
  /** The camera's clock, in decimal. */
  ticks: string;
  /** Host epoch milliseconds at which its first data packet came. */
  time: number;
  /** Frames since this consumer's last one that it did not get. */
  skipped: number;
  camera: FrameCamera;
  chunks?: Record<string, FeatureValue>;
  /** Set by gige-grab on a frame that a message asked for, which other nodes then never drop. */
  snap?: boolean;
  /** In sequence mode, from 1. */
  step?: number;
  /** In a multi-part payload: the camera's ComponentIDValue, which tells intensity from range, for example. */
  componentId?: number;
  /** In a replay: the path of the picture's file. */
  file?: string;
}

/** A whole frame, as callers get it. */
export interface Frame {
  /** Exactly the image. Other consumers share these bytes: do not change them. */
  pixels: Buffer;
  info: FrameInfo;
  /** All parts of a multi-part payload, in order. `pixels` and `info` are those of the first image. */
  components?: Frame[];
}

/** A whole frame, before it is handed to anyone. */
export interface ReceivedFrame extends FrameMessage {
  geometry: Geometry;
  values?: Record<string, FeatureValue>;
  replayed?: Replayed;
  /** Counts the frames that the camera sent, lost and unwanted ones too. */
  sequence: number;
  /** `FrameInfo.time`, once `timeOf` has worked it out. */
  time?: number;
}

const NO_IMAGE = { width: 0, height: 0, offsetX: 0, offsetY: 0, pixelFormat: '' };

function imageFields(geometry?: Geometry): typeof NO_IMAGE {
  if (!geometry) return { ...NO_IMAGE };
  const { pixelFormat: code, formatName, width, height, offsetX, offsetY } = geometry;
  const known = pixelFormatByCode(code) ?? pixelFormatByName(formatName ?? '');
  return { width, height, offsetX, offsetY, pixelFormat: known?.name ?? formatName ?? hex(code, 8) };
}

/** The same for every consumer, since it helps to tell frames apart. */
export function timeOf(received: ReceivedFrame): number {
  return (received.time ??= Math.round(Date.now() - (monotonicMs() - received.arrival)));
}

/** Adds what a replay's file holds beside the first image. */
function withRecorded({ pixels, info }: Frame, { frame, components }: Replayed): Frame {
  const infoWith = (fields: object): FrameInfo => structuredClone({ ...info, ...fields });
  const parts = components?.map((part) => ({ pixels: asBuffer(part.pixels), info: infoWith(part.frame) }));
  return { pixels, info: infoWith(frame), ...(parts && { components: parts }) };
}

/** Each consumer gets its own `info` and its own view of the bytes. */
export function toFrame(
  received: ReceivedFrame,
  { vendor, model, serial, address }: FrameCamera,
  skipped: number,
): Frame {
  const { id, ticks, values, labels, geometry, parts, replayed } = received;
  const time = timeOf(received);
  const frameOf = (data: Uint8Array, image?: Geometry, componentId?: number): Frame => ({
    pixels: asBuffer(data.subarray(0, image && imageBytes(image.pixelFormat, image.width, image.height))),
    info: Object.assign(imageFields(image), {
      id: id <= Number.MAX_SAFE_INTEGER ? Number(id) : String(id),
      ticks: String(ticks),
      time,
      skipped,
      camera: { vendor, model, serial, address },
      ...labels,
      ...(values && { chunks: { ...values } }),
      ...(componentId !== undefined && { componentId }),
    }),
  });
  const frame = frameOf(
    received.pixels,
    geometry,
    parts?.find((part) => part.geometry === geometry)?.componentId,
  );
  if (parts) frame.components = parts.map((part) => frameOf(part.data, part.geometry, part.componentId));
  return replayed ? withRecorded(frame, replayed) : frame;
}
