import { button, element, iconButton, toggleButton } from '../elements';
import type { Dialog } from '../form/dialog';
import { followDrag } from './drag';
import type { Point, Size } from './geometry';
import { clamp } from './rectangle-edits';

/** In screen pixels for each picture pixel. */
const LARGEST_SCALE = 32;
/** From this scale on, pixels are drawn as squares. */
const BLOCKY_SCALE = 4;
const BUTTON_STEP = 1.5;
/** The wheel travel, in pixels, that doubles the scale. */
const WHEEL_DOUBLING = 300;
const WHEEL_LINE = 33;

/**
 * Zooms and pans the stage within its screen. It sets the stage's size instead of scaling it, so that lines, handles
 * and labels keep theirs.
 */
export class Viewport {
  readonly controls = element('span', 'gige-button-group gige-zoom');
  private readonly reading: JQuery;
  private size?: Size;
  /** Undefined while the whole picture is fitted in. */
  private chosenScale?: number;
  /** The picture's point in the middle of the screen. */
  private centre: Point = { x: 0, y: 0 };

  constructor(
    private readonly screen: HTMLElement,
    private readonly stage: JQuery,
    t: Dialog['t'],
    private readonly onMove: () => void,
  ) {
    const hand = toggleButton('hand-paper-o', t('gige.picture.pan'), (isOn) =>
      screen.classList.toggle('gige-panning', isOn),
    );
    this.reading = button('', '', () => this.zoomBy(0))
      .text('100 %')
      .attr('title', t('gige.picture.fit'));
    this.controls.append(
      hand.addClass('gige-pan'),
      iconButton('search-minus', t('gige.picture.zoomOut'), () => this.zoomBy(1 / BUTTON_STEP)),
      this.reading.addClass('gige-zoom-fit'),
      iconButton('search-plus', t('gige.picture.zoomIn'), () => this.zoomBy(BUTTON_STEP)),
    );
    screen.classList.add('gige-zoomable');
    screen.addEventListener('wheel', (event) => this.turnWheel(event), { passive: false });
    screen.addEventListener('contextmenu', (event) => event.preventDefault());
    screen.addEventListener('pointerdown', (event) => this.pan(event), { capture: true });
    new ResizeObserver(() => this.layOut()).observe(screen);
  }

  /** Pictures of one size keep the view, so that a detail can be compared from one to the next. */
  setSize({ width, height }: Size): void {
    if (width === this.size?.width && height === this.size.height) return;
    this.size = { width, height };
    this.chosenScale = undefined;
    this.layOut();
  }

  private get fittingScale(): number {
    const { screen, size = { width: 1, height: 1 } } = this;
    return Math.min(screen.clientWidth / size.width, screen.clientHeight / size.height);
  }

  private get scale(): number {
    return Math.max(this.fittingScale, this.chosenScale ?? 0);
  }

  /** The point at `pivot`, counted from the middle of the screen, stays where it is. */
  private zoomBy(factor: number, pivot: Point = { x: 0, y: 0 }): void {
    const before = this.scale;
    const wanted = Math.min(before * factor, LARGEST_SCALE);
    this.chosenScale = wanted > this.fittingScale ? wanted : undefined;
    const shift = 1 / before - 1 / this.scale;
    this.centre = { x: this.centre.x + pivot.x * shift, y: this.centre.y + pivot.y * shift };
    this.layOut();
  }

  private turnWheel(event: WheelEvent): void {
    // With nothing to zoom out of, the wheel scrolls the dialog.
    if (!this.size || (event.deltaY >= 0 && this.chosenScale === undefined)) return;
    event.preventDefault();
    const { x, y, width, height } = this.screen.getBoundingClientRect();
    const travel = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : WHEEL_LINE);
    const pivot = { x: event.clientX - x - width / 2, y: event.clientY - y - height / 2 };
    this.zoomBy(2 ** (-travel / WHEEL_DOUBLING), pivot);
  }

  private pan(down: PointerEvent): void {
    if (down.button === 0 && !this.screen.classList.contains('gige-panning')) return;
    down.stopPropagation();
    const { centre, scale } = this;
    const move = ({ clientX, clientY }: PointerEvent): void => {
      this.centre = {
        x: centre.x - (clientX - down.clientX) / scale,
        y: centre.y - (clientY - down.clientY) / scale,
      };
      this.layOut();
    };
    followDrag(down, move, () => undefined);
  }

  private layOut(): void {
    const { size, scale, centre } = this;
    const { clientWidth, clientHeight } = this.screen;
    if (!size || clientWidth === 0 || clientHeight === 0) return;
    const keptInView = (middle: number, length: number, shown: number): number =>
      shown >= length ? length / 2 : clamp(middle, shown / 2, length - shown / 2);
    this.centre = {
      x: keptInView(centre.x, size.width, clientWidth / scale),
      y: keptInView(centre.y, size.height, clientHeight / scale),
    };
    this.stage.toggleClass('gige-blocky', scale >= BLOCKY_SCALE).css({
      left: clientWidth / 2 - this.centre.x * scale,
      top: clientHeight / 2 - this.centre.y * scale,
      width: size.width * scale,
      height: size.height * scale,
    });
    this.reading.text(`${Math.round(100 * scale)} %`);
    this.onMove();
  }
}
