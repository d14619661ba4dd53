import type { Inspection } from '../../../lib/inspect/judge';
import { parseRegions } from '../../../lib/inspect/regions';
import { button, element, headingRow, toggleButton } from '../../editor';
import type { Dialog, Look, Rectangle, RectangleEvents, ShownRectangle } from '../../editor';
import { freeName, resultIn, suggestLimits } from './drafts';
import type { Draft } from './drafts';
import { RegionRow } from './region-row';
import type { Viewer } from './viewer';

const PENS: Record<string, Look & { icon: string }> = {
  rectangle: { icon: 'square-o' },
  circle: { icon: 'circle-thin', shape: 'circle' },
  mask: { icon: 'square', kind: 'mask' },
  roundMask: { icon: 'circle', kind: 'mask', shape: 'circle' },
};

/** What a table tells its owner, and what it may offer. */
export interface TableOptions {
  /** A job learns from its good pictures. A node's own regions have to be taught. */
  isJob: boolean;
  onEdit(): void;
  /** The shapes or the selection have changed. */
  onRedraw(): void;
}

/** The regions that are being edited: a row for each, and their shapes for the picture. */
export class RegionTable {
  readonly root = element('table', 'gige-table gige-regions');
  readonly toolbar = element('div', 'gige-toolbar');
  readonly events: RectangleEvents = {
    onDraw: (rectangle) => this.drawn(rectangle),
    onChange: (index, rectangle) => this.moved(index, rectangle),
    onSelect: (index) => this.select(this.parts[index]?.row, this.parts[index]?.mask),
  };
  rows: RegionRow[] = [];
  private selected?: { row: RegionRow; mask?: number };
  /** What each of the shapes on the picture belongs to. */
  private parts: { row: RegionRow; mask?: number }[] = [];
  private pen?: Look;

  constructor(
    private readonly t: Dialog['t'],
    private readonly viewer: Viewer,
    drafts: Draft[],
    private readonly options: TableOptions,
  ) {
    const headings = ['name', 'measure', 'min', 'max', 'value'].map((key) => t(`inspect.fields.${key}`));
    this.root.append(element('thead').append(headingRow([...headings, ''])));
    const pens = Object.entries(PENS).map(([name, pen]) =>
      toggleButton(pen.icon, t(`inspect.pens.${name}`), (isOn) => this.takePen(isOn ? name : undefined))
        .attr('data-pen', name)
        .toggleClass('gige-mask-pen', pen.kind === 'mask'),
    );
    const group = (name: string, buttons: JQuery[]): JQuery =>
      element('span', 'gige-pens').append(
        element('span', 'gige-caption', t(`inspect.pens.${name}`)),
        element('span', 'gige-button-group').append(buttons),
      );
    this.toolbar.append(
      group('regions', pens.slice(0, 2)),
      group('masks', pens.slice(2)),
      button('plus', t('inspect.add'), () => this.drawn(this.middle()))
        .addClass('gige-add-region')
        .attr('title', t('inspect.addTip')),
    );
    for (const draft of drafts) this.addRow(draft);
    this.mark(this.rows.length === 1 ? this.rows[0] : undefined);
  }

  get drafts(): Draft[] {
    return this.rows.map(({ draft }) => draft);
  }

  /** The shapes of the regions that can be read, and of their masks, with the index of the selected one. */
  shapes(): { shapes: ShownRectangle[]; selected: number } {
    const all = this.rows.flatMap((row) =>
      row
        .shapes(this.viewer.size)
        .map((shape, index) => ({ row, shape, mask: index > 0 ? index - 1 : undefined })),
    );
    this.parts = all;
    const selected = all.findIndex(
      ({ row, mask }) => row === this.selected?.row && mask === this.selected.mask,
    );
    return { shapes: all.map(({ shape }) => shape), selected };
  }

  /** `inspection` must be that of the present drafts. */
  showResults(inspection: Inspection | undefined): void {
    const regions = inspection ? parseRegions(this.drafts) : [];
    this.rows.forEach((row, index) => row.showResult(resultIn(inspection, regions[index]?.name ?? '')));
  }

  /** Gives each region that has no limits some around its value in `inspection`. */
  fillLimits(inspection: Inspection): void {
    parseRegions(this.drafts).forEach(({ name, measure, min, max }, index) => {
      const value = resultIn(inspection, name)?.value ?? undefined;
      if (min !== undefined || max !== undefined || value === undefined) return;
      Object.assign(this.rows[index]!.draft, suggestLimits(measure, value));
    });
    this.refresh();
  }

  /** Call it after changing drafts. */
  refresh(): void {
    for (const row of this.rows) row.refresh();
    this.options.onEdit();
  }

  takePen(name: string | undefined): void {
    this.pen = PENS[name ?? ''];
    for (const each of this.toolbar.find('[data-pen]')) each.ariaPressed = String(each.dataset.pen === name);
    this.viewer.picture.screen.layer.setPen(this.pen);
  }

  private middle(): Rectangle {
    const { width, height } = this.viewer.size;
    const side = Math.ceil(Math.min(width, height) / (this.pen?.kind ? 8 : 4));
    return { x: (width - side) >> 1, y: (height - side) >> 1, width: side, height: side };
  }

  private addRow(draft: Draft): RegionRow {
    const row: RegionRow = new RegionRow(draft, this.t, this.options.isJob, {
      onSelect: (mask) => this.select(row, mask),
      onEdit: () => this.options.onEdit(),
      onRemove: () => {
        row.root.remove();
        this.rows = this.rows.filter((other) => other !== row);
        this.mark(undefined);
        this.options.onEdit();
      },
    });
    this.rows.push(row);
    this.root.append(row.root);
    return row;
  }

  private drawn(rectangle: Rectangle): void {
    const { shape, kind } = this.pen ?? {};
    const outline = { ...rectangle, ...(shape && { shape }) };
    const row = this.selected?.row;
    this.takePen(undefined);
    if (kind === 'mask' && row) this.mark(row, row.addMask(outline));
    else this.mark(this.addRow({ name: freeName(this.drafts), ...outline, measure: 'mean' }));
    this.options.onEdit();
  }

  private moved(index: number, { x, y, width, height }: Rectangle): void {
    const part = this.parts[index];
    part?.row.move({ x, y, width, height }, part.mask);
    this.options.onEdit();
  }

  private select(row: RegionRow | undefined, mask?: number): void {
    // A row that has just been removed still gets the click.
    this.mark(row && this.rows.includes(row) ? row : undefined, mask);
    this.options.onRedraw();
  }

  private mark(selected: RegionRow | undefined, mask?: number): void {
    const isOther = selected !== this.selected?.row;
    this.selected = selected && { row: selected, mask };
    for (const row of this.rows) row.root.toggleClass('gige-selected-region', row === selected);
    this.root.toggle(this.rows.length > 0);
    this.toolbar.find('.gige-mask-pen').prop('disabled', !selected);
    if (!selected && this.pen?.kind) this.takePen(undefined);
    // In the node's dialog the picture would scroll away with the table.
    if (isOther && this.options.isJob) selected?.root[0]?.scrollIntoView({ block: 'nearest' });
  }
}
