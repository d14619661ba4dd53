// Renders a frame: rows are copied from the artwork, and a look-up table applies exposure, gain and black level.
import { endianness } from 'node:os';
import { SENSOR } from '../models';
import { hash } from '../random';
import type { Exposure } from './sensor';
import { LINE_NS, NOMINAL_LINES, OPTICAL_BLACK, TestImage } from './frame-settings';
import type { FrameSettings } from './frame-settings';
import { Artwork, BELT_BOTTOM, BELT_TOP, LARGEST_SPRITE } from '../scene/artwork';
import type { Conveyor } from '../scene/conveyor';
import { BELT } from '../scene/conveyor-settings';
import { WHITE } from '../scene/paint';
import type { Filter } from '../scene/paint';
import { pack } from './wire-formats';

/** The 100% level is this far above black, on a scale to 1023 (JAI's manual, section 7.1). */
const FULL_SWING = 890 - 32;
const FULL_SCALE = 1024;
const NOISE = 3;
const NOISE_STARTS = 4096;
const STAMP_BITS = 32;
const MAX_WIDTH = SENSOR.width + OPTICAL_BLACK.columns;
const MAX_PIXELS = MAX_WIDTH * (SENSOR.height + OPTICAL_BLACK.rows);
const PLANES: Record<string, Filter[]> = {
  Mono: ['mono'],
  RGB: ['red', 'green', 'blue'],
  BGR: ['blue', 'green', 'red'],
};
const COLOUR_OF: Record<string, number> = { R: 0, G: 1, B: 2, red: 0, green: 1, blue: 2, mono: 1 };

const artworks = new Map<Filter, Artwork>();
const line = new Uint8Array(MAX_WIDTH);
const scene = new Uint8Array(MAX_PIXELS);
const sceneWords = new Uint32Array(scene.buffer);
/** Each word holds the noise of four pixels. Each row starts at a random place in it. */
const noise = Uint32Array.from(
  { length: NOISE_STARTS + MAX_WIDTH / 4 },
  (_, i) => (hash(0, i) * 2 ** 32) & (NOISE * 0x01010101),
);
/** A look-up table of 256 entries for each of the four sites of the mosaic. */
const tables = new Uint16Array(4 * 256);
let samples: Uint16Array | undefined;
const isLittleEndian = endianness() === 'LE';

/** Returns the artwork for a filter, which is painted on first use. */
export function prepareScene(filter: Filter): Artwork {
  let artwork = artworks.get(filter);
  if (artwork) return artwork;
  artworks.set(filter, (artwork = new Artwork(filter)));
  artwork.sprite({ id: 0, faulty: false });
  return artwork;
}

/** Fills `scene` with the window's reflectances. Parts travel from left to right. */
function compose(artwork: Artwork, { settings, travel }: Exposure, conveyor: Conveyor): void {
  // Moving by whole cells of the mosaic keeps each colour in its place.
  const moved = 2 * Math.round(travel / 2);
  const beltLeft = BELT.pitch / 2 - SENSOR.width / 2 - moved;
  const beltStart = ((beltLeft % artwork.slat) + artwork.slat) % artwork.slat;
  const nearest = Math.floor(moved / BELT.pitch);
  const parts = [nearest, nearest + 1].flatMap((id) => {
    const offCentre = moved - id * BELT.pitch;
    if (id <= 0 || 2 * Math.abs(offCentre) >= SENSOR.width + LARGEST_SPRITE) return [];
    const sprite = artwork.sprite(conveyor.part(id), conveyor.label);
    const left = (SENSOR.width - sprite.size) / 2 + offCentre;
    const [from, to] = [Math.max(0, -left), Math.min(sprite.size, SENSOR.width - left)];
    return from < to ? [{ left, from, to, sprite }] : [];
  });
  const { width, offsetX } = settings;
  const isFullWidth = width === SENSOR.width && offsetX === 0 && !settings.mirror;
  for (let y = 0; y < settings.height; y++) {
    const row = settings.firstRow + (settings.offsetY + y) * settings.binning;
    const [target, at] = isFullWidth ? [scene, y * width] : [line, 0];
    if (row < 0) target.fill(0, at, at + SENSOR.width);
    else if (row < BELT_TOP || row >= BELT_BOTTOM) {
      const start = (row < BELT_TOP ? row : row - BELT_BOTTOM + BELT_TOP) * SENSOR.width;
      target.set(artwork.rails.subarray(start, start + SENSOR.width), at);
    } else {
      const start = (row - BELT_TOP) * artwork.beltWidth + beltStart;
      target.set(artwork.belt.subarray(start, start + SENSOR.width), at);
    }
    for (const { sprite, left, from, to } of parts) {
      if (row < sprite.top || row >= sprite.top + sprite.size) continue;
      const start = (row - sprite.top) * sprite.size;
      target.set(sprite.pixels.subarray(start + from, start + to), at + left + from);
    }
    if (isFullWidth) continue;
    if (settings.mirror) line.subarray(0, SENSOR.width).reverse();
    scene.set(line.subarray(offsetX, offsetX + width), y * width);
  }
}

function fillTables(settings: FrameSettings, filter: Filter): void {
  const order = settings.format.colour.slice(-2);
  // The second row of a mosaic has green where the first has not, and the colour that the first lacks.
  const other = order.includes('R') ? 'B' : 'R';
  const sites =
    filter === 'bayer'
      ? [...order, ...[...order].map((site) => (site === 'G' ? other : 'G'))]
      : Array<string>(4).fill(filter);
  const light = (settings.exposureNs / (NOMINAL_LINES * LINE_NS)) * settings.binning;
  const scale = 2 ** settings.format.depth / FULL_SCALE;
  const brightest = 2 ** settings.format.depth - 1;
  sites.forEach((site, index) => {
    const slope = (light * settings.gains[COLOUR_OF[site]!]! * FULL_SWING) / (WHITE - NOISE / 2);
    for (let value = 0; value < 256; value++) {
      const level = settings.black + Math.max(0, value - NOISE) * slope;
      tables[256 * index + value] = Math.min(brightest, (level + 0.5) * scale);
    }
  });
}

/** The fast path for 8-bit formats: four pixels at a time. */
function exposeBytes(image: Uint8Array, { width, height }: FrameSettings, frame: number): void {
  const target = new Int32Array(image.buffer, image.byteOffset, image.length / 4);
  const words = width / 4;
  for (let y = 0, at = 0; y < height; y++) {
    const even = (y & 1) * 512;
    const odd = even + 256;
    const shift = ((hash(frame, y) * NOISE_STARTS) | 0) - at;
    for (const end = at + words; at < end; at++) {
      const four = (sceneWords[at]! + noise[at + shift]!) | 0;
      target[at] =
        tables[even + (four & 0xff)]! |
        (tables[odd + ((four >> 8) & 0xff)]! << 8) |
        (tables[even + ((four >> 16) & 0xff)]! << 16) |
        (tables[odd + (four >>> 24)]! << 24);
    }
  }
}

function exposeSamples(
  target: Uint16Array,
  first: number,
  stride: number,
  { width, height }: FrameSettings,
  frame: number,
): void {
  const noiseBytes = new Uint8Array(noise.buffer);
  for (let y = 0, at = 0; y < height; y++) {
    const table = (y & 1) * 512;
    const shift = 4 * ((hash(frame + first, y) * NOISE_STARTS) | 0) - at;
    for (const end = at + width; at < end; at++) {
      target[first + at * stride] = tables[table + (at & 1) * 256 + scene[at]! + noiseBytes[at + shift]!]!;
    }
  }
}

/** A ramp rises by one a pixel or a line, and wraps at the format's depth. The moving one shifts by one a frame. */
function drawRamp(target: Uint16Array, planes: number, settings: FrameSettings, frame: number): void {
  const mask = 2 ** settings.format.depth - 1;
  const shift = settings.testImage === TestImage.MovingRamp ? frame : 0;
  const vertical = settings.testImage === TestImage.VerticalRamp;
  for (let y = 0, at = 0; y < settings.height; y++) {
    for (let x = 0; x < settings.width; x++) {
      for (let plane = 0; plane < planes; plane++) target[at++] = ((vertical ? y : x) + shift) & mask;
    }
  }
}

/** Writes the frame's number into the lowest bits of the last line, so that no two frames are alike. */
function stamp(values: Uint8Array | Uint16Array, { width, height }: FrameSettings, frame: number): void {
  const start = (values.length / height) * (height - 1);
  for (let bit = 0; bit < Math.min(STAMP_BITS, width); bit++) {
    values[start + bit] = (values[start + bit]! & ~1) | ((frame >>> bit) & 1);
  }
}

/** Renders a frame into `image`, which has exactly its size and starts at a multiple of 4 bytes. */
export function render(image: Uint8Array, exposure: Exposure, conveyor: Conveyor, frame: number): void {
  const { settings } = exposure;
  const planes = PLANES[settings.format.colour] ?? ['bayer'];
  const prepare = (filter: Filter): void => {
    compose(prepareScene(filter), exposure, conveyor);
    fillTables(settings, filter);
  };
  if (settings.testImage === TestImage.Off && settings.format.bits === 8 && isLittleEndian) {
    prepare(planes[0]!);
    exposeBytes(image, settings, frame);
    return stamp(image, settings, frame);
  }
  const count = settings.width * settings.height * planes.length;
  const direct = settings.format.bits === 16 && isLittleEndian;
  const target = direct
    ? new Uint16Array(image.buffer, image.byteOffset, count)
    : (samples ??= new Uint16Array(3 * MAX_PIXELS)).subarray(0, count);
  if (settings.testImage !== TestImage.Off) drawRamp(target, planes.length, settings, frame);
  else {
    planes.forEach((filter, plane) => {
      prepare(filter);
      exposeSamples(target, plane, planes.length, settings, frame);
    });
    stamp(target, settings, frame);
  }
  if (!direct) pack(image, target, settings.format);
}
