// Draws on the picture what the measures have found: edges, circles, codes, blobs and heat maps.
import { UNMOVED } from '../../../lib/inspect/geometry';
import type { Placement } from '../../../lib/inspect/geometry';
import type { RegionResult } from '../../../lib/inspect/judge';
import { tintOf } from '../../../lib/inspect/overlay/tint';
import { limitsOf, parseRegions, rectangleOf } from '../../../lib/inspect/regions';
import type { Region } from '../../../lib/inspect/regions';
import { svgElement, validOrUndefined } from '../../editor';
import type { Point, Rectangle } from '../../editor';
import type { HeatGrid, JudgeReply } from '../replies';
import type { Draft } from './drafts';
import type { Viewer } from './viewer';

/** Things to draw, in the picture's pixels, with their centres at whole numbers. */
export interface Marks {
  lines?: Point[][];
  circles?: (Point & { radius: number })[];
  dots?: Point[];
}

const pathOf = (points: Point[]): string =>
  points.map(({ x, y }, at) => `${at ? 'L' : 'M'}${x} ${y}`).join('');

function shapesOf({ lines = [], circles = [], dots = [] }: Marks): SVGElement[] {
  const shapes = (): SVGElement[] => [
    svgElement('path', { d: lines.map(pathOf).join('') }),
    ...circles.map(({ x, y, radius }) => svgElement('circle', { cx: x, cy: y, r: radius })),
    svgElement('path', { class: 'gige-dots', d: dots.map((dot) => `${pathOf([dot])}h0`).join('') }),
  ];
  // A dark rim keeps them visible on a bright part.
  return ['gige-mark-rim', 'gige-mark'].map((name) => {
    const group = svgElement('g', { class: name });
    group.append(...shapes());
    return group;
  });
}

function heatPicture({ values, width, height }: HeatGrid, limit: number): string {
  const pixels = new ImageData(width, height);
  values.forEach((value, index) => {
    const { colour, opacity } = tintOf(value / limit);
    pixels.data.set([...colour, 255 * opacity], 4 * index);
  });
  const canvas = Object.assign(document.createElement('canvas'), { width, height });
  canvas.getContext('2d')?.putImageData(pixels, 0, 0);
  return canvas.toDataURL();
}

function heatMapOf(
  grid: HeatGrid,
  region: Region,
  area: Rectangle,
  { cos, sin, shift }: Placement,
): SVGElement {
  return svgElement('image', {
    ...area,
    x: area.x - 0.5,
    y: area.y - 0.5,
    class: 'gige-heat',
    href: heatPicture(grid, limitsOf(region).max || 1),
    preserveAspectRatio: 'none',
    transform: `matrix(${[cos, sin, -sin, cos, shift.x, shift.y].join(' ')})`,
  });
}

function marksOf({ edges = [], circle, codes = [], blobs = [] }: RegionResult): Marks {
  const outlines = codes.map(({ corners }) => [...corners, ...corners.slice(0, 1)]);
  return { lines: [...edges, ...outlines], circles: circle ? [circle] : [], dots: blobs };
}

/** Replaces all that is drawn on the picture, apart from the regions. */
export function drawMarks(viewer: Viewer, marks: Marks[], under: SVGElement[] = []): void {
  const { width, height } = viewer.size;
  const drawing = svgElement('svg', { viewBox: `-0.5 -0.5 ${width} ${height}`, preserveAspectRatio: 'none' });
  drawing.append(...under, ...marks.flatMap(shapesOf));
  viewer.picture.screen.overlay.empty().append(drawing);
}

/** Draws the findings of a verdict on these drafts. */
export function drawFindings(
  viewer: Viewer,
  drafts: Draft[],
  verdict?: JudgeReply,
  placement = UNMOVED,
): void {
  if (!verdict) return drawMarks(viewer, []);
  const grids = new Map(Object.entries(verdict.heatMaps ?? {}));
  const heatMaps = (validOrUndefined(() => parseRegions(drafts)) ?? []).flatMap((region) => {
    const grid = grids.get(region.name);
    return grid ? heatMapOf(grid, region, rectangleOf(region, viewer.size), placement) : [];
  });
  drawMarks(viewer, Object.values(verdict.inspection.regions).map(marksOf), heatMaps);
}
