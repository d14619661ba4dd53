// Paints the scene once: the belt, the fixed rails beside it and the parts. Pixel values are reflectances.
import { hash } from '../random';
import { SENSOR } from '../models';
import { BELT } from './conveyor-settings';
import type { PartFault } from './conveyor-settings';

/** The colour filter in front of the pixels: an RGGB mosaic, none, or one colour. */
export type Filter = 'bayer' | 'mono' | 'red' | 'green' | 'blue';
type Colour = [number, number, number];

/** The stored value of 100% white. Noise of up to 3 is added later, so no value is above `BRIGHTEST`. */
export const WHITE = 202;
const BRIGHTEST = 252;
/** One more than the sensor, for the formats that start a line later. */
const ROWS = SENSOR.height + 1;
/** The first row of the belt. */
export const BELT_TOP = 48;
/** The first row below the belt. */
export const BELT_BOTTOM = 446;
/** A part's picture, with its shadow and the belt around it. Both corners are even, to keep the mosaic. */
export const SPRITE = { size: 300, top: 96, left: (BELT.pitch - 300) / 2 } as const;

const SLAT = 50;
const HALF = BELT.partLength / 2;
const CORNER = 34;
const HOLE = { offset: 88, radius: 19 };
const BORE = { radius: 36, ring: 58 };
const BLUE: Colour = [0.13, 0.5, 0.95];
/** They differ from blue in brightness too, so that a mono camera can tell. */
const WRONG: Colour[] = [
  [0.72, 0.13, 0.12],
  [0.5, 0.14, 0.55],
  [0.35, 0.88, 0.4],
  [0.98, 0.82, 0.25],
];
const BRASS: Colour = [1, 0.76, 0.28];
const GRIME: Colour = [0.12, 0.08, 0.04];
const RUST: Colour = [0.27, 0.13, 0.04];
const CORNERS = [
  [-1, -1],
  [1, -1],
  [1, 1],
  [-1, 1],
] as const;
const SIDES = [
  [0, -1],
  [1, 0],
  [0, 1],
  [-1, 0],
] as const;
/** The reference card on the lower rail: black, grey, white, red, green and blue. */
const CARD = { left: 24, top: 458, size: 28 };
const PATCHES: Colour[] = [
  [0, 0, 0],
  [0.5, 0.5, 0.5],
  [1, 1, 1],
  [0.85, 0.12, 0.1],
  [0.12, 0.7, 0.2],
  [0.1, 0.25, 0.85],
];

/** The colour of the pixel being painted. Shaders change it in place, as a picture has many pixels. */
const pixel = new Float64Array(3);

function setPixel(red: number, green: number, blue: number): void {
  pixel[0] = red;
  pixel[1] = green;
  pixel[2] = blue;
}

function blend(colour: Colour, light: number, share: number): void {
  if (share > 0) for (let c = 0; c < 3; c++) pixel[c]! += (colour[c]! * light - pixel[c]!) * share;
}

function clamp(value: number): number {
  return value < 0 ? 0 : value > 1 ? 1 : value;
}

function length(x: number, y: number): number {
  return Math.sqrt(x * x + y * y);
}

/** Paints the rectangle that begins at an even `left` and `top`. */
function paint(
  filter: Filter,
  left: number,
  top: number,
  width: number,
  height: number,
  shade: (x: number, y: number) => void,
): Uint8Array {
  const pixels = new Uint8Array(width * height);
  const fixed = ['red', 'green', 'blue'].indexOf(filter);
  const mono = filter === 'mono';
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      shade(left + x, top + y);
      const seen = mono
        ? 0.3 * pixel[0]! + 0.59 * pixel[1]! + 0.11 * pixel[2]!
        : pixel[fixed < 0 ? (x & 1) + (y & 1) : fixed]!;
      pixels[y * width + x] = Math.min(BRIGHTEST, Math.round(seen * WHITE));
    }
  }
  return pixels;
}

function shadeBelt(x: number, y: number): void {
  const along = x % SLAT;
  const slat = along < 2 ? 0.55 : along < 4 ? 1.25 : 1.04 - along / 500;
  const railShadow = 0.45 + 0.55 * clamp(Math.min((y - BELT_TOP) / 26, (BELT_BOTTOM - y) / 10));
  const light = slat * railShadow * (0.95 + 0.1 * hash(along >> 1, y >> 1));
  setPixel(0.17 * light, 0.19 * light, 0.2 * light);
}

function shadeRail(x: number, y: number): void {
  const depth = y < BELT_TOP ? BELT_TOP - 1 - y : y - BELT_BOTTOM;
  const patch =
    y >= CARD.top && y < CARD.top + CARD.size ? PATCHES[Math.floor((x - CARD.left) / CARD.size)] : undefined;
  if (patch) return setPixel(...patch);
  if (depth < 7) {
    const stripe = (x + y) % 40 < 20;
    return stripe ? setPixel(1, 0.8, 0.1) : setPixel(0.08, 0.08, 0.08);
  }
  const bolt = length(((x + 82) % 164) - 82, depth - 27);
  const brushed = 0.66 + 0.05 * hash(0, y) + 0.1 * Math.sin(x / 210 + 0.2) - depth / 400;
  const light = brushed * (1 - 0.45 * clamp(9.5 - bolt)) * (1 - 0.6 * clamp(4.5 - bolt));
  setPixel(0.97 * light, light, 1.04 * light);
}

/** How far a point of the part is inside its material, in pixels; negative outside and in holes. */
function depthIn(x: number, y: number, fault: PartFault | undefined, variant: number): number {
  const [cornerX, cornerY] = CORNERS[variant]!;
  const overX = Math.abs(x) - HALF + CORNER;
  const overY = Math.abs(y) - HALF + CORNER;
  let depth = CORNER - length(Math.max(overX, 0), Math.max(overY, 0)) - Math.min(Math.max(overX, overY), 0);
  if (fault !== 'missingHole' || x * cornerX < 0 || y * cornerY < 0) {
    depth = Math.min(depth, length(Math.abs(x) - HOLE.offset, Math.abs(y) - HOLE.offset) - HOLE.radius);
  }
  if (fault === 'chipped') {
    const [sideX, sideY] = SIDES[variant]!;
    const ragged = 4 * Math.sin(x / 5) * Math.cos(y / 6);
    depth = Math.min(depth, length(x - sideX * HALF, y - sideY * HALF) - 44 + ragged);
  }
  return Math.min(depth, length(x, y) - BORE.radius);
}

function shadePart(x: number, y: number, fault: PartFault | undefined, variant: number): void {
  const depth = depthIn(x, y, fault, variant);
  if (depth < 1) blend(GRIME, 0.2, 0.7 * clamp((depthIn(x - 6, y - 8, fault, variant) + 7) / 12));
  if (depth <= -0.5) return;
  // The light comes from the top left, so a bevel that faces it is brighter.
  const facing = depth < 6 ? depthIn(x + 1, y + 1, fault, variant) - depth : 0;
  const light = 1 - (x + y) / 1500 + 0.3 * facing * clamp(6 - depth);
  const cover = clamp(depth + 0.5);
  blend(fault === 'wrongColour' ? WRONG[variant]! : BLUE, light, cover);
  const radius = length(x, y);
  if (radius < BORE.ring + 4) {
    blend(GRIME, 1, 0.6 * cover * clamp((BORE.ring + 3 - radius) / 3));
    blend(BRASS, light * (0.9 + (0.3 * x * y) / (radius * radius)), cover * clamp(BORE.ring - radius));
  }
  if (fault === 'stain') {
    const [sideX, sideY] = SIDES[variant]!;
    const ragged = 4 * Math.sin(x / 7 + variant) + 4 * Math.cos(y / 6);
    const opacity = 0.95 * clamp((27 + ragged - length(x - sideX * 93, y - sideY * 93)) / 5);
    blend(RUST, 0.8 + 0.4 * hash(x >> 2, y >> 2), opacity);
  }
}

/** The painted scene, as one filter sees it. */
export class Artwork {
  /** One slat repeated, a slat wider than the sensor, so that any stretch of belt is one run of bytes. */
  readonly belt: Uint8Array;
  readonly beltWidth = SLAT * (Math.ceil(SENSOR.width / SLAT) + 1);
  readonly slat = SLAT;
  /** The rows above the belt, then those below it. */
  readonly rails: Uint8Array;
  private readonly sprites = new Map<string, Uint8Array>();

  constructor(private readonly filter: Filter) {
    const rows = BELT_BOTTOM - BELT_TOP;
    const slat = paint(filter, 0, BELT_TOP, SLAT, rows, shadeBelt);
    this.belt = new Uint8Array(this.beltWidth * rows);
    for (let y = 0; y < rows; y++) {
      const row = slat.subarray(y * SLAT, (y + 1) * SLAT);
      for (let x = 0; x < this.beltWidth; x += SLAT) this.belt.set(row, y * this.beltWidth + x);
    }
    this.rails = paint(filter, 0, 0, SENSOR.width, ROWS - rows, (x, y) =>
      shadeRail(x, y < BELT_TOP ? y : y + rows),
    );
  }

  sprite(fault: PartFault | undefined, variant: number): Uint8Array {
    const key = fault ? `${fault}${variant}` : '';
    let sprite = this.sprites.get(key);
    if (sprite) return sprite;
    const { left, top, size } = SPRITE;
    sprite = paint(this.filter, left, top, size, size, (x, y) => {
      shadeBelt(x, y);
      shadePart(x + 0.5 - BELT.pitch / 2, y + 0.5 - SENSOR.height / 2, fault, variant);
    });
    this.sprites.set(key, sprite);
    return sprite;
  }
}
