// A frame as callers get it.
import { monotonicMs } from '../common/clock';
import { asBuffer } from '../common/thread';
import type { FeatureValue } from '../genicam';
import { hex } from '../gvcp/addresses';
import type { Geometry } from '../gvsp/packets';
import { imageBytes, pixelFormatByCode } from '../image/pixel-formats';
import type { FrameMessage } from './stream/messages';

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
  /** The standard name, or the code in hex for a format that is not known. */
  pixelFormat: string;
  id: number | string;
  /** The camera's clock, in decimal. */
  ticks: string;
  /** Host epoch milliseconds at which its first packet came. */
  time: number;
  /** Frames since this consumer's last one that it did not get. */
  skipped: number;
  camera: FrameCamera;
  chunks?: Record<string, FeatureValue>;
  /** Set by gige-grab on a frame that a message asked for, which other nodes then never drop. */
  snap?: boolean;
  /** In sequence mode, from 1. */
  step?: number;
}

export interface Frame {
  /** Exactly the image. Other consumers share these bytes: do not change them. */
  pixels: Buffer;
  info: FrameInfo;
}

/** A whole frame, before it is handed to anyone. */
export interface Arrived extends FrameMessage {
  geometry: Geometry;
  values?: Record<string, FeatureValue>;
  /** Counts the frames that the camera sent, lost ones too. */
  sequence: number;
}

/** Each consumer gets its own `info` and its own view of the bytes. */
export function toFrame(arrived: Arrived, camera: FrameCamera, skipped: number): Frame {
  const { id, ticks, arrival, values, labels } = arrived;
  const { pixelFormat, width, height, offsetX, offsetY } = arrived.geometry;
  const info: FrameInfo = {
    width,
    height,
    offsetX,
    offsetY,
    pixelFormat: pixelFormatByCode(pixelFormat)?.name ?? hex(pixelFormat, 8),
    id: id <= Number.MAX_SAFE_INTEGER ? Number(id) : String(id),
    ticks: String(ticks),
    time: Math.round(Date.now() - (monotonicMs() - arrival)),
    skipped,
    camera: { ...camera },
    ...labels,
  };
  if (values) info.chunks = { ...values };
  return { pixels: asBuffer(arrived.pixels.subarray(0, imageBytes(pixelFormat, width, height))), info };
}
