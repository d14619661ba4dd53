import { messageOf } from '../../lib/common/errors';
import type { Inspection } from '../../lib/inspect/judge';
import type { Taught } from '../../lib/inspect/measures';
import { parseRegions } from '../../lib/inspect/regions';
import { asText, button, call, LivePicture, mayWrite, note, repeat, taskButton } from '../editor';
import type { Dialog, Rectangle } from '../editor';
import { draftsFrom, freeName, regionOf, suggestLimits } from './editor-drafts';
import type { Draft } from './editor-drafts';
import { RegionRow, toneOf } from './editor-rows';

const POLL_INTERVAL_MS = 100;
/** The picture's share of the window's height, which leaves the table of regions visible. */
const PICTURE_SHARE = 0.4;
/** Stands in for the picture's size until a frame has come. */
const DEFAULT_SIZE = { width: 640, height: 480 };

/** The dialog's regions: drawn on the picture, listed in a table, and measured as frames arrive. */
export class RegionsEditor {
  private readonly picture: LivePicture;
  private readonly table: JQuery;
  private readonly verdict: JQuery;
  private readonly remark: JQuery;
  private rows: RegionRow[] = [];
  private selected?: RegionRow;
  private results = new Map<RegionRow, Inspection['regions'][string] | undefined>();
  /** Counts edits, so that the reply to an outdated request is ignored. */
  private revision = 0;
  private isDue = false;

  constructor(private readonly form: Dialog) {
    const { t } = form;
    this.table = form.find('#gige-inspect-regions');
    this.verdict = form.find('#gige-inspect-verdict');
    this.remark = form.find('#gige-inspect-remark');
    this.picture = new LivePicture(form, form.find('#gige-inspect-picture'), {
      maxHeight: PICTURE_SHARE * window.innerHeight,
      onDraw: (rectangle) => this.add(rectangle),
      onChange: (index, rectangle) => this.move(this.drawnRows()[index], rectangle),
      onSelect: (index) => this.select(this.drawnRows()[index]),
      onFrame: () => (this.isDue = true),
    });
    const teach = taskButton('graduation-cap', t('inspect.teach'), this.remark, () => this.teach())
      .addClass('gige-teach')
      .prop('disabled', !mayWrite())
      .attr('title', t('inspect.teachTip'));
    this.picture.toolbar.append(
      button('plus', t('inspect.add'), () => this.add(this.middle())).addClass('gige-add-region'),
      teach,
    );

    const stored = form.stored('regions');
    const drafts = draftsFrom(stored);
    for (const draft of drafts ?? []) this.addRow(draft);
    form.bind('regions', () => (this.revision === 0 ? stored : this.drafts()));
    this.select(this.rows.length === 1 ? this.rows[0] : undefined);
    this.check();
    if (!drafts) note(this.verdict, t('inspect.asText', { text: asText(stored).slice(0, 80) }), 'warning');
    form.onClose(
      repeat(
        POLL_INTERVAL_MS,
        () => this.isDue,
        () => this.measure(),
      ),
    );
  }

  private drafts(): Draft[] {
    return this.rows.map(({ draft }) => draft);
  }

  private middle(): Rectangle {
    const { width, height } = this.picture.preview ?? DEFAULT_SIZE;
    const [across, down] = [Math.ceil(width / 4), Math.ceil(height / 4)];
    return { x: (width - across) >> 1, y: (height - down) >> 1, width: across, height: down };
  }

  private addRow(draft: Draft): RegionRow {
    const row: RegionRow = new RegionRow(draft, this.form.t, {
      onSelect: () => this.select(row),
      onEdit: () => this.edited(),
      onRemove: () => {
        row.root.remove();
        this.rows = this.rows.filter((other) => other !== row);
        this.edited();
      },
    });
    this.rows.push(row);
    this.table.append(row.root);
    return row;
  }

  private add(rectangle: Rectangle): void {
    this.select(this.addRow({ name: freeName(this.drafts()), ...rectangle, measure: 'mean' }));
    this.edited();
  }

  private move(row: RegionRow | undefined, { x, y, width, height }: Rectangle): void {
    if (!row) return;
    Object.assign(row.draft, { x, y, width, height });
    row.refresh();
    this.edited();
  }

  private select(selected: RegionRow | undefined): void {
    this.selected = selected;
    for (const row of this.rows) row.root.toggleClass('gige-selected-region', row === selected);
    this.draw();
  }

  private edited(): void {
    this.revision++;
    note(this.remark);
    this.check();
    this.draw();
  }

  /** Measures again if the regions can be read, and says why if they cannot. */
  private check(): void {
    this.table.toggle(this.rows.length > 0);
    this.isDue = true;
    try {
      parseRegions(this.drafts());
      if (this.rows.length === 0) note(this.verdict, this.form.t('inspect.noRegions'));
      else if (!this.picture.source) note(this.verdict);
    } catch (error) {
      note(this.verdict, messageOf(error), 'error');
    }
  }

  private drawnRows(): RegionRow[] {
    return this.rows.filter(({ draft }) => regionOf(draft));
  }

  private draw(): void {
    const size = this.picture.preview ?? DEFAULT_SIZE;
    const rows = this.drawnRows();
    const rectangles = rows.map((row) => {
      const { x, y, width = size.width - x, height = size.height - y } = regionOf(row.draft)!;
      return {
        x,
        y,
        width,
        height,
        label: asText(row.draft.name ?? ''),
        tone: toneOf(this.results.get(row)),
      };
    });
    this.picture.screen.layer.set(rectangles, this.selected && rows.indexOf(this.selected));
  }

  private async measure(): Promise<void> {
    const { revision, rows, picture, form } = this;
    this.isDue = false;
    if (!picture.source || rows.length === 0) return;
    try {
      const regions = parseRegions(this.drafts());
      const inspection = await call<Inspection>('POST', 'inspect/measure', {
        source: picture.source,
        regions,
      });
      if (revision !== this.revision) return;
      this.results = new Map(rows.map((row, index) => [row, inspection.regions[regions[index]!.name]]));
      const { pass, failed, error } = inspection;
      const verdict = pass ? form.t('inspect.passes') : `${form.t('inspect.fails')} ${failed.join(', ')}`;
      note(this.verdict, error?.message ?? verdict, pass ? 'good' : 'error');
    } catch (error) {
      this.results.clear();
      note(this.verdict, messageOf(error), 'error');
    }
    for (const row of this.rows) row.showResult(this.results.get(row));
    this.draw();
  }

  private async teach(): Promise<void> {
    const { revision, picture, form } = this;
    const regions = parseRegions(this.drafts());
    if (regions.length === 0) throw new Error(form.t('inspect.noRegions'));
    if (!picture.source) throw new Error(form.t('inspect.noPicture'));
    const request = { source: picture.source, regions };
    const reply = await call<{ taught: Taught[]; inspection: Inspection }>('POST', 'inspect/teach', request);
    if (revision !== this.revision) throw new Error(form.t('inspect.changedMeanwhile'));
    regions.forEach(({ name, measure, min, max }, index) => {
      const row = this.rows[index]!;
      const value = reply.inspection.regions[name]?.value ?? 0;
      const hasNoLimit = min === undefined && max === undefined;
      Object.assign(row.draft, hasNoLimit && suggestLimits(measure, value), reply.taught[index]);
      row.refresh();
    });
    this.edited();
    note(this.remark, form.t('inspect.taught'));
  }
}
