import { messageOf } from '../../../../lib/common/errors';
import { element } from '../../../editor';
import { keyOf, previewOf } from '../stills';
import type { Still } from '../stills';
import type { Viewer } from '../viewer';

/** A file's own name. That of a recorded frame is shown from its time of day on. */
const captionOf = ({ name }: Still): string => name.replace(/^(.*[/\\])?(\d{13}_(?=\d\d-))?/, '');

/** A row of small pictures. A click shows one large. Each is fetched when it comes into view, one at a time. */
export class ThumbnailRow {
  readonly root = element('div', 'gige-thumbs');
  private tiles = new Map<string, JQuery>();
  private readonly unloaded = new WeakMap<Element, Still>();
  private readonly inView = new Set<Element>();
  private readonly observer = new IntersectionObserver((entries) => this.seen(entries));
  private isLoading = false;

  /** `decorate` adds to a new tile, such as a button. */
  constructor(
    private readonly viewer: Viewer,
    private readonly decorate?: (tile: JQuery, still: Still) => void,
  ) {
    viewer.on('picture', () => this.markChosen());
    this.root[0]!.addEventListener('wheel', (event) => this.scrollSideways(event), { passive: false });
  }

  /** Tiles that stay are not touched, so that a click on one is never lost. */
  set(stills: Still[]): void {
    const old = this.tiles;
    this.tiles = new Map(stills.map((still) => [keyOf(still), old.get(keyOf(still)) ?? this.tileFor(still)]));
    for (const [key, tile] of old) {
      if (this.tiles.has(key)) continue;
      this.forget(tile[0]!);
      tile.remove();
    }
    const row = this.root[0]!;
    [...this.tiles.values()].forEach(([tile], index) => {
      if (row.children[index] !== tile) row.insertBefore(tile!, row.children[index] ?? null);
    });
    this.markChosen();
  }

  tileOf(still: Still): JQuery | undefined {
    return this.tiles.get(keyOf(still));
  }

  private tileFor(still: Still): JQuery {
    const face = element('button', 'gige-thumb-face')
      .attr({ type: 'button', title: still.name })
      .append(element('img').attr({ alt: '', draggable: 'false' }))
      .append(element('span', 'gige-caption', captionOf(still)))
      .on('click', () => this.viewer.show(still));
    const tile = element('div', 'gige-thumb').append(face);
    this.decorate?.(tile, still);
    this.unloaded.set(tile[0]!, still);
    this.observer.observe(tile[0]!);
    return tile;
  }

  private markChosen(): void {
    const { chosen } = this.viewer;
    this.root.children('.gige-chosen').removeClass('gige-chosen');
    if (chosen) this.tileOf(chosen)?.addClass('gige-chosen');
  }

  private scrollSideways(event: WheelEvent): void {
    const row = this.root[0]!;
    if (event.deltaY === 0 || row.scrollWidth <= row.clientWidth) return;
    event.preventDefault();
    row.scrollLeft += event.deltaY;
  }

  private forget(tile: Element): void {
    this.inView.delete(tile);
    this.unloaded.delete(tile);
    this.observer.unobserve(tile);
  }

  private seen(entries: IntersectionObserverEntry[]): void {
    for (const { target, isIntersecting } of entries) {
      if (isIntersecting && this.unloaded.has(target)) this.inView.add(target);
      else this.inView.delete(target);
    }
    if (!this.isLoading) void this.load();
  }

  private async load(): Promise<void> {
    this.isLoading = true;
    // Iterating a Set includes the tiles that come into view meanwhile, and skips those that leave it.
    for (const tile of this.inView) {
      const still = this.unloaded.get(tile)!;
      this.forget(tile);
      if (!tile.isConnected) continue;
      await previewOf(still, 'thumbnail').then(
        ({ image }) => $(tile).find('img').attr('src', image),
        (error: unknown) =>
          $(tile).addClass('gige-unreadable').children().first().attr('title', messageOf(error)),
      );
    }
    this.isLoading = false;
  }
}
