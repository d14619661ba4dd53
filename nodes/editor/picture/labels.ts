// The labels of rectangles: upright, of one size at any zoom, and within the visible part of the picture.
import type { Placement } from '../../../lib/inspect/geometry';
import { element } from '../elements';
import type { Rectangle } from './geometry';
import { labelPlaces } from './label-places';

/** A drawn rectangle or circle, and the text for it. */
export interface LabelledBox {
  box: HTMLElement;
  label: string;
  isRound: boolean;
}

/** A rectangle that is turned by less than this sine is labelled as an upright one. */
const NEARLY_UPRIGHT = 0.1;

function intersection(a: Rectangle, b: Rectangle): Rectangle {
  const [x, y] = [Math.max(a.x, b.x), Math.max(a.y, b.y)];
  const width = Math.min(a.x + a.width, b.x + b.width) - x;
  return { x, y, width, height: Math.min(a.y + a.height, b.y + b.height) - y };
}

/** What a label has to touch. A circle or a turned rectangle has no top side, so that is a column under its top. */
function outlineOf({ box, isRound }: LabelledBox, labelWidth: number, { cos, sin }: Placement): Rectangle {
  const { x, y, width, height } = box.getBoundingClientRect();
  if (isRound) {
    const side = box.offsetHeight;
    return { x: x + (width - labelWidth) / 2, y: y + (height - side) / 2, width: labelWidth, height: side };
  }
  if (Math.min(Math.abs(sin), Math.abs(cos)) < NEARLY_UPRIGHT) return { x, y, width, height };
  const top = sin * cos > 0 ? box.offsetHeight * Math.abs(sin) : box.offsetWidth * Math.abs(cos);
  return { x: x + top - labelWidth / 2, y, width: labelWidth, height };
}

/** Fills `container`, which covers the picture, with a label for each box that is in view and has room for one. */
export function showLabels(container: JQuery, boxes: LabelledBox[], placement: Placement): void {
  const spans = boxes.map(({ box, label }) =>
    element('span', '', label).attr('data-tone', box.dataset.tone!),
  );
  container.empty().append(spans);
  const picture = container[0]!.getBoundingClientRect();
  const view = intersection(
    picture,
    container.closest('.gige-screen')[0]?.getBoundingClientRect() ?? picture,
  );
  const all = boxes.map((each, index) => {
    const span = spans[index]![0]!;
    const label = { width: span.offsetWidth, height: span.offsetHeight };
    const seen = intersection(outlineOf(each, label.width, placement), view);
    const isSelected = each.box.classList.contains('gige-selected');
    return { span, label, isSelected, rectangle: { ...seen, x: seen.x - view.x, y: seen.y - view.y } };
  });
  const inView = all.filter(({ rectangle }) => rectangle.width > 0 && rectangle.height > 0);
  const selected = inView.find(({ isSelected }) => isSelected);
  const places = labelPlaces(inView, view, selected);
  for (const each of all) {
    const at = places.get(each);
    if (at) $(each.span).css({ left: at.x + view.x - picture.x, top: at.y + view.y - picture.y });
    else each.span.remove();
  }
}
