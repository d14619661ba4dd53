// What the routes answer. Types and constants only: the editor imports them too.
import type { FeatureDescription } from '../../lib/recipes/describe';
import type { ErrorData } from '../../lib/common/errors';
import type { Identity } from '../../lib/gvcp/bootstrap';

/** A session or a live picture ends when the editor has not asked for it for this long. */
export const LEASE_MS = 8000;

export interface Preview {
  /** Differs from frame to frame. */
  sequence: number;
  /** A JPEG as a data URL. */
  image: string;
  /** Of the frame, not of the JPEG. */
  width: number;
  height: number;
  offsetX: number;
  offsetY: number;
  pixelFormat: string;
  histogram: number[];
  focus: number;
}

export interface PictureReply {
  /** False when no such node is deployed, or no such session is open. */
  known: boolean;
  /** Missing when there is no frame newer than the one that the editor has. */
  preview?: Preview;
  /** The editor is running the camera's stream. */
  live?: boolean;
  /** Since the newest frame came. */
  ageMs?: number;
  error?: ErrorData;
}

export interface CameraReply {
  state: 'connecting' | 'connected' | 'offline' | 'closed' | 'unknown';
  error?: ErrorData;
  identity?: Identity & { address: string };
  /** A deployed flow uses this camera. */
  deployed?: boolean;
}

export const MOST_DETAILS = 200;

/** By the keys that were asked for. A feature that cannot be described has only its `error`. */
export type Details = Record<string, Partial<FeatureDescription>>;
