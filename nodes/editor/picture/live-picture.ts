import { messageOf } from '../../../lib/common/errors';
import type { CameraReply, PictureReply, Preview } from '../../admin/replies';
import { call, mayWrite, repeat } from '../api';
import { cameraClient } from '../camera/camera-client';
import type { CameraClient } from '../camera/camera-client';
import type { Dialog } from '../form/dialog';
import { AGE_REFRESH_MS, FrameAge } from './frame-age';
import { Gauges } from './gauges';
import { runtimeIdOf } from '../form/subflow-instances';
import { busy, button, element, note } from '../elements';
import { Screen } from './screen';
import type { ScreenOptions } from './screen';

const POLL_INTERVAL_MS = 150;

/** The options of a `LivePicture`. */
export interface PictureOptions extends ScreenOptions {
  /** Shows the histogram and the focus figure. */
  gauges?: boolean;
  /** The id of a strip, in which the runtime is to keep the recent frames. `onRecent` gets their numbers. */
  strip?: string;
  onRecent?(sequences: number[]): void;
  /** Runs before Live starts the camera. The default writes the settings, unless a flow uses the camera. */
  beforeLive?: () => Promise<void>;
  onFrame?(preview: Preview): void;
}

/** The picture in a dialog. It shows the frames of the running flow; only its Live button starts a camera. */
export class LivePicture {
  /** The picture on show. */
  preview?: Preview;
  /** Where the newest frame came from, for a route's `pictureOf(RED, source)`. */
  source?: string;
  /** Holds the Live button. A dialog may add its own buttons. */
  readonly toolbar = element('div', 'gige-toolbar');
  readonly screen: Screen;
  readonly stop: () => void;
  /** Called when the picture is forgotten. */
  onClear?: () => void;

  private readonly client: CameraClient;
  private readonly gauges?: Gauges;
  private readonly caption = element('span', 'gige-caption');
  private readonly notLive = element('div', 'gige-not-live').hide();
  private readonly age = new FrameAge();
  private readonly errorNote = element('div', 'gige-note');
  private readonly liveButton: JQuery;
  private frame?: Preview;
  /** Defined while the picture is frozen. */
  private stillTitle?: string;
  private isPollingError = false;

  constructor(
    private readonly dialog: Dialog,
    container: JQuery,
    private readonly options: PictureOptions = {},
  ) {
    this.client = cameraClient(dialog);
    this.screen = new Screen(dialog.t, options);
    this.liveButton = button('play', dialog.t('gige.picture.live'), () => this.setLive(!this.isLive))
      .addClass('gige-live')
      .prop('disabled', !mayWrite());
    if (options.gauges) this.gauges = new Gauges(dialog.t);
    container
      .addClass('gige-picture')
      .append(
        this.toolbar.append(this.liveButton, this.caption),
        this.screen.root.append(this.notLive.text(dialog.t('gige.picture.notLive'))),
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

  get isFrozen(): boolean {
    return this.stillTitle !== undefined;
  }

  /** Stops following the frames, and keeps the picture on show. */
  freeze(): void {
    this.showStill(this.preview, '');
  }

  /** Stops following the frames, and shows another picture, or none, under the name `title`. */
  showStill(still: Preview | undefined, title: string): void {
    this.stillTitle = title;
    this.preview = still;
    this.screen.show(still);
    this.screen.hint.hide();
    this.showCaption();
  }

  /** Follows the frames again. */
  resume(): void {
    this.stillTitle = undefined;
    this.showFrame(this.frame);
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
    busy(this.liveButton, this.errorNote, () => this.startLive());
  }

  /** What the Live button does. Rejects if the camera cannot be started. */
  async startLive(): Promise<void> {
    const { deployed = false } = await this.client.connect();
    await (this.options.beforeLive ? this.options.beforeLive() : deployed || this.client.writeSettings());
    await this.client.call('POST', 'live');
    this.showLive(await this.client.source());
  }

  /** Forgets the picture, as when another camera is chosen. */
  clear(): void {
    this.setLive(false);
    this.frame = this.source = undefined;
    this.resume();
    this.gauges?.clear();
    this.onClear?.();
  }

  private showLive(source: string | undefined): void {
    const { t } = this.dialog;
    this.client.live = source;
    this.liveButton.find('i').attr('class', `fa fa-${source ? 'stop' : 'play'}`);
    const label = this.liveButton.find('span');
    const text = t(source ? 'gige.picture.stop' : 'gige.picture.live');
    if (label.text() !== text) label.text(text);
    const idle = this.client.node() ? 'gige.picture.idle' : 'gige.picture.noCamera';
    this.screen.hint.text(t(source ? 'gige.picture.waiting' : idle));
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
        const query = $.param({
          after: source === this.source ? (this.frame?.sequence ?? 0) : 0,
          // A frozen picture asks only to keep Live running.
          size: this.isFrozen ? 'none' : this.options.zoom ? 'large' : 'dialog',
          ...(this.options.strip && { strip: this.options.strip }),
        });
        const reply = await call<PictureReply>('GET', `pictures/${encodeURIComponent(source)}?${query}`);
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
    const camera = !this.isFrozen && this.age.staleFor() && this.client.deployedId();
    if (!camera) return undefined;
    return (await call<CameraReply>('GET', `cameras/${encodeURIComponent(camera)}/state`)).error;
  }

  /** An error from polling is cleared when polling succeeds again. An error from a button stays. */
  private showPollingError(message: string | undefined): void {
    if (message !== undefined || this.isPollingError) note(this.errorNote, message, 'error');
    this.isPollingError = message !== undefined;
  }

  private show(source: string, reply: PictureReply): void {
    this.age.update(reply);
    if (reply.preview) {
      this.source = source;
      this.frame = reply.preview;
      if (!this.isFrozen) this.showFrame(reply.preview);
    }
    if (reply.recent) this.options.onRecent?.(reply.recent);
    this.showCaption();
  }

  private showFrame(frame: Preview | undefined): void {
    this.preview = frame;
    this.screen.show(frame);
    this.showCaption();
    if (!frame) return;
    this.gauges?.show(frame);
    this.options.onFrame?.(frame);
  }

  private showCaption(): void {
    const { preview, stillTitle } = this;
    const age = preview && !this.isFrozen ? this.age.staleFor() : undefined;
    this.notLive.toggle(age !== undefined);
    const format = preview && `${preview.width} × ${preview.height} ${preview.pixelFormat}`;
    const parts = [stillTitle, format, age && this.dialog.t('gige.picture.ago', { age })];
    this.caption.text(parts.filter(Boolean).join(', '));
  }
}
