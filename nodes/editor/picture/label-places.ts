// Where the labels of rectangles go, so that none covers another or leaves the picture. All in screen pixels.
import type { Point, Rectangle, Size } from './geometry';

/** A rectangle and the size of its label. */
export interface Labelled {
  rectangle: Rectangle;
  label: Size;
}

/** The possible places of a label, best first. Each touches the rectangle. */
function candidates({ rectangle: { x, y, width, height }, label }: Labelled, within: Size): Rectangle[] {
  const [above, below] = [y - label.height, y + height];
  const keptIn = (left: number): number => Math.max(0, Math.min(left, within.width - label.width));
  const [start, end] = [keptIn(x), keptIn(x + width - label.width)];
  const inside = { x: start, y };
  const isRoomy = width >= label.width && height >= 2 * label.height;
  const corners = [
    { x: start, y: above },
    ...(isRoomy ? [inside] : []),
    { x: start, y: below },
    { x: x + width, y },
    { x: x - label.width, y },
    { x: end, y: above },
    { x: end, y: below },
    inside,
  ];
  return corners
    .filter((at) => at.x === keptIn(at.x) && at.y >= 0 && at.y + label.height <= within.height)
    .map((at) => ({ ...at, ...label }));
}

function overlap(a: Rectangle, b: Rectangle): boolean {
  return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
}

/** The top left corner of each label that finds room. `favoured` is never crowded out. */
export function labelPlaces(all: Labelled[], within: Size, favoured?: Labelled): Map<Labelled, Point> {
  const placeInOrder = (order: Iterable<Labelled>): Map<Labelled, Rectangle> => {
    const places = new Map<Labelled, Rectangle>();
    for (const each of order) {
      const taken = [...places.values()];
      const free = candidates(each, within).find((place) => !taken.some((other) => overlap(place, other)));
      if (free) places.set(each, free);
    }
    return places;
  };
  // It goes first only if it must, so that labels do not jump at every selection.
  const places = placeInOrder(all);
  return !favoured || places.has(favoured) ? places : placeInOrder(new Set([favoured, ...all]));
}
