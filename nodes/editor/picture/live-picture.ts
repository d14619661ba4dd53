// The picture in a dialog. It shows frames that flow anyway; only its Live button starts a camera.
import { messageOf } from '../../../lib/common/errors';
import type { CameraReply, PictureReply, Preview } from '../../admin/replies';
import { call, mayWrite, repeat } from '../api';
import { dialogCamera } from '../camera/dialog-camera';
import type { DialogCamera } from '../camera/dialog-camera';
import type { Dialog } from '../form/dialog';
import { AGE_REFRESH_MS, FrameAge } from './frame-age';
import { Gauges } from './gauges';
import type { Size } from './geometry';
import { runtimeIdOf } from '../form/subflow-instances';
import { busy, button, element, note } from '../elements';
import { place, RectangleLayer } from './rectangles';
import type { RectangleEvents, ShownRectangle } from './rectangles';

const REST_MS = 150;

export interface PictureOptions extends RectangleEvents {
  /** Shows the histogram and the focus figure. */
  gauges?: boolean;
  /** The most that the picture takes, in CSS pixels. */
  maxHeight?: number;
  /** Runs before Live starts the camera. By default one that no flow uses is given its settings. */
  beforeLive?: () => Promise<void>;
  onFrame?(preview: Preview): void;
}

export class LivePicture {
  /** The frame on show. */
  preview?: Preview;
  /** Where it came from, for a route's `pictureOf(RED, source)`. */
  source?: string;
  /** Holds the Live button, and takes more. */
  readonly toolbar = element('div', 'gige-toolbar');
  readonly stop: () => void;

  private readonly link: DialogCamera;
  private readonly layer: RectangleLayer;
  private readonly gauges?: Gauges;
  private readonly stage = element('div', 'gige-stage').hide();
  private readonly image = element('img').attr({ alt: '', draggable: 'false' });
  private readonly hint = element('div', 'gige-picture-hint');
  private readonly caption = element('span', 'gige-caption');
  private readonly notLive = element('div', 'gige-not-live').hide();
  private readonly age = new FrameAge();
  private readonly fault = element('div', 'gige-note');
  private readonly liveButton: JQuery;
  private sensor?: Size;
  private isFaultPassing = false;

  constructor(
    private readonly dialog: Dialog,
    container: JQuery,
    private readonly options: PictureOptions = {},
  ) {
    this.link = dialogCamera(dialog);
    this.layer = new RectangleLayer(options);
    this.liveButton = button('play', dialog.t('gige.picture.live'), () => this.setLive(!this.isLive))
      .addClass('gige-live')
      .prop('disabled', !mayWrite());
    if (options.gauges) this.gauges = new Gauges(dialog.t);
    container
      .addClass('gige-picture')
      .append(
        this.toolbar.append(this.liveButton, this.caption),
        element('div', 'gige-screen').append(
          this.stage.append(this.image, this.layer.root, this.notLive.text(dialog.t('gige.picture.notLive'))),
          this.hint,
        ),
        this.gauges?.root ?? [],
        this.fault,
      );
    this.gauges?.clear();
    this.showLive(this.link.live);

    const isShown = (): boolean => container[0]?.checkVisibility?.() ?? container.is(':visible');
    const stopPolling = repeat(REST_MS, isShown, () => this.poll());
    const ageTimer = window.setInterval(() => this.showCaption(), AGE_REFRESH_MS);
    this.stop = () => {
      stopPolling();
      clearInterval(ageTimer);
    };
    this.link.onInstanceChange(() => this.clear());
    dialog.onClose(this.stop);
  }

  get isLive(): boolean {
    return this.link.live !== undefined;
  }

  setRectangles(rectangles: ShownRectangle[], selected?: number): void {
    this.layer.set(rectangles, selected);
  }

  /** Shows the frame where it lies on the sensor; rectangles are then in the sensor's pixels. */
  setSensor(sensor: Size): void {
    this.sensor = sensor;
    this.layOut();
  }

  setLive(isLive: boolean): void {
    note(this.fault);
    this.isFaultPassing = false;
    const was = this.link.live;
    if (!isLive) {
      this.showLive(undefined);
      // Should this fail, the lease runs out.
      if (was) call('DELETE', `cameras/${was}/live`).catch(() => undefined);
      return;
    }
    busy(this.liveButton, this.fault, async () => {
      const { deployed = false } = await this.link.connect();
      await (this.options.beforeLive ? this.options.beforeLive() : deployed || this.link.writeSettings());
      await this.link.call('POST', 'live');
      this.showLive(await this.link.source());
    });
  }

  /** Forgets the picture, as when another camera is chosen. */
  clear(): void {
    this.setLive(false);
    this.preview = this.source = undefined;
    this.hint.show();
    this.stage.hide();
    this.caption.text('');
    this.gauges?.clear();
  }

  private showLive(source: string | undefined): void {
    const { t } = this.dialog;
    this.link.live = source;
    this.liveButton.find('i').attr('class', `fa fa-${source ? 'stop' : 'play'}`);
    const label = this.liveButton.find('span');
    const text = t(source ? 'gige.picture.stop' : 'gige.picture.live');
    if (label.text() !== text) label.text(text);
    const idle = this.link.node() ? 'gige.picture.idle' : 'gige.picture.noCamera';
    this.hint.text(t(source ? 'gige.picture.waiting' : idle)).toggle(!this.preview);
  }

  /** Live frames, else those that reach the node, else those that its camera sends for other nodes. */
  private sources(): string[] {
    if (this.link.live) return [this.link.live];
    const { node } = this.dialog;
    const own = node.type === 'gige-camera' || this.dialog.isEdited('camera') ? undefined : runtimeIdOf(node);
    return [own, this.link.deployedId()].filter((source) => source !== undefined);
  }

  private async poll(): Promise<void> {
    this.showLive(this.link.live);
    try {
      for (const source of this.sources()) {
        const after = source === this.source ? (this.preview?.sequence ?? 0) : 0;
        const reply = await call<PictureReply>(
          'GET',
          `pictures/${encodeURIComponent(source)}?after=${after}`,
        );
        if (!this.sources().includes(source)) return;
        if (source === this.link.live && !reply.live) this.showLive(undefined);
        if (reply.ageMs !== undefined) this.show(source, reply);
        this.showFault((reply.error ?? (await this.causeOfStaleness()))?.message);
        if (reply.ageMs !== undefined) return;
      }
    } catch (error) {
      this.showFault(messageOf(error));
    }
  }

  /** What is wrong with the deployed camera, if the picture is no longer live. */
  private async causeOfStaleness(): Promise<CameraReply['error']> {
    const camera = this.age.staleFor() && this.link.deployedId();
    if (!camera) return undefined;
    return (await call<CameraReply>('GET', `cameras/${encodeURIComponent(camera)}/state`)).error;
  }

  /** A fault that polling found goes when polling no longer finds it; one from a button stays. */
  private showFault(message: string | undefined): void {
    if (message !== undefined || this.isFaultPassing) note(this.fault, message, 'error');
    this.isFaultPassing = message !== undefined;
  }

  private show(source: string, reply: PictureReply): void {
    const { preview } = reply;
    this.age.update(reply);
    if (preview) {
      this.preview = preview;
      this.source = source;
      this.image.attr('src', preview.image);
      this.layOut();
      this.gauges?.show(preview);
      this.options.onFrame?.(preview);
    }
    this.showCaption();
  }

  private showCaption(): void {
    const age = this.preview && this.age.staleFor();
    this.notLive.toggle(age !== undefined);
    if (!this.preview) return;
    const { width, height, pixelFormat } = this.preview;
    const ago = age ? `, ${this.dialog.t('gige.picture.ago', { age })}` : '';
    this.caption.text(`${width} × ${height} ${pixelFormat}${ago}`);
  }

  private layOut(): void {
    const { preview, sensor, options } = this;
    const size = sensor ?? preview;
    if (!size) return;
    const { width, height } = size;
    const maxWidth = ((options.maxHeight ?? 300) * width) / height;
    this.stage.css({ aspectRatio: `${width} / ${height}`, maxWidth }).show();
    this.layer.setSize({ width, height });
    this.hint.toggle(!preview);
    this.image.toggle(Boolean(preview));
    if (!preview) return;
    place(this.image, { ...preview, x: sensor ? preview.offsetX : 0, y: sensor ? preview.offsetY : 0 }, size);
  }
}
