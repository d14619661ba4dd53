// Labels for an overlay: text on a coloured box, placed where it covers no other label.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Rectangle } from '../../image/picture';
import type { Colour } from '../fields';
import type { Point } from '../geometry';
import type { Canvas } from './canvas';

/** What scripts/build-font.js writes. A polygon is x, y, x, y and so on. */
interface Font {
  unitsPerEm: number;
  glyphs: Record<string, { advance: number; polygons: number[][] } | undefined>;
}

const BLACK: Colour = [0, 0, 0];
const MOST_LETTERS = 120;
// In units of the font size.
const HEIGHT = 1.35;
const BASELINE = 1;
const PADDING = 0.3;

let font: Font | undefined;

const overlap = (a: Rectangle, b: Rectangle): boolean =>
  a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;

/** Draws the labels of one picture. `size` is the font size in pixels. */
export class Labels {
  private readonly boxes: Rectangle[] = [];

  constructor(
    private readonly canvas: Canvas,
    private readonly size: number,
  ) {}

  /** Draws `text` beside `path`, shortened to the picture's width. A letter that the font lacks shows as `?`. */
  draw(text: string, path: Point[], colour: Colour): void {
    const { glyphs, unitsPerEm } = (font ??= JSON.parse(
      readFileSync(join(__dirname, 'font.json'), 'utf8'),
    ) as Font);
    const [scale, padding] = [this.size / unitsPerEm, this.size * PADDING];
    const glyphsOf = (letters: string[]): NonNullable<Font['glyphs'][string]>[] =>
      letters.map((letter) => glyphs[letter] ?? glyphs['?']!);
    const widthOf = (letters: string[]): number =>
      glyphsOf(letters).reduce((sum, { advance }) => sum + advance * scale, 2 * padding);
    const letters = [...text.normalize().replace(/[\s\p{Cc}]+/gu, ' ')];
    if (letters.length > MOST_LETTERS) letters.splice(MOST_LETTERS, Infinity, '…');
    while (letters.length > 2 && widthOf(letters) > this.canvas.picture.width) letters.splice(-2, 2, '…');

    const box = this.placeBox(path, Math.ceil(widthOf(letters)), Math.ceil(this.size * HEIGHT));
    const [left, top] = [box.x - 0.5, box.y - 0.5];
    const [right, bottom] = [left + box.width, top + box.height];
    const corners = [
      { x: left, y: top },
      { x: right, y: top },
      { x: right, y: bottom },
      { x: left, y: bottom },
    ];
    this.canvas.fill([corners], colour);
    let pen = left + padding;
    for (const { advance, polygons } of glyphsOf(letters)) {
      const placed = polygons.map((polygon) =>
        Array.from({ length: polygon.length / 2 }, (_, i) => ({
          x: pen + polygon[2 * i]! * scale,
          y: top + this.size * BASELINE + polygon[2 * i + 1]! * scale,
        })),
      );
      this.canvas.fill(placed, BLACK);
      pen += advance * scale;
    }
  }

  /** The first free place of: on the path's highest point, under its lowest, and further rows below the highest. */
  private placeBox(path: Point[], width: number, height: number): Rectangle {
    const { picture } = this.canvas;
    const downwards = path.toSorted((a, b) => a.y - b.y || b.x - a.x);
    const [lowest, top] = [downwards.at(-1)!, downwards[0]!.y];
    const highest = downwards.findLast(({ y }) => y === top)!;
    const rows = [0, 1, 2, 3].map((row) => ({ x: highest.x, y: top + row * height }));
    const places = [{ x: highest.x, y: top - height }, lowest, ...rows].map(({ x, y }) => ({
      x: Math.max(0, Math.min(Math.round(x), picture.width - width)),
      y: Math.max(0, Math.min(Math.round(y), picture.height - height)),
      width,
      height,
    }));
    const box = places.find((place) => !this.boxes.some((taken) => overlap(place, taken))) ?? places[0]!;
    this.boxes.push(box);
    return box;
  }
}
