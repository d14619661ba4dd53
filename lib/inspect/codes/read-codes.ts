// Reads 1D and 2D codes with zxing-wasm, and decides which of its reads to believe.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { Sharp } from 'sharp';
import { loadSharp } from '../../image/load-sharp';
import type { Plane } from '../../image/picture';
import type { Point } from '../geometry';
import { barAngles } from './bar-angles';

/** A code that was read. */
export interface Code {
  /** GS1 data has its application identifiers in brackets: `(01)04012345678901(10)A7`. */
  text: string;
  /** Such as `DataMatrix`, `QRCode`, `Code128` or `EAN13`. */
  format: string;
  /** Its outline in the picture. For a bar code, that of the rows that were read. */
  corners: Point[];
}

/** The middle of a code. */
export function centreOfCode({ corners }: Code): Point {
  const mean = (axis: keyof Point): number =>
    corners.reduce((sum, corner) => sum + corner[axis], 0) / corners.length;
  return { x: mean('x'), y: mean('y') };
}

/** Whether two reads may be of one code. The outline of a bar code can be any few of its rows. */
function overlap(known: Code, other: Code): boolean {
  const apart = (a: Point, b: Point): number => Math.hypot(a.x - b.x, a.y - b.y);
  const centre = centreOfCode(known);
  const reach = Math.max(...known.corners.map((corner) => apart(corner, centre)));
  return known.format === other.format && apart(centre, centreOfCode(other)) < reach;
}

/** What we use of zxing-wasm. Its own types would bring the browser's globals into the whole library. */
interface Zxing {
  LINEAR_BARCODE_FORMATS: string[];
  prepareZXingModule(options: { overrides: { wasmBinary: Uint8Array } }): void;
  readBarcodes(
    rgba: { data: Uint8Array; width: number; height: number },
    options: { formats: string[] },
  ): Promise<{ text: string; format: string; lineCount: number; position: Record<Corner, Point> }[]>;
}
type Corner = 'topLeft' | 'topRight' | 'bottomRight' | 'bottomLeft';

/** One way to show the picture to zxing. */
interface Attempt {
  scale?: number;
  degrees?: number;
  inverted?: boolean;
  filter?: (image: Sharp) => Sharp;
  /** For a filter that can turn one valid bar code into another. 2D codes have error correction. */
  only2D?: boolean;
}

/** A code, and on how many scan lines it was read. A 2D code counts as infinitely many. */
interface Read {
  code: Code;
  lines: number;
}

/** zxing is shown no more than this, which bounds its time, and its memory, which never shrinks. */
const MAX_PIXELS = 25_000_000;
/** Only a small picture is worth enlarging. */
const MAX_ENLARGED_PIXELS = 2_000_000;
/** A check digit misses one misread in ten. So a bar code is believed at once only on this many equal scan lines. */
const SURE_LINES = 8;
/** With fewer, all attempts are made. Then one text needs this many lines, and this many times those of all others. */
const FEWEST_LINES = 3;
/** These have next to no check, and turn up in textures. */
const UNCHECKED_FORMATS = ['DXFilmEdge', 'AztecRune', 'EAN2', 'EAN5'];

const load = createRequire(__filename);
let zxing: Zxing | undefined;

/** Given no binary, zxing-wasm would download one. */
function loadZxing(): Zxing {
  if (zxing) return zxing;
  const wasmBinary = readFileSync(load.resolve('zxing-wasm/reader/zxing_reader.wasm'));
  zxing = load('zxing-wasm/reader') as Zxing;
  zxing.prepareZXingModule({ overrides: { wasmBinary } });
  return zxing;
}

function* attemptsFor(grey: Plane): Generator<Attempt> {
  yield {};
  // zxing scans for bars only along rows and columns.
  const angles = barAngles(grey, 2);
  for (const angle of angles) yield { degrees: -angle };
  if (grey.samples.length <= MAX_ENLARGED_PIXELS) yield { scale: 2 };
  yield { filter: (image) => image.sharpen({ sigma: 2 }), only2D: true };
  // These two join the dots of a peened or ink-jet code, and calm noise.
  yield { filter: (image) => image.blur(1.5) };
  yield { scale: 0.5 };
  // By itself, zxing reads light on dark neither as a bar code nor as PDF417.
  for (const angle of [0, ...angles]) yield { degrees: -angle, inverted: true };
}

async function read(
  grey: Plane,
  { scale = 1, degrees = 0, inverted, filter, only2D }: Attempt,
): Promise<Read[]> {
  const { samples, width, height } = grey;
  const [cos, sin] = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
  const rotatedPixels = width * height + (width ** 2 + height ** 2) * Math.abs(cos * sin);
  scale = Math.min(scale, Math.sqrt(MAX_PIXELS / rotatedPixels));
  const image = loadSharp()(samples, { raw: { width, height, channels: 1 } });
  if (inverted) image.negate({ alpha: false });
  if (scale !== 1) image.resize(Math.ceil(width * scale), Math.ceil(height * scale), { fit: 'fill' });
  // sharp negates after it has rotated.
  if (degrees !== 0) image.rotate(degrees, { background: inverted ? 'black' : 'white' });
  const { data, info } = await (filter?.(image) ?? image)
    .toColourspace('srgb')
    .ensureAlpha()
    .raw()
    .toUint8Array();
  const results = await loadZxing().readBarcodes({ ...info, data }, { formats: only2D ? ['AllMatrix'] : [] });
  const toPicture = (point: Point): Point => {
    const [x, y] = [(point.x - info.width / 2) / scale, (point.y - info.height / 2) / scale];
    return { x: width / 2 + cos * x + sin * y, y: height / 2 - sin * x + cos * y };
  };
  return results
    .filter(({ format }) => !UNCHECKED_FORMATS.includes(format))
    .map(({ text, format, lineCount, position: { topLeft, topRight, bottomRight, bottomLeft } }) => {
      const corners = [topLeft, topRight, bottomRight, bottomLeft].map(toPicture);
      const isLinear = loadZxing().LINEAR_BARCODE_FORMATS.includes(format);
      return { code: { text, format, corners }, lines: isLinear ? lineCount : Infinity };
    });
}

/**
 * Reads the codes in a picture, each text once, and the one nearest to the centre first. In doubt it reads none.
 * It tries harder until it is sure of codes that are `enough`.
 */
export async function readCodes(grey: Plane, enough: (codes: Code[]) => boolean): Promise<Code[]> {
  const offCentre = (code: Code): number => {
    const { x, y } = centreOfCode(code);
    return Math.hypot(x - grey.width / 2, y - grey.height / 2);
  };
  const sure: Code[] = [];
  const doubtful = new Map<string, Read>();
  for (const attempt of attemptsFor(grey)) {
    const earlier = [...sure];
    for (const { code, lines } of await read(grey, attempt)) {
      // A code that has been read must not get a second text, which might be the expected one.
      if (sure.some(({ text }) => text === code.text) || earlier.some((known) => overlap(known, code)))
        continue;
      const total = doubtful.get(code.text) ?? { code, lines: 0 };
      total.lines += lines;
      doubtful.set(code.text, total);
      if (total.lines >= SURE_LINES) sure.push(total.code);
    }
    if (enough(sure.sort((a, b) => offCentre(a) - offCentre(b)))) return sure;
  }
  if (sure.length > 0) return sure;
  const allLines = [...doubtful.values()].reduce((sum, { lines }) => sum + lines, 0);
  return [...doubtful.values()]
    .filter(({ lines }) => lines >= FEWEST_LINES * Math.max(1, allLines - lines))
    .map(({ code }) => code);
}
