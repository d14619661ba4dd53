import { messageOf } from '../../../../lib/common/errors';
import { element, iconButton, note } from '../../../editor';
import type { Dialog, Size } from '../../../editor';
import { MAX_GOOD_PICTURES, MAX_PICTURES, MAX_UPLOADED_BYTES } from '../../replies';
import { exactly, keyOf, lasting, previewOf } from '../stills';
import type { Still } from '../stills';
import type { Viewer } from '../viewer';
import type { JobDraft } from './job-draft';
import { pictureSourceButtons } from './picture-source';
import type { PictureSet } from './picture-source';
import { ThumbnailRow } from './thumbnails';
import { confirmThen, smallButton, Tabs } from './widgets';

type Shelf = 'recent' | 'recorded' | 'good';

/** The runtime must be able to hold all unsaved pictures at once, beside the one that is judged. */
const MAX_UNSAVED_BYTES = MAX_UPLOADED_BYTES / 2;

/** The strip under the picture: recent frames, recorded pictures, and the job's good ones. */
export class Strip {
  readonly root = element('div', 'gige-strip');
  /** Resolves when every picture that the user has asked for is among the good ones, or has been refused. */
  settled = Promise.resolve();
  private readonly tabs: Tabs<Shelf>;
  private readonly row: ThumbnailRow;
  private readonly addAll: JQuery;
  private readonly sources: JQuery;
  private readonly hint = element('div', 'gige-picture-hint');
  private readonly problem = element('div', 'gige-note').attr('id', 'gige-strip-problem');
  /** The good picture that each added one became, by the added one's key. */
  private readonly copies = new Map<string, Still>();
  private recorded: PictureSet = { stills: [], summary: '' };
  private shelf: Shelf = 'recent';

  constructor(
    private readonly t: Dialog['t'],
    private readonly viewer: Viewer,
    private readonly draft: JobDraft,
  ) {
    const labels = {
      recent: t('inspect.strip.recent'),
      recorded: t('inspect.strip.recorded'),
      good: t('inspect.strip.good'),
    };
    this.tabs = new Tabs(labels, (shelf) => {
      this.shelf = shelf;
      note(this.problem);
      this.row.set([]);
      this.draw();
    });
    this.row = new ThumbnailRow(viewer, (tile, still) => tile.append(this.actionFor(still)));
    // A strip that moved on between press and release would lose the click.
    this.row.root.on('pointerdown', '.gige-thumb-face', () => viewer.freeze());
    this.addAll = smallButton('plus', t('inspect.strip.addAll'), () =>
      this.add(this.shelf === 'recent' ? viewer.recent : this.recorded.stills),
    ).attr({ id: 'gige-add-all', title: t('inspect.strip.addAllTip') });
    this.sources = pictureSourceButtons(t, 'all', (set) => {
      this.recorded = set;
      this.tabs.select('recorded');
      if (set.stills.length >= MAX_PICTURES) note(this.problem, set.summary, 'warning');
      if (set.stills[0]) viewer.show(set.stills[0]);
    });
    this.root.append(
      element('div', 'gige-strip-head').append(this.tabs.root, this.sources, this.addAll),
      element('div', 'gige-strip-body').append(this.row.root, this.hint),
      this.problem,
    );
    viewer.on('recent', () => this.draw());
    draft.onChange(() => this.draw());
    this.tabs.select(draft.good.length > 0 ? 'good' : 'recent');
  }

  /** Adds the picture on show to the good ones. */
  addCurrent(): void {
    const { current } = this.viewer;
    if (current) this.add([exactly(current)]);
    else note(this.problem, this.t('inspect.strip.nothingShown'), 'warning');
  }

  private get stills(): Still[] {
    if (this.shelf === 'recent') return this.viewer.recent.toReversed();
    return this.shelf === 'good' ? this.draft.good : this.recorded.stills;
  }

  /** Gives a function that tells whether a picture, or its copy, is among the good ones. */
  private goodTest(): (still: Still) => boolean {
    const keys = new Set(this.draft.good.map(keyOf));
    return (still) => keys.has(keyOf(this.copies.get(keyOf(still)) ?? still));
  }

  private actionFor(still: Still): JQuery {
    if (this.shelf === 'good')
      return iconButton('trash', this.t('inspect.strip.remove'), () => this.remove(still));
    return iconButton('plus', this.t('inspect.strip.add'), () => this.add([still]));
  }

  private draw(): void {
    const { shelf, stills, draft, t } = this;
    this.row.set(stills);
    this.row.root.attr('data-shelf', shelf);
    const isGood = this.goodTest();
    for (const still of stills)
      this.row.tileOf(still)?.toggleClass('gige-added', shelf !== 'good' && isGood(still));
    if (shelf === 'good' && stills[0])
      this.row.tileOf(stills[0])?.find('span').text(t('inspect.strip.reference'));
    this.tabs.setBadge('good', String(draft.good.length));
    this.tabs.setBadge('recorded', String(this.recorded.stills.length || ''));
    this.tabs.root.find('[data-tab=recorded]').attr('title', this.recorded.summary);
    this.hint.text(stills.length > 0 ? '' : t(`inspect.strip.empty.${shelf}`));
    this.addAll.toggle(shelf !== 'good').prop('disabled', stills.length === 0);
    this.sources.toggle(shelf === 'recorded');
  }

  private add(stills: Still[]): void {
    const { viewer } = this;
    const wasFollowing = !viewer.chosen;
    // A frame has to stay in the strip until it has been copied.
    viewer.freeze();
    const frozen = viewer.chosen;
    note(this.problem);
    this.settled = this.settled.then(async () => {
      const refusals: string[] = [];
      this.root.attr('aria-busy', 'true');
      let size: Size | undefined;
      for (const still of stills) {
        const { good } = this.draft;
        if (this.goodTest()(still)) continue;
        try {
          if (good.length >= MAX_GOOD_PICTURES)
            throw new Error(this.t('inspect.strip.full', { count: good.length }));
          size ??= good[0] && (await previewOf(good[0], 'thumbnail'));
          const copy = await this.checkedCopy(still, size);
          this.draft.good.push(copy);
          this.copies.set(keyOf(still), copy);
          this.draw();
        } catch (error) {
          refusals.push(messageOf(error));
        }
      }
      this.root.attr('aria-busy', 'false');
      const text = this.t('inspect.strip.refused', { count: refusals.length, cause: refusals[0] });
      if (refusals.length > 0) note(this.problem, text, 'error');
      if (wasFollowing && viewer.chosen === frozen) viewer.resume();
      this.draft.changed();
    });
  }

  private async checkedCopy(still: Still, reference: Size | undefined): Promise<Still> {
    const copy = await lasting(still);
    const unsaved = [copy, ...this.draft.good].reduce((sum, { blob }) => sum + (blob?.size ?? 0), 0);
    if (unsaved > MAX_UNSAVED_BYTES) throw new Error(this.t('inspect.strip.saveFirst'));
    const { width, height } = await previewOf(copy, 'thumbnail');
    if (!reference || (width === reference.width && height === reference.height)) return copy;
    const sizes = { size: `${width} × ${height}`, reference: `${reference.width} × ${reference.height}` };
    throw new Error(this.t('inspect.strip.otherSize', { name: still.name, ...sizes }));
  }

  private remove(still: Still): void {
    const { draft, viewer, t } = this;
    const remove = (): void => {
      draft.good = draft.good.filter((other) => other !== still);
      if (viewer.chosen === still) {
        if (draft.good[0]) viewer.show(draft.good[0]);
        else viewer.resume();
      }
      draft.changed();
    };
    if (!draft.isReference(still) || (!draft.locate && draft.regions.length === 0)) remove();
    else
      confirmThen(
        t('inspect.strip.removeReference'),
        RED._('common.label.cancel'),
        t('inspect.strip.removeIt'),
        remove,
      );
  }
}
