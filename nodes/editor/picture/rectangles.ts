import { UNMOVED } from '../../../lib/inspect/geometry';
import type { Placement } from '../../../lib/inspect/geometry';
import { element } from '../elements';
import type { Tone } from '../elements';
import { followDrag } from './drag';
import type { Point, Rectangle, Size } from './geometry';
import { showLabels } from './labels';
import { between, circleThrough, clamp, middleOf, moved, resized } from './rectangle-edits';

/** How a rectangle is drawn. */
export interface Look {
  /** A circle is the one that fits in the rectangle. */
  shape?: 'rectangle' | 'circle';
  /** A mask is hatched, and a pattern dashed. */
  kind?: 'mask' | 'pattern';
  tone?: Tone;
}

/** A rectangle with its label and look. */
export type ShownRectangle = Rectangle & Look & { label?: string; isFixed?: boolean };

/** What the user can do on a picture. */
export interface RectangleEvents {
  /** A click that hit no rectangle: the pixel, and the exact place, with pixel centres at whole numbers. */
  onPick?(pixel: Point, exact: Point): void;
  /** A drag that began outside every rectangle, or with a pen. Nothing is added until `set` says so. */
  onDraw?(rectangle: Rectangle): void;
  /** A rectangle was moved or resized. Without this they are fixed. */
  onChange?(index: number, rectangle: Rectangle): void;
  onSelect?(index: number): void;
}

const SIDES = ['n', 'e', 's', 'w'];
const CORNERS = ['nw', 'ne', 'se', 'sw'];

/** Puts `box` where `rectangle` lies in `within`, at whatever size that is shown. */
export function place(box: JQuery, rectangle: Rectangle, within: Size): void {
  box.css({
    left: `${(100 * rectangle.x) / within.width}%`,
    top: `${(100 * rectangle.y) / within.height}%`,
    width: `${(100 * rectangle.width) / within.width}%`,
    height: `${(100 * rectangle.height) / within.height}%`,
  });
}

function boxFor({ shape = 'rectangle', kind, tone = 'plain' }: Look): JQuery {
  return element('div', 'gige-rectangle').attr({ 'data-shape': shape, 'data-kind': kind, 'data-tone': tone });
}

/** Rectangles and circles that the user draws, moves and resizes over a picture. Coordinates are picture pixels. */
export class RectangleLayer {
  readonly root = element('div', 'gige-layer');
  /** While there is a pen, every drag draws with it, even inside a rectangle. */
  private pen?: Look;
  /** Holds the rectangles, and is turned and shifted with the part that they follow. */
  private readonly plane = element('div', 'gige-plane').appendTo(this.root);
  private readonly labels = element('div', 'gige-labels').appendTo(this.root);
  private rectangles: ShownRectangle[] = [];
  private boxes: JQuery[] = [];
  private selected?: number;
  private placement = UNMOVED;
  private size?: Size;
  private isDragging = false;

  constructor(private readonly events: RectangleEvents) {
    this.root.toggleClass('gige-layer-active', 'onPick' in events || 'onDraw' in events);
    this.root[0]?.addEventListener('pointerdown', (event) => this.drag(event));
    new ResizeObserver(() => this.placeLabels()).observe(this.root[0]!);
  }

  setSize(size: Size): void {
    if (size.width === this.size?.width && size.height === this.size.height) return;
    this.size = size;
    this.draw();
  }

  /** With a `placement`, the rectangles are given and reported as they lie on a reference picture. */
  set(rectangles: ShownRectangle[], selected?: number, placement: Placement = UNMOVED): void {
    this.rectangles = rectangles.map((rectangle) => ({ ...rectangle }));
    this.selected = selected;
    this.placement = placement;
    this.draw();
  }

  setPen(pen: Look | undefined): void {
    this.pen = pen;
    this.root.toggleClass('gige-layer-pen', pen !== undefined);
  }

  /** Call it when the visible part of the picture has changed. */
  placeLabels(): void {
    const labelled = this.boxes.flatMap((box, index) => {
      const { label, shape } = this.rectangles[index] ?? {};
      return label ? { box: box[0]!, label, isRound: shape === 'circle' } : [];
    });
    showLabels(this.labels, labelled, this.placement);
  }

  /** The placement's shift for coordinates that count from a pixel's corner, as the rectangles' do. */
  private get shift(): Point {
    const { cos, sin, shift } = this.placement;
    return { x: shift.x + (1 - cos + sin) / 2, y: shift.y + (1 - cos - sin) / 2 };
  }

  private draw(): void {
    const { size, shift, placement } = this;
    if (!size || this.isDragging) return;
    const offset = `${(100 * shift.x) / size.width}%, ${(100 * shift.y) / size.height}%`;
    const angle = Math.atan2(placement.sin, placement.cos);
    this.plane.empty().css('transform', `translate(${offset}) rotate(${angle}rad)`);
    this.boxes = this.rectangles.map((rectangle, index) => {
      const box = boxFor(rectangle)
        .toggleClass('gige-selected', index === this.selected)
        .attr('data-index', index)
        // Smaller ones lie on top, so that one inside another can be reached.
        .css('z-index', -Math.round(Math.sqrt(rectangle.width * rectangle.height)));
      const handles = rectangle.shape === 'circle' ? SIDES : [...SIDES, ...CORNERS];
      if (!this.events.onChange || rectangle.isFixed) box.css('pointer-events', 'none');
      else box.append(handles.map((handle) => element('i').attr('data-handle', handle)));
      place(box, rectangle, size);
      return box.appendTo(this.plane);
    });
    this.placeLabels();
  }

  /** Gives the place of a pointer among the rectangles, as they lie now. */
  private pointReader(size: Size): (event: PointerEvent) => Point {
    const { shift, placement } = this;
    const { cos, sin } = placement;
    return ({ clientX, clientY }) => {
      const { left, top, width, height } = this.root[0]!.getBoundingClientRect();
      const x = ((clientX - left) / width) * size.width - shift.x;
      const y = ((clientY - top) / height) * size.height - shift.y;
      return { x: clamp(cos * x + sin * y, 0, size.width), y: clamp(cos * y - sin * x, 0, size.height) };
    };
  }

  private drag(down: PointerEvent): void {
    const { size, events, pen } = this;
    if (!size || down.button !== 0) return;
    const pointAt = this.pointReader(size);
    const rounded = ({ x, y }: Point): Point => ({ x: Math.round(x), y: Math.round(y) });
    const exact = pointAt(down);
    const from = rounded(exact);
    const { handle } = (down.target as HTMLElement).dataset;
    const hit = $(down.target as HTMLElement).closest('.gige-rectangle');
    const index = Number(hit.attr('data-index'));
    const original = this.rectangles[index];
    // One that fills the picture cannot move, and would leave nowhere to draw.
    const fillsPicture = original && original.width >= size.width && original.height >= size.height;
    const held = pen || (fillsPicture && !handle && events.onDraw) ? undefined : original;
    const box = held ? hit : boxFor(pen ?? {}).addClass('gige-selected');
    const isRound = (held ?? pen)?.shape === 'circle';
    let result: Rectangle | undefined;

    const move = (event: PointerEvent): void => {
      if (!held && !events.onDraw) return;
      const to = rounded(pointAt(event));
      if (held && !handle) result = moved(held, from, to, size);
      else if (isRound) result = circleThrough(held ? middleOf(held) : from, to, size);
      else result = held && handle ? resized(held, handle, to) : between(from, to);
      place(box.appendTo(this.plane), result, size);
      this.placeLabels();
    };
    this.isDragging = true;
    followDrag(down, move, (isCancelled) => {
      this.isDragging = false;
      if (held && !isCancelled) {
        this.selected = index;
        Object.assign(held, result);
      }
      this.draw();
      if (isCancelled) return;
      if (held) events.onSelect?.(index);
      if (held && result) events.onChange?.(index, result);
      else if (result) events.onDraw?.(result);
      else if (!held) {
        const pixel = { x: Math.min(from.x, size.width - 1), y: Math.min(from.y, size.height - 1) };
        events.onPick?.(pixel, { x: exact.x - 0.5, y: exact.y - 0.5 });
      }
    });
  }
}
