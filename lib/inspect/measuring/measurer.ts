// What a measure is given, and what it returns.
import { GigeError } from '../../common/errors';
import type { Plane, Rectangle } from '../../image/picture';
import type { Calibration } from '../calibration/calibration';
import type { Code } from '../codes/read-codes';
import type { Colour, Taught } from '../fields';
import type { Circle } from '../gauges/diameter';
import type { Placement, Point } from '../geometry';
import type { Region } from '../regions';

/** Grey pixels, and which of them are measured. */
export interface MaskedPlane {
  grey: Plane;
  mask?: Uint8Array;
}

/** The pixels of one region. Do not change them, and keep none beyond the call: the next region reuses the memory. */
export interface RegionPixels {
  /** Where the region was drawn, on the reference. */
  rectangle: Rectangle;
  /** Takes a point of the reference to this picture. */
  placement: Placement;
  /** Not given while learning. */
  calibration?: Calibration;
  isColour: boolean;
  /** The rectangle's pixels, turned to lie as in the reference. Without `locate`, an exact crop. */
  grey(): Plane;
  rgb(): Plane;
  /** `grey` or `rgb`, but equally sharp wherever between two pixels the part lies. Undefined without `locate`. */
  evened(channels: 1 | 3): Plane | undefined;
  /** The rows of `rgb` in bands from the top, so that memory need not grow with the region. */
  rgbBands(): Iterable<Uint8Array>;
  /** For each pixel of the rectangle, 1 if it is measured and 0 if not. Undefined if all are. */
  mask(): Uint8Array | undefined;
  /** `grey` and `mask` of the picture's own pixels under the region, for what interpolation would smooth away. */
  unresampled(): MaskedPlane;
  /** The whole picture in grey, not resampled. */
  wholeGrey(): Plane;
}

/** A connected area of pixels within the brightness range. */
export interface Blob {
  area: number;
  /** The centre of mass. A pixel's centre has whole coordinates. */
  x: number;
  y: number;
  box: Rectangle;
}

/** A grid of any size that is stretched over a region's rectangle. Its values are on the scale of the region's. */
export interface HeatMap {
  values: Float32Array;
  width: number;
  height: number;
}

/** What some measures tell beside the value. It goes into `msg.inspection`; positions are in the picture. */
export interface Details {
  /** Why the region fails whatever its limits are. It is the part's doing, where an `error` is a fault. */
  reason?: string;
  /** For `colour`: the region's mean colour. */
  colour?: Colour;
  /** For `blobs`: the largest ones. */
  blobs?: Blob[];
  /** For `anomaly`: the spot that gave the value. */
  worst?: Point;
  /** For `distance` and `diameter`: that of the value. */
  unit?: 'mm' | 'px';
  /** For `distance`: the ends of its two edges. */
  edges?: [Point, Point][];
  /** For `diameter`: the circle, in pixels. */
  circle?: Circle;
  /** For `code`: the text and format of the expected or most central code, and all that were read. */
  text?: string;
  format?: string;
  codes?: Code[];
}

/** What a measure returns. Without a value, it gives a `reason`. */
export interface Measurement extends Details {
  value: number | null;
  heatMap?: HeatMap;
}

/** Learns one region from a job's good pictures, the reference first. */
export interface Learner<Learnt> {
  /** True if the reference is all that it needs. */
  referenceOnly?: boolean;
  add(pixels: RegionPixels): void | Promise<void>;
  /** Returns plain data, which any thread may be given and must not change. Its typed arrays become shared. */
  finish(): Learnt | Promise<Learnt>;
}

/** The code of a measure. */
export interface Measurer<Learnt = never> {
  /** Whether it copes when a followed region leaves the picture. The mask then leaves out what is outside. */
  mayLeavePicture?: boolean;
  /** Starts to learn a region, or gives undefined if this one needs nothing. It must not depend on name or limits. */
  learn?(region: Region): Learner<Learnt> | undefined;
  /** What the region is to store of a good part, where there is no job to learn from. */
  teach?(pixels: RegionPixels): Taught | Promise<Taught>;
  /** `learnt` is undefined if there are no good pictures. */
  measure(pixels: RegionPixels, region: Region, learnt?: Learnt): Measurement | Promise<Measurement>;
}

/** A learner that keeps what `read` makes of the reference. */
export function fromReference<Learnt>(
  read: (pixels: RegionPixels) => Learnt | Promise<Learnt>,
): Learner<Learnt> {
  let learnt: Learnt;
  return {
    referenceOnly: true,
    async add(pixels) {
      learnt = await read(pixels);
    },
    finish: () => learnt,
  };
}

/** Throws the error of a region that has no `what` to compare with. */
export function notTaught(what: string): never {
  throw new GigeError(
    'GIGE_NOT_TAUGHT',
    `no ${what} has been taught. Show a good part and press Teach, or give the job a good picture.`,
  );
}
