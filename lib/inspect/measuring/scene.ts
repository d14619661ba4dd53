// A picture and the place of the part in it, from which each region's pixels are read.
import { GigeError } from '../../common/errors';
import { convert, convertInBands, freshBuffer } from '../../image/convert';
import type { CheckedPicture, Plane, Rectangle } from '../../image/picture';
import type { Calibration } from '../calibration/calibration';
import { inverseOf, UNMOVED } from '../geometry';
import type { Placement } from '../geometry';
import { warp, warpEvenly } from '../locate';
import { rectangleOf } from '../regions';
import type { Outline, Region } from '../regions';
import { boundsOf, leaves, Mask } from './mask';
import type { MaskedPlane, RegionPixels } from './measurer';

function once<Value>(make: () => Value): () => Value {
  let made: { value: Value } | undefined;
  return () => (made ??= { value: make() }).value;
}

/** The pixels of `area` that `toReference` takes into `outline` and into none of `masks`. */
function maskOver(area: Rectangle, outline: Outline, masks: Outline[], toReference: Placement): Mask {
  const mask = new Mask(area);
  mask.clear('outside', outline, toReference);
  for (const hidden of masks) mask.clear('inside', hidden, toReference);
  return mask;
}

/** One picture, while it is judged or learnt from. */
export class Scene {
  /** Where the part lies. Set it before any region is read. */
  placement: Placement = UNMOVED;
  /** The whole picture in grey. */
  readonly grey = once(() => this.crop('gray', this.frame, freshBuffer));
  private readonly rgb = once(() => this.crop('rgb', this.frame, freshBuffer));
  private readonly frame: Rectangle;
  /** The regions' grey crops share it, so many regions cost no more memory than one. */
  private scratch?: Buffer;

  constructor(
    private readonly picture: CheckedPicture,
    private readonly calibration?: Calibration,
  ) {
    this.frame = { x: 0, y: 0, width: picture.width, height: picture.height };
  }

  /** Whether the part has taken a region beyond the picture's edge. Throws for one that was drawn there. */
  isCutOff(region: Region): boolean {
    return leaves(this.outlineOf(region), this.placement, this.frame);
  }

  /** The pixels of a region. Nothing is converted until it is asked for. */
  read(region: Region): RegionPixels {
    const { picture, placement, calibration } = this;
    const rectangle = rectangleOf(region, picture);
    const outline = this.outlineOf(region);
    const { masks = [] } = region;
    const isMoved = placement !== UNMOVED;
    const rgb = (): Plane =>
      isMoved ? warp(this.rgb(), 3, rectangle, placement) : this.crop('rgb', rectangle, freshBuffer);
    const grey = once(() =>
      isMoved ? warp(this.grey(), 1, rectangle, placement) : this.greyCrop(rectangle),
    );
    const mask = once(() => this.maskOf(outline, masks));
    return {
      rectangle,
      placement,
      calibration,
      isColour: picture.format.layout !== 'mono',
      grey,
      rgb: once(rgb),
      evened: (channels) =>
        isMoved
          ? warpEvenly(channels === 3 ? this.rgb() : this.grey(), channels, rectangle, placement)
          : undefined,
      rgbBands: () =>
        isMoved ? [rgb().samples] : convertInBands(picture, { target: 'rgb', depth: 8, crop: rectangle }),
      mask,
      unresampled: () => (isMoved && this.footprintOf(outline, masks)) || { grey: grey(), mask: mask() },
      wholeGrey: this.grey,
    };
  }

  private outlineOf(region: Region): Outline {
    const { frame } = this;
    const { x, y, width, height } = rectangleOf(region, frame);
    if (x + width <= frame.width && y + height <= frame.height)
      return { x, y, width, height, shape: region.shape };
    throw new GigeError(
      'GIGE_OUT_OF_RANGE',
      `${width} x ${height} at ${x}, ${y} reaches outside the ${frame.width} x ${frame.height} picture. Move it or make it smaller.`,
    );
  }

  private maskOf(outline: Outline, masks: Outline[]): Uint8Array | undefined {
    const isCutOff = leaves(outline, this.placement, this.frame);
    if (outline.shape !== 'circle' && masks.length === 0 && !isCutOff) return undefined;
    const mask = maskOver(outline, outline, masks, UNMOVED);
    if (!mask.values.includes(1)) {
      throw new GigeError('GIGE_BAD_OPTION', 'its masks cover all of it. Remove one or make it smaller.');
    }
    if (isCutOff) mask.clear('outside', this.frame, this.placement);
    return mask.values;
  }

  /** Undefined for a region that is so small that it covers no pixel's centre. */
  private footprintOf(outline: Outline, masks: Outline[]): MaskedPlane | undefined {
    const bounds = boundsOf(outline, this.placement);
    const [x, y] = [Math.max(bounds.x, 0), Math.max(bounds.y, 0)];
    const width = Math.min(bounds.x + bounds.width, this.frame.width) - x;
    const height = Math.min(bounds.y + bounds.height, this.frame.height) - y;
    if (width < 1 || height < 1) return undefined;
    const area = { x, y, width, height };
    const mask = maskOver(area, outline, masks, inverseOf(this.placement));
    return mask.values.includes(1) ? { grey: this.greyCrop(area), mask: mask.values } : undefined;
  }

  private greyCrop(crop: Rectangle): Plane {
    return this.crop('gray', crop, (bytes) => {
      if (!this.scratch || this.scratch.length < bytes) {
        // Doubling keeps the garbage small where each region is larger than the last.
        const doubled = Math.min(2 * (this.scratch?.length ?? 0), this.frame.width * this.frame.height);
        this.scratch = freshBuffer(Math.max(bytes, doubled));
      }
      return this.scratch.subarray(0, bytes);
    });
  }

  private crop(target: 'gray' | 'rgb', crop: Rectangle, allocate: (bytes: number) => Buffer): Plane {
    const { picture } = this;
    const { y, width, height } = crop;
    const [format, rowBytes] = target === 'gray' ? ['Mono8', width] : ['RGB8', 3 * width];
    const samples =
      picture.pixelFormat === format && width === picture.width
        ? picture.pixels.subarray(y * rowBytes, (y + height) * rowBytes)
        : convert(picture, { target, depth: 8, crop }, allocate);
    return { samples, width, height };
  }
}
