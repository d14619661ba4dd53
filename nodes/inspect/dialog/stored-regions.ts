import type { Taught } from '../../../lib/inspect/fields';
import type { Inspection } from '../../../lib/inspect/judge';
import { parseRegions } from '../../../lib/inspect/regions';
import { asText, call, element, mayWrite, note, taskButton } from '../../editor';
import type { Dialog } from '../../editor';
import type { JudgeReply } from '../replies';
import { draftsFrom } from './drafts';
import { drawFindings } from './findings';
import { LiveVerdict } from './live-verdict';
import { RegionTable } from './region-table';
import type { Still } from './stills';
import { Viewer } from './viewer';

/** The regions that are stored in the node: drawn on the picture, listed in a table, and measured as frames arrive. */
export class StoredRegions {
  private readonly viewer: Viewer;
  private readonly table: RegionTable;
  private readonly verdict: LiveVerdict<JudgeReply>;
  private readonly remark = element('div', 'gige-note').attr('id', 'gige-inspect-remark');
  private edits = 0;

  constructor(private readonly form: Dialog) {
    const { t } = form;
    const stored = form.stored('regions');
    const drafts = draftsFrom(stored);
    this.viewer = new Viewer(form, form.find('#gige-inspect-picture'));
    this.table = new RegionTable(t, this.viewer, drafts ?? [], {
      isJob: false,
      onEdit: () => this.edited(),
      onRedraw: () => this.draw(),
    });
    this.viewer.events = this.table.events;
    this.verdict = new LiveVerdict(t, this.viewer, {
      check: () => {
        if (parseRegions(this.table.drafts).length > 0) return undefined;
        if (drafts || this.edits > 0) return t('inspect.noRegions');
        return t('inspect.asText', { text: asText(stored).slice(0, 80) });
      },
      judge: async (still) => ({ inspection: await this.ask<Inspection>('measure', still) }),
      onOutcome: (outcome) => {
        this.table.showResults(outcome?.inspection);
        drawFindings(this.viewer, this.table.drafts, outcome);
        this.draw();
      },
    });
    const teach = taskButton('graduation-cap', t('inspect.teach'), this.remark, () => this.teach())
      .addClass('gige-teach')
      .prop('disabled', !mayWrite())
      .attr('title', t('inspect.teachTip'));
    this.verdict.root.attr('id', 'gige-inspect-verdict');
    form
      .find('#gige-inspect-list')
      .append(this.table.toolbar.append(teach), this.verdict.root, this.remark, this.table.root);
    form.bind('regions', () => (this.edits === 0 ? stored : this.table.drafts));
    form.onClose(this.verdict.stop);
  }

  private ask<Reply>(path: string, { address }: Still): Promise<Reply> {
    return call<Reply>('POST', `inspect/${path}`, { ...address, regions: parseRegions(this.table.drafts) });
  }

  private edited(): void {
    this.edits++;
    note(this.remark);
    this.verdict.renew();
    this.draw();
  }

  private draw(): void {
    const { shapes, selected } = this.table.shapes();
    this.viewer.picture.screen.layer.set(shapes, selected);
  }

  private async teach(): Promise<void> {
    const { edits, table } = this;
    const { t } = this.form;
    const still = this.viewer.current;
    if (table.drafts.length === 0) throw new Error(t('inspect.noRegions'));
    if (!still) throw new Error(t('inspect.noPicture'));
    const { taught, inspection } = await this.ask<{ taught: Taught[]; inspection: Inspection }>(
      'teach',
      still,
    );
    if (edits !== this.edits) throw new Error(t('inspect.changedMeanwhile'));
    table.drafts.forEach((draft, index) => Object.assign(draft, taught[index]));
    // A region that has just been taught had no value yet, and matches the part exactly.
    parseRegions(table.drafts).forEach(({ name }, index) => {
      if (Object.keys(taught[index] ?? {}).length > 0) inspection.regions[name] = { value: 0, pass: true };
    });
    table.fillLimits(inspection);
    note(this.remark, t('inspect.taught'));
  }
}
