import type { Preview } from '../../admin/replies';
import { element } from '../elements';
import type { Dialog } from '../form/dialog';
import type { Size } from './geometry';
import { place, RectangleLayer } from './rectangles';
import type { RectangleEvents } from './rectangles';
import { Viewport } from './viewport';

/** The options of a `Screen`. */
export interface ScreenOptions extends RectangleEvents {
  /** The picture's maximum height, in CSS pixels. */
  maxHeight?: number;
  /** Lets the user zoom and pan. The screen's height then comes from the dialog's styles. */
  zoom?: boolean;
}

/** Shows one picture, with rectangles over it. */
export class Screen {
  readonly root = element('div', 'gige-screen');
  /** Covers the picture, under the rectangles, for whatever else a dialog draws. */
  readonly overlay = element('div', 'gige-overlay');
  /** Shown while there is no picture. */
  readonly hint = element('div', 'gige-picture-hint');
  readonly layer: RectangleLayer;
  readonly viewport?: Viewport;
  private readonly stage = element('div', 'gige-stage').hide();
  private readonly image = element('img').attr({ alt: '', draggable: 'false' });
  private preview?: Preview;
  private sensor?: Size;

  constructor(
    t: Dialog['t'],
    private readonly options: ScreenOptions,
  ) {
    this.layer = new RectangleLayer(options);
    this.root.append(this.stage.append(this.image, this.overlay, this.layer.root), this.hint);
    if (options.zoom)
      this.viewport = new Viewport(this.root[0]!, this.stage, t, () => this.layer.placeLabels());
  }

  show(preview: Preview | undefined): void {
    this.preview = preview;
    if (preview) this.image.attr('src', preview.image);
    this.layOut();
  }

  /** Shows the frame where it lies on the sensor; rectangles are then in the sensor's pixels. */
  setSensor(sensor: Size): void {
    this.sensor = sensor;
    this.layOut();
  }

  private layOut(): void {
    const { preview, sensor, viewport } = this;
    const size = sensor ?? preview;
    this.hint.toggle(!preview);
    this.image.toggle(Boolean(preview));
    this.stage.toggle(Boolean(size));
    if (!size) return;
    const { width, height } = size;
    const maxWidth = ((this.options.maxHeight ?? 300) * width) / height;
    if (viewport) viewport.setSize(size);
    else this.stage.css({ aspectRatio: `${width} / ${height}`, maxWidth });
    this.layer.setSize({ width, height });
    if (!preview) return;
    place(this.image, { ...preview, x: sensor ? preview.offsetX : 0, y: sensor ? preview.offsetY : 0 }, size);
  }
}
