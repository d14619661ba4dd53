// The replies of the routes. Types and constants only, because the editor imports them too.
import type { FeatureDescription } from '../../lib/recipes/describe';
import type { ErrorData } from '../../lib/common/errors';
import type { Identity } from '../../lib/gvcp/bootstrap';

/** A session or a live picture ends when the editor has not asked for it for this long. */
export const LEASE_MS = 8000;

/** A strip of recent frames ends when the editor has not asked for this long. A hidden tab asks once a minute. */
export const STRIP_LEASE_MS = 150_000;

/** A reduced picture of one frame, with its histogram and focus value. */
export interface Preview {
  /** Differs from frame to frame. */
  sequence: number;
  /** A JPEG as a data URL. */
  image: string;
  /** The size of the original frame. */
  width: number;
  height: number;
  offsetX: number;
  offsetY: number;
  pixelFormat: string;
  histogram: number[];
  focus: number;
}

/** The reply to `GET pictures/:source`. */
export interface PictureReply {
  /** False when no such node is deployed, or no such session is open. */
  known: boolean;
  /** Missing when there is no frame newer than the one that the editor has. */
  preview?: Preview;
  /** The editor is running the camera's stream. */
  live?: boolean;
  /** The time since the newest frame arrived. */
  ageMs?: number;
  /** The sequence numbers of the frames in the strip that the request named, oldest first. */
  recent?: number[];
  error?: ErrorData;
}

/** The reply to `GET cameras/:source/state`. */
export interface CameraReply {
  state: 'connecting' | 'connected' | 'offline' | 'closed' | 'unknown';
  error?: ErrorData;
  identity?: Identity & { address: string };
  /** A deployed flow uses this camera. */
  deployed?: boolean;
}

/** The reply to `GET cameras/:source/trigger-offer` and `gpio-offer`. It is empty for a camera that is not open. */
export interface OfferReply<Offer> {
  offer?: Offer;
  model?: string;
  /** Why the camera has not answered. */
  error?: string;
}

/** How many features one request for details may name. */
export const MAX_DETAILS = 200;

/** Feature descriptions by requested key. A feature that cannot be described has only its `error`. */
export type Details = Record<string, Partial<FeatureDescription>>;
