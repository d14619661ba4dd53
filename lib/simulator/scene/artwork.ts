// Paints the scene: the belt, the fixed rails beside it and the parts.
import { hash } from '../random';
import { SENSOR } from '../models';
import { BELT } from './conveyor-settings';
import type { Part } from './conveyor-settings';
import type { Label } from './label';
import { clamp, length, paint, setPixel } from './paint';
import type { Colour, Filter } from './paint';
import { partShader, VARIANTS } from './plate';

/** One more than the sensor, for the formats that start a line later. */
const ROWS = SENSOR.height + 1;
/** The first row of the belt. */
export const BELT_TOP = 48;
/** The first row below the belt. */
export const BELT_BOTTOM = 446;

/** A part's square picture, with its shadow and the belt around it. Its corners are even, to keep the mosaic. */
export interface Sprite {
  pixels: Uint8Array;
  size: number;
  top: number;
}

const SQUARELY = { size: 300, top: 96 };
/** The side of the sprite of a part that is shifted or turned. */
export const LARGEST_SPRITE = 396;
const ASKEW = { size: LARGEST_SPRITE, top: 50 };
/** Enough for every defect of parts that lie squarely. Others are painted one by one. */
const MAX_SPRITES = 20;
const SLAT = 50;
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

/** The painted scene, as one filter sees it. */
export class Artwork {
  /** One slat repeated, a slat wider than the sensor, so that any stretch of belt is one run of bytes. */
  readonly belt: Uint8Array;
  readonly beltWidth = SLAT * (Math.ceil(SENSOR.width / SLAT) + 1);
  readonly slat = SLAT;
  /** The rows above the belt, then those below it. */
  readonly rails: Uint8Array;
  private readonly sprites = new Map<string, Sprite>();
  /** The label that the sprites have. */
  private label?: Label;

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

  sprite(part: Part, label?: Label): Sprite {
    const { id, fault, offset } = part;
    if (label !== this.label) this.sprites.clear();
    this.label = label;
    const key = JSON.stringify([fault && [fault, id % VARIANTS], offset]);
    let sprite = this.sprites.get(key);
    if (sprite) return sprite;
    const { size, top } = offset ? ASKEW : SQUARELY;
    const shadePart = partShader(part, label);
    const [centreX, centreY] = [BELT.pitch / 2 + (offset?.x ?? 0), SENSOR.height / 2 + (offset?.y ?? 0)];
    const pixels = paint(this.filter, (BELT.pitch - size) / 2, top, size, size, (x, y) => {
      shadeBelt(x, y);
      shadePart(x + 0.5 - centreX, y + 0.5 - centreY);
    });
    this.sprites.set(key, (sprite = { pixels, size, top }));
    if (this.sprites.size > MAX_SPRITES) this.sprites.delete(this.sprites.keys().next().value!);
    return sprite;
  }
}
