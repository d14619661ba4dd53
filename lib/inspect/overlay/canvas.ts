// Draws with smooth edges straight into RGB pixels. An SVG through sharp would hold the picture again, and may be blocked.
import type { Plane } from '../../image/picture';
import type { Colour } from '../fields';
import type { Point } from '../geometry';

/** Each row of pixels is sampled at this many heights. */
const LINES_PER_ROW = 4;

/** Where an edge crosses a sampling line, and whether it runs down or up. */
type Crossing = [x: number, winding: 1 | -1];

/** An RGB picture to draw on. Pixel centres lie at whole numbers, and what falls outside is left out. */
export class Canvas {
  /** How much of each pixel of the present row is covered. */
  private readonly coverage: Float32Array;

  constructor(readonly picture: Plane) {
    this.coverage = new Float32Array(picture.width);
  }

  /** Mixes `colour` into one pixel, which must lie in the picture. */
  blend(x: number, y: number, colour: Colour, opacity: number): void {
    const { samples, width } = this.picture;
    for (let channel = 0, i = (y * width + x) * 3; channel < 3; channel++, i++) {
      samples[i]! += Math.round((colour[channel]! - samples[i]!) * opacity);
    }
  }

  /** Fills polygons by the non-zero winding rule. */
  fill(polygons: Point[][], colour: Colour): void {
    for (const [y, lines] of this.crossingsOf(polygons)) {
      const spans = lines.flatMap((crossings) => this.spansOf(crossings));
      for (const [from, to] of spans) {
        for (let x = Math.floor(from); x < to; x++) {
          this.coverage[x]! += (Math.min(x + 1, to) - Math.max(x, from)) / LINES_PER_ROW;
        }
      }
      for (const [from, to] of spans) {
        for (let x = Math.floor(from); x < to; x++) {
          if (this.coverage[x]! > 0) this.blend(x, y, colour, this.coverage[x]!);
          this.coverage[x] = 0;
        }
      }
    }
  }

  /** Draws lines from each point to the next. */
  stroke(points: Point[], thickness: number, colour: Colour): void {
    const bars = points.slice(1).map((to, index) => {
      const from = points[index]!;
      const direction = Math.atan2(to.y - from.y, to.x - from.x);
      const [dx, dy] = [(Math.cos(direction) * thickness) / 2, (Math.sin(direction) * thickness) / 2];
      return [
        { x: from.x - dx + dy, y: from.y - dy - dx },
        { x: to.x + dx + dy, y: to.y + dy - dx },
        { x: to.x + dx - dy, y: to.y + dy + dx },
        { x: from.x - dx - dy, y: from.y - dy + dx },
      ];
    });
    this.fill(bars, colour);
  }

  /** For each row that the polygons touch, the crossings of each of its sampling lines. */
  private crossingsOf(polygons: Point[][]): Map<number, Crossing[][]> {
    const rows = new Map<number, Crossing[][]>();
    const lineAt = ({ y }: Point): number => (y + 0.5) * LINES_PER_ROW - 0.5;
    for (const polygon of polygons) {
      polygon.forEach((to, index) => {
        const from = polygon.at(index - 1)!;
        const [start, end] = [lineAt(from), lineAt(to)];
        const last = Math.min(Math.max(start, end), this.picture.height * LINES_PER_ROW);
        for (let line = Math.max(Math.ceil(Math.min(start, end)), 0); line < last; line++) {
          const y = Math.floor(line / LINES_PER_ROW);
          if (!rows.has(y)) rows.set(y, []);
          const x = from.x + 0.5 + ((to.x - from.x) * (line - start)) / (end - start);
          (rows.get(y)![line % LINES_PER_ROW] ??= []).push([x, end > start ? 1 : -1]);
        }
      });
    }
    return rows;
  }

  private spansOf(crossings: Crossing[]): [from: number, to: number][] {
    const spans: [number, number][] = [];
    let [from, depth] = [0, 0];
    for (const [x, winding] of crossings.sort(([a], [b]) => a - b)) {
      if (depth === 0) from = x;
      depth += winding;
      if (depth === 0) spans.push([Math.max(from, 0), Math.min(x, this.picture.width)]);
    }
    return spans;
  }
}
