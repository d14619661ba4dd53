// Draws an inspection on its picture.
import { toRgb8 } from '../../image/convert';
import { loadSharp } from '../../image/load-sharp';
import type { Picture } from '../../image/picture';
import type { Colour } from '../fields';
import { formatValue } from '../format-value';
import { centreOf, place } from '../geometry';
import type { Placement, Point } from '../geometry';
import type { Model } from '../job/model';
import type { Judgement, RegionResult } from '../judge';
import { limitsOf, rectangleOf } from '../regions';
import type { Outline } from '../regions';
import { Canvas } from './canvas';
import { drawHeat } from './heat';
import { Labels } from './labels';

const GREEN: Colour = [0, 210, 90];
const RED: Colour = [255, 90, 80];
const BLUE: Colour = [80, 180, 255];
const GREY: Colour = [170, 170, 170];
const JPEG_QUALITY = 85;
const JPEG_MAX_SIDE = 65_500;
/** Text is this share of the picture's longer side, so that it is legible when the whole picture is shown. */
const FONT_SHARE = 1 / 42;
const SMALLEST_FONT = 11;
const ELLIPSE_POINTS = 72;

const areaOf = ({ width, height }: Outline): number => width * height;

function ellipse(centre: Point, radiusX: number, radiusY: number): Point[] {
  return Array.from({ length: ELLIPSE_POINTS + 1 }, (_, index) => {
    const angle = (2 * Math.PI * index) / ELLIPSE_POINTS;
    return { x: centre.x + radiusX * Math.cos(angle), y: centre.y + radiusY * Math.sin(angle) };
  });
}

/** A closed line through the outermost pixels of an outline, where the part has taken it. */
function pathOf(outline: Outline, placement: Placement): Point[] {
  const { x, y, width, height, shape } = outline;
  const [right, bottom] = [x + width - 1, y + height - 1];
  const points =
    shape === 'circle'
      ? ellipse(centreOf(outline), width / 2, height / 2)
      : [
          { x, y },
          { x: right, y },
          { x: right, y: bottom },
          { x, y: bottom },
          { x, y },
        ];
  return points.map((point) => place(point, placement));
}

/** Lines through what a measure has found. */
function findingsOf({ blobs = [], edges = [], circle, codes = [] }: RegionResult, arm: number): Point[][] {
  const crosses = blobs.flatMap(({ x, y }) => [
    [
      { x: x - arm, y },
      { x: x + arm, y },
    ],
    [
      { x, y: y - arm },
      { x, y: y + arm },
    ],
  ]);
  const frames = codes.map(({ corners }) => [...corners, corners[0]!]);
  return [
    ...crosses,
    ...edges,
    ...frames,
    ...(circle ? [ellipse(circle, circle.radius, circle.radius)] : []),
  ];
}

function draw(canvas: Canvas, model: Model, { inspection, placement, heatMaps }: Judgement): void {
  const { width, height } = canvas.picture;
  // A line-scan picture is looked at piece by piece.
  const shownSide = Math.min(Math.max(width, height), 2 * Math.min(width, height));
  const fontSize = Math.max(SMALLEST_FONT, shownSide * FONT_SHARE);
  const thickness = fontSize / 8;
  const labels = new Labels(canvas, fontSize);
  // What failed is drawn last, so that nothing covers it. Small regions come first, to get their labels beside them.
  const measured = model.regions
    .filter(({ name }) => Object.hasOwn(inspection.regions, name))
    .map((region) => ({
      region,
      outline: { ...rectangleOf(region, canvas.picture), shape: region.shape },
      result: inspection.regions[region.name]!,
    }))
    .sort((a, b) => Number(b.result.pass) - Number(a.result.pass) || areaOf(a.outline) - areaOf(b.outline));

  for (const { region, outline } of measured) {
    const heatMap = heatMaps.get(region.name);
    if (heatMap) drawHeat(canvas, heatMap, limitsOf(region).max || 1, outline, placement);
  }
  if (model.locator && inspection.found) canvas.stroke(pathOf(model.locator, placement), thickness / 2, BLUE);
  for (const { region, outline, result } of measured) {
    for (const mask of region.masks ?? []) canvas.stroke(pathOf(mask, placement), thickness / 2, GREY);
    for (const line of findingsOf(result, 2 * thickness)) canvas.stroke(line, thickness, BLUE);
    canvas.stroke(pathOf(outline, placement), thickness, result.pass ? GREEN : RED);
  }
  for (const { region, outline, result } of measured) {
    const reading = result.text ?? formatValue(result.value, region.measure);
    const text = [region.name, reading, result.unit].join(' ').trimEnd();
    labels.draw(text, pathOf(outline, placement), result.pass ? GREEN : RED);
  }
  const why = measured.length === 0 ? (inspection.reason ?? inspection.error?.message) : undefined;
  if (why) labels.draw(why, [{ x: 0, y: 0 }], RED);
}

/** Returns the picture as a JPEG, with passed regions in green, failed ones in red, and what was found in blue. */
export function annotate(picture: Picture, model: Model, judgement: Judgement): Promise<Buffer> {
  const { width, height } = picture;
  const samples = toRgb8(picture);
  draw(new Canvas({ samples, width, height }), model, judgement);
  const image = loadSharp()(samples, { raw: { width, height, channels: 3 } });
  if (Math.max(width, height) > JPEG_MAX_SIDE) image.resize(JPEG_MAX_SIDE, JPEG_MAX_SIDE, { fit: 'inside' });
  // Optimal Huffman tables would hold the whole picture a second time, at twice its size.
  return image.jpeg({ quality: JPEG_QUALITY, chromaSubsampling: '4:4:4', optimiseCoding: false }).toBuffer();
}
