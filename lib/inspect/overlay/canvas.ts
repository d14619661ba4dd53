// Draws with smooth edges straight into RGB pixels. An SVG through sharp would hold the picture again, and may be blocked.
import type { Plane } from '../../image/picture';
import type { Colour } from '../fields';
import type { Point } from '../geometry';

/** Each row of pixels is sampled at this many heights. */
const LINES_PER_ROW = 4;
/**
 * A place where an edge crosses a sampling line is one number, so that a typed array sorts them without garbage:
 * the line, then the position in steps of a pixel, and last whether the edge runs down.
 */
const STEPS_PER_PIXEL = 64;
const LINE = 2 * STEPS_PER_PIXEL * 2 ** 16;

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
    const crossings = this.crossingsOf(polygons);
    const rowOf = (crossing: number): number => Math.floor(crossing / LINE / LINES_PER_ROW);
    /** The starts and ends of what is inside, on all lines of the present row. */
    const spans: number[] = [];
    let depth = 0;
    crossings.forEach((crossing, index) => {
      const wasInside = depth !== 0;
      depth += crossing % 2 ? 1 : -1;
      if (wasInside !== (depth !== 0)) spans.push(Math.floor((crossing % LINE) / 2) / STEPS_PER_PIXEL);
      if (rowOf(crossings[index + 1] ?? Infinity) > rowOf(crossing))
        this.fillRow(rowOf(crossing), spans.splice(0), colour);
    });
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

  private crossingsOf(polygons: Point[][]): Float64Array {
    const { width, height } = this.picture;
    const crossings: number[] = [];
    const lineAt = ({ y }: Point): number => (y + 0.5) * LINES_PER_ROW - 0.5;
    for (const polygon of polygons) {
      polygon.forEach((to, index) => {
        const from = polygon.at(index - 1)!;
        const start = lineAt(from);
        const end = lineAt(to);
        const last = Math.min(Math.max(start, end), height * LINES_PER_ROW);
        for (let line = Math.max(Math.ceil(Math.min(start, end)), 0); line < last; line++) {
          const x = from.x + 0.5 + ((to.x - from.x) * (line - start)) / (end - start);
          const step = Math.round(Math.min(Math.max(x, 0), width) * STEPS_PER_PIXEL);
          crossings.push(line * LINE + 2 * step + (end > start ? 1 : 0));
        }
      });
    }
    return new Float64Array(crossings).sort();
  }

  private fillRow(y: number, spans: number[], colour: Colour): void {
    const { coverage } = this;
    for (let i = 0; i < spans.length; i += 2) {
      for (let x = Math.floor(spans[i]!); x < spans[i + 1]!; x++) {
        coverage[x]! += (Math.min(x + 1, spans[i + 1]!) - Math.max(x, spans[i]!)) / LINES_PER_ROW;
      }
    }
    for (let i = 0; i < spans.length; i += 2) {
      for (let x = Math.floor(spans[i]!); x < spans[i + 1]!; x++) {
        if (coverage[x]! > 0) this.blend(x, y, colour, coverage[x]!);
        coverage[x] = 0;
      }
    }
  }
}
