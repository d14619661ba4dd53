// A job with what was learnt for it. It is plain data, so that it can go to any thread with each frame.
import { GigeError } from '../../common/errors';
import type { ErrorData } from '../../common/errors';
import type { Calibration } from '../calibration/calibration';
import { formatValue } from '../format-value';
import { placementOf } from '../geometry';
import type { Pose } from '../geometry';
import { findPattern } from '../locate';
import type { Pattern } from '../locate';
import type { Scene } from '../measuring/scene';
import type { Region } from '../regions';
import type { Locate } from './job';

/** A job's `locate`, with the pattern that was learnt for it. */
export interface Locator extends Locate {
  pattern: Pattern;
}

/** The file and the size of a job's first good picture. */
export interface ReferenceFile {
  file: string;
  width: number;
  height: number;
}

/** What a region has learnt, or why it could not. */
export interface Learnt {
  value?: unknown;
  error?: ErrorData;
}

/** All that is needed to judge a picture. Regions alone are a model too. */
export interface Model {
  /** What errors call the job. */
  file?: string;
  regions: Region[];
  /** What each region has learnt, in the order of `regions`. */
  learnt?: (Learnt | undefined)[];
  reference?: ReferenceFile;
  locator?: Locator;
  calibration?: Calibration;
}

/** Throws GIGE_BAD_FRAME for a picture of another size than the reference. */
export function checkTaughtSize(picture: { width: number; height: number }, reference: ReferenceFile): void {
  if (picture.width === reference.width && picture.height === reference.height) return;
  throw new GigeError(
    'GIGE_BAD_FRAME',
    `the picture's size is ${picture.width} x ${picture.height}, but the job was taught at ` +
      `${reference.width} x ${reference.height}, by ${reference.file}. Set the camera as it was, or teach the job again.`,
  );
}

/** Seeks the part, and makes the scene's regions follow it. */
export function follow(
  scene: Scene,
  locator: Locator,
): { found: true; pose: Pose } | { found: false; reason: string } {
  const pose = findPattern(locator.pattern, scene.grey(), locator.angle);
  const notFound = (why = '') => ({ found: false, reason: `the part was not found${why}.` }) as const;
  if (!pose) return notFound();
  if (pose.score < locator.min)
    return notFound(`: the best score is ${formatValue(pose.score)}, and min is ${locator.min}`);
  // Rounding may leave a pose a hair beyond the limit.
  if (Math.abs(pose.angle) > locator.angle + 1e-6)
    return notFound(`: it is turned by about ${Math.round(pose.angle)}°, and angle is ${locator.angle}`);
  scene.placement = placementOf(locator, pose);
  return { found: true, pose };
}
