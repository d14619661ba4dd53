import type { Point, Rectangle, Size } from './geometry';
import { labelPlaces } from './label-places';
import { element } from '../elements';
import type { Tone } from '../elements';

/** A rectangle with its label and colour. */
export type ShownRectangle = Rectangle & { label?: string; tone?: Tone };

/** What the user can do on a picture. */
export interface RectangleEvents {
  /** A click that hit no rectangle. */
  onPick?(point: Point): void;
  /** A drag that began outside every rectangle. Nothing is added until `setRectangles` says so. */
  onDraw?(rectangle: Rectangle): void;
  /** A rectangle was moved or resized. Without this they are fixed. */
  onChange?(index: number, rectangle: Rectangle): void;
  onSelect?(index: number): void;
}

const HANDLES = ['n', 'e', 's', 'w', 'nw', 'ne', 'se', 'sw'];
/** A pointer that moves fewer screen pixels than this has clicked. */
const CLICK_TOLERANCE = 4;

const clamp = (value: number, min: number, max: number): number => Math.max(min, Math.min(max, value));

function between(a: Point, b: Point): Rectangle {
  const [x, y] = [Math.min(a.x, b.x), Math.min(a.y, b.y)];
  return { x, y, width: Math.max(1, Math.abs(a.x - b.x)), height: Math.max(1, Math.abs(a.y - b.y)) };
}

function resized({ x, y, width, height }: Rectangle, handle: string, to: Point): Rectangle {
  return between(
    { x: handle.includes('w') ? to.x : x, y: handle.includes('n') ? to.y : y },
    { x: handle.includes('e') ? to.x : x + width, y: handle.includes('s') ? to.y : y + height },
  );
}

function moved({ x, y, width, height }: Rectangle, from: Point, to: Point, within: Size): Rectangle {
  return {
    x: clamp(x + to.x - from.x, 0, within.width - width),
    y: clamp(y + to.y - from.y, 0, within.height - height),
    width,
    height,
  };
}

/** Puts `box` where `rectangle` lies in `within`, at whatever size that is shown. */
export function place(box: JQuery, rectangle: Rectangle, within: Size): void {
  box.css({
    left: `${(100 * rectangle.x) / within.width}%`,
    top: `${(100 * rectangle.y) / within.height}%`,
    width: `${(100 * rectangle.width) / within.width}%`,
    height: `${(100 * rectangle.height) / within.height}%`,
  });
}

/** Rectangles that the user draws, moves and resizes over a picture. Coordinates are picture pixels. */
export class RectangleLayer {
  readonly root = element('div', 'gige-layer');
  private rectangles: ShownRectangle[] = [];
  private selected?: number;
  private size?: Size;
  private isDragging = false;

  constructor(private readonly events: RectangleEvents) {
    this.root.toggleClass('gige-layer-active', 'onPick' in events || 'onDraw' in events);
    this.root[0]?.addEventListener('pointerdown', (event) => this.drag(event));
    new ResizeObserver(() => this.draw()).observe(this.root[0]!);
  }

  setSize(size: Size): void {
    if (size.width === this.size?.width && size.height === this.size.height) return;
    this.size = size;
    this.draw();
  }

  set(rectangles: ShownRectangle[], selected?: number): void {
    this.rectangles = rectangles.map((rectangle) => ({ ...rectangle }));
    this.selected = selected;
    this.draw();
  }

  private draw(): void {
    const { size } = this;
    if (!size || this.isDragging) return;
    this.root.empty();
    this.rectangles.forEach((rectangle, index) => {
      const box = element('div', 'gige-rectangle')
        .toggleClass('gige-selected', index === this.selected)
        .attr({ 'data-index': index, 'data-tone': rectangle.tone ?? 'plain' })
        .appendTo(this.root);
      if (rectangle.label) box.append(element('span', '', rectangle.label));
      if (!this.events.onChange) box.css('pointer-events', 'none');
      else box.append(HANDLES.map((handle) => element('i').attr('data-handle', handle)));
      place(box, rectangle, size);
    });
    this.placeLabels();
  }

  private placeLabels(): void {
    const picture = this.root[0]!.getBoundingClientRect();
    const all = Array.from(this.root.find('span'), (span) => {
      const box = span.parentElement!;
      const { x, y, width, height } = box.getBoundingClientRect();
      return {
        span,
        isSelected: box.classList.contains('gige-selected'),
        rectangle: { x: x - picture.x, y: y - picture.y, width, height },
        label: { width: span.offsetWidth, height: span.offsetHeight },
      };
    });
    const selected = all.find(({ isSelected }) => isSelected);
    const places = labelPlaces(all, picture, selected);
    for (const each of all) {
      const { span, rectangle } = each;
      const at = places.get(each);
      if (at) $(span).css({ left: at.x - rectangle.x, top: at.y - rectangle.y });
      else span.remove();
    }
  }

  private drag(down: PointerEvent): void {
    const { size, events } = this;
    const surface = down.currentTarget as HTMLElement;
    if (!size || down.button !== 0) return;
    down.preventDefault();
    const pointAt = (event: PointerEvent): Point => {
      const { left, top, width, height } = surface.getBoundingClientRect();
      return {
        x: clamp(Math.round(((event.clientX - left) / width) * size.width), 0, size.width),
        y: clamp(Math.round(((event.clientY - top) / height) * size.height), 0, size.height),
      };
    };
    const from = pointAt(down);
    const { handle } = (down.target as HTMLElement).dataset;
    const hit = $(down.target as HTMLElement).closest('.gige-rectangle');
    const index = Number(hit.attr('data-index'));
    const original = this.rectangles[index];
    // One that fills the picture cannot move, and would leave nowhere to draw.
    const fillsPicture = original && original.width >= size.width && original.height >= size.height;
    const held = fillsPicture && !handle && events.onDraw ? undefined : original;
    const box = held ? hit : element('div', 'gige-rectangle gige-selected');
    let result: Rectangle | undefined;

    const listening = new AbortController();
    const on = (name: 'pointermove' | 'pointerup' | 'pointercancel', act: (e: PointerEvent) => void): void =>
      surface.addEventListener(name, act, { signal: listening.signal });
    const end = (): void => {
      listening.abort();
      this.isDragging = false;
      this.draw();
    };
    this.isDragging = true;
    surface.setPointerCapture(down.pointerId);
    on('pointermove', (event) => {
      const distance = Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY);
      if ((!result && distance < CLICK_TOLERANCE) || (!held && !events.onDraw)) return;
      const to = pointAt(event);
      if (!held) result = between(from, to);
      else result = handle ? resized(held, handle, to) : moved(held, from, to, size);
      place(box.appendTo(this.root), result, size);
    });
    on('pointercancel', end);
    on('pointerup', () => {
      if (held) this.selected = index;
      if (held && result) Object.assign(held, result);
      end();
      if (held) events.onSelect?.(index);
      if (held && result) events.onChange?.(index, result);
      else if (result) events.onDraw?.(result);
      else if (!held) {
        events.onPick?.({ x: Math.min(from.x, size.width - 1), y: Math.min(from.y, size.height - 1) });
      }
    });
  }
}
