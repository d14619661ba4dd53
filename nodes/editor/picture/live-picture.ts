import { messageOf } from '../../../lib/common/errors';
import type { CameraReply, PictureReply, Preview } from '../../admin/replies';
import { call, mayWrite, repeat } from '../api';
import { cameraClient } from '../camera/camera-client';
import type { CameraClient } from '../camera/camera-client';
import type { Dialog } from '../form/dialog';
import { AGE_REFRESH_MS, FrameAge } from './frame-age';
import { Gauges } from './gauges';
import type { Size } from './geometry';
import { runtimeIdOf } from '../form/subflow-instances';
import { busy, button, element, note } from '../elements';
import { place, RectangleLayer } from './rectangles';
import type { RectangleEvents, ShownRectangle } from './rectangles';

const POLL_INTERVAL_MS = 150;

/** The options of a `LivePicture`. */
export interface PictureOptions extends RectangleEvents {
  /** Shows the histogram and the focus figure. */
  gauges?: boolean;
  /** The picture's maximum height, in CSS pixels. */
  maxHeight?: number;
  /** Runs before Live starts the camera. The default writes the settings, unless a flow uses the camera. */
  beforeLive?: () => Promise<void>;
  onFrame?(preview: Preview): void;
}

/** The picture in a dialog. It shows the frames of the running flow; only its Live button starts a camera. */
export class LivePicture {
  /** The frame on show. */
  preview?: Preview;
  /** Where it came from, for a route's `pictureOf(RED, source)`. */
  source?: string;
  /** Holds the Live button. A dialog may add its own buttons. */
  readonly toolbar = element('div', 'gige-toolbar');
  readonly stop: () => void;

  private readonly client: CameraClient;
  private readonly layer: RectangleLayer;
  private readonly gauges?: Gauges;
  private readonly stage = element('div', 'gige-stage').hide();
  private readonly image = element('img').attr({ alt: '', draggable: 'false' });
  private readonly hint = element('div', 'gige-picture-hint');
  private readonly caption = element('span', 'gige-caption');
  private readonly notLive = element('div', 'gige-not-live').hide();
  private readonly age = new FrameAge();
  private readonly errorNote = element('div', 'gige-note');
  private readonly liveButton: JQuery;
  private sensor?: Size;
  private isPollingError = false;

  constructor(
    private readonly dialog: Dialog,
    container: JQuery,
    private readonly options: PictureOptions = {},
  ) {
    this.client = cameraClient(dialog);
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
        this.errorNote,
      );
    this.gauges?.clear();
    this.showLive(this.client.live);

    const isShown = (): boolean => container[0]?.checkVisibility?.() ?? container.is(':visible');
    const stopPolling = repeat(POLL_INTERVAL_MS, isShown, () => this.poll());
    const ageTimer = window.setInterval(() => this.showCaption(), AGE_REFRESH_MS);
    this.stop = () => {
      stopPolling();
      clearInterval(ageTimer);
    };
    this.client.onInstanceChange(() => this.clear());
    dialog.onClose(this.stop);
  }

  get isLive(): boolean {
    return this.client.live !== undefined;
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
    note(this.errorNote);
    this.isPollingError = false;
    const was = this.client.live;
    if (!isLive) {
      this.showLive(undefined);
      // If this fails, the stream stops when its lease expires.
      if (was) call('DELETE', `cameras/${was}/live`).catch(() => undefined);
      return;
    }
    busy(this.liveButton, this.errorNote, async () => {
      const { deployed = false } = await this.client.connect();
      await (this.options.beforeLive ? this.options.beforeLive() : deployed || this.client.writeSettings());
      await this.client.call('POST', 'live');
      this.showLive(await this.client.source());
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
    this.client.live = source;
    this.liveButton.find('i').attr('class', `fa fa-${source ? 'stop' : 'play'}`);
    const label = this.liveButton.find('span');
    const text = t(source ? 'gige.picture.stop' : 'gige.picture.live');
    if (label.text() !== text) label.text(text);
    const idle = this.client.node() ? 'gige.picture.idle' : 'gige.picture.noCamera';
    this.hint.text(t(source ? 'gige.picture.waiting' : idle)).toggle(!this.preview);
  }

  /** Live frames, else those that reach the node, else those that its camera sends for other nodes. */
  private sources(): string[] {
    if (this.client.live) return [this.client.live];
    const { node } = this.dialog;
    const own = node.type === 'gige-camera' || this.dialog.isEdited('camera') ? undefined : runtimeIdOf(node);
    return [own, this.client.deployedId()].filter((source) => source !== undefined);
  }

  private async poll(): Promise<void> {
    this.showLive(this.client.live);
    try {
      for (const source of this.sources()) {
        const after = source === this.source ? (this.preview?.sequence ?? 0) : 0;
        const reply = await call<PictureReply>(
          'GET',
          `pictures/${encodeURIComponent(source)}?after=${after}`,
        );
        if (!this.sources().includes(source)) return;
        if (source === this.client.live && !reply.live) this.showLive(undefined);
        if (reply.ageMs !== undefined) this.show(source, reply);
        this.showPollingError((reply.error ?? (await this.cameraError()))?.message);
        if (reply.ageMs !== undefined) return;
      }
    } catch (error) {
      this.showPollingError(messageOf(error));
    }
  }

  /** What is wrong with the deployed camera, if the picture is no longer live. */
  private async cameraError(): Promise<CameraReply['error']> {
    const camera = this.age.staleFor() && this.client.deployedId();
    if (!camera) return undefined;
    return (await call<CameraReply>('GET', `cameras/${encodeURIComponent(camera)}/state`)).error;
  }

  /** An error from polling is cleared when polling succeeds again. An error from a button stays. */
  private showPollingError(message: string | undefined): void {
    if (message !== undefined || this.isPollingError) note(this.errorNote, message, 'error');
    this.isPollingError = message !== undefined;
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
