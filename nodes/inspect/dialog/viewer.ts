import { messageOf } from '../../../lib/common/errors';
import { STRIP_LEASE_MS } from '../../admin/replies';
import { button, call, element, LivePicture, mayWrite, note } from '../../editor';
import type { Dialog, RectangleEvents, Size } from '../../editor';
import { freshId, keyOf, previewOf } from './stills';
import type { Still } from './stills';

/** Stands in for the picture's size until there is one. */
const DEFAULT_SIZE = { width: 640, height: 480 };

/** The picture that is being inspected: the newest frame, a frozen one, or any other still. */
export class Viewer {
  readonly picture: LivePicture;
  /** Gets what the user does on the picture. */
  events: RectangleEvents = {};
  /** The frames of the strip, oldest first. */
  recent: Still[] = [];
  /** The still that the user chose. Undefined while the picture follows the frames. */
  chosen?: Still;
  readonly stop: () => void;

  private readonly strip = freshId();
  private readonly listeners = { picture: [] as (() => void)[], recent: [] as (() => void)[] };
  private readonly freezeButton: JQuery;
  private readonly problem = element('div', 'gige-note');
  private shown?: Still;
  private framesListed = 0;
  private isLoading = false;

  constructor(
    private readonly form: Dialog,
    container: JQuery,
  ) {
    this.picture = new LivePicture(form, container, {
      zoom: true,
      strip: this.strip,
      onRecent: (sequences) => this.listRecent(sequences),
      onFrame: () => this.emit('picture'),
      onPick: (pixel, exact) => this.events.onPick?.(pixel, exact),
      onDraw: (rectangle) => this.events.onDraw?.(rectangle),
      onChange: (index, rectangle) => this.events.onChange?.(index, rectangle),
      onSelect: (index) => this.events.onSelect?.(index),
    });
    this.freezeButton = button('pause', form.t('inspect.freeze'), () =>
      this.picture.isFrozen ? this.resume() : this.freeze(),
    )
      .addClass('gige-freeze')
      .attr({ title: form.t('inspect.freezeTip'), 'aria-pressed': 'false' });
    this.picture.toolbar.append(this.freezeButton, this.picture.screen.viewport!.controls);
    const followWhenStarted = (): void => void (this.picture.isLive || this.resume());
    this.picture.toolbar
      .find('.gige-live')[0]
      ?.addEventListener('click', followWhenStarted, { capture: true });
    container.append(this.problem);

    // If these fail, the strip ends with its lease.
    const tell = (method: 'GET' | 'DELETE'): void =>
      void call(method, `strips/${this.strip}`).catch(() => undefined);
    const renewal = window.setInterval(() => tell('GET'), STRIP_LEASE_MS / 5);
    const closing = new AbortController();
    this.stop = () => {
      if (closing.signal.aborted) return;
      closing.abort();
      this.picture.stop();
      clearInterval(renewal);
      tell('DELETE');
    };
    window.addEventListener('pagehide', this.stop, { signal: closing.signal });
    form.onClose(this.stop);
  }

  /** The picture on show. */
  get current(): Still | undefined {
    const { preview, source, isFrozen } = this.picture;
    if (isFrozen || !preview) return this.shown;
    const { name, address } = this.frame(preview.sequence);
    return { name, address: { ...address, source } };
  }

  get size(): Size {
    return this.picture.preview ?? DEFAULT_SIZE;
  }

  /** `picture`: another one is on show, or chosen. `recent`: the strip has changed. */
  on(event: 'picture' | 'recent', listener: () => void): void {
    this.listeners[event].push(listener);
  }

  show(still: Still): void {
    if (!this.picture.isFrozen) this.picture.freeze();
    this.choose(still);
    if (!this.isLoading) void this.load();
  }

  /** Keeps the present frame on show. */
  freeze(): void {
    const { preview, isFrozen } = this.picture;
    if (isFrozen || !preview) return;
    this.picture.freeze();
    this.shown = this.frame(preview.sequence);
    if (mayWrite()) this.show(this.shown);
    else this.choose(this.shown);
  }

  resume(): void {
    this.shown = undefined;
    this.picture.resume();
    this.choose(undefined);
  }

  private choose(still: Still | undefined): void {
    this.chosen = still;
    this.freezeButton.attr('aria-pressed', String(still !== undefined));
    note(this.problem);
    this.emit('picture');
  }

  /** Loads one picture at a time, and goes on to the last that was chosen meanwhile. */
  private async load(): Promise<void> {
    this.isLoading = true;
    for (let loaded: Still | undefined; this.chosen && this.chosen !== loaded;) {
      loaded = this.chosen;
      const outcome = await previewOf(loaded, 'full').catch(messageOf);
      if (loaded !== this.chosen) continue;
      const hasFailed = typeof outcome === 'string';
      this.shown = hasFailed ? undefined : loaded;
      this.picture.showStill(hasFailed ? undefined : outcome, loaded.name);
      if (hasFailed) note(this.problem, outcome, 'error');
      this.emit('picture');
    }
    this.isLoading = false;
  }

  private frame(sequence: number): Still {
    const known = this.recent.find(({ address }) => 'sequence' in address && address.sequence === sequence);
    const name = this.form.t('inspect.frame', { number: this.framesListed + 1 });
    return known ?? { name, address: { strip: this.strip, sequence } };
  }

  private listRecent(sequences: number[]): void {
    const recent = sequences.map((sequence) => {
      const frame = this.frame(sequence);
      if (!this.recent.includes(frame)) this.framesListed++;
      return frame;
    });
    const keys = recent.map(keyOf);
    if (keys.join() === this.recent.map(keyOf).join()) return;
    this.recent = recent;
    this.emit('recent');
    // A request that was under way at the moment of freezing may have pushed the frozen frame out.
    const { chosen } = this;
    const isLost = chosen && 'strip' in chosen.address && !keys.includes(keyOf(chosen));
    if (isLost && recent[0] && mayWrite()) this.show(recent[0]);
  }

  private emit(event: 'picture' | 'recent'): void {
    for (const listener of this.listeners[event]) listener();
  }
}
