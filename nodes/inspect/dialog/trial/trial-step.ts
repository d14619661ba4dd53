import { messageOf, toErrorData } from '../../../../lib/common/errors';
import type { Inspection } from '../../../../lib/inspect/judge';
import type { Limits } from '../../../../lib/inspect/measures';
import { parseRegions } from '../../../../lib/inspect/regions';
import type { Region } from '../../../../lib/inspect/regions';
import { button, element, note, validOrUndefined } from '../../../editor';
import type { Dialog } from '../../../editor';
import type { JobDraft } from '../job/job-draft';
import { pictureSourceButtons } from '../job/picture-source';
import { ThumbnailRow } from '../job/thumbnails';
import { smallButton } from '../job/widgets';
import { keyOf } from '../stills';
import type { Still } from '../stills';
import type { Viewer } from '../viewer';
import { plotOf } from './plot';
import { KINDS, mistakes, suggestions, valueOf } from './results';
import type { Kind, Run } from './results';

/** Faults of one picture. Any other would be repeated by every picture, and so ends the trial. */
const PICTURE_FAULTS = ['GIGE_FILE', 'GIGE_BAD_FRAME', 'GIGE_LIMIT'];

/** Tries the job on good and bad pictures, and shows their values, the best limits, and the mistakes. */
export class TrialStep {
  readonly root = element('div');
  private readonly sets: Record<Kind, Still[]> = { good: [], bad: [] };
  private readonly wrong: Record<Kind, { heading: JQuery; row: ThumbnailRow }>;
  private readonly runButton: JQuery;
  private readonly applyAll: JQuery;
  private readonly progress = element('progress').hide();
  private readonly status = element('div', 'gige-note').attr('id', 'gige-trial-status');
  private readonly plots = element('div');
  private readonly results = element('div').attr('id', 'gige-trial-results').hide();
  private runs: Run[] = [];
  private unjudged: string[] = [];
  /** All that the values in `runs` depend on. */
  private basis = '';
  private running?: AbortController;

  constructor(
    private readonly t: Dialog['t'],
    private readonly viewer: Viewer,
    private readonly draft: JobDraft,
    private readonly onLimits: () => void,
  ) {
    this.runButton = button('play', t('inspect.trial.run'), () =>
      this.running ? this.stop() : void this.run(),
    );
    this.applyAll = button('magic', t('inspect.trial.applyAll'), () => this.apply()).attr(
      'id',
      'gige-apply-all',
    );
    const list = (kind: Kind): TrialStep['wrong'][Kind] => {
      const parts = { heading: element('div', 'gige-note gige-reading'), row: new ThumbnailRow(viewer) };
      element('div').attr('data-wrong', kind).append(parts.heading, parts.row.root).appendTo(this.results);
      return parts;
    };
    this.wrong = { good: list('good'), bad: list('bad') };
    this.root.append(
      element('p', '', t('inspect.trial.intro')),
      KINDS.map((kind) => this.chooser(kind)),
      element('div', 'gige-toolbar').append(
        this.runButton.attr('id', 'gige-run-trial'),
        this.applyAll,
        this.progress,
      ),
      this.status,
      this.results.append(this.plots),
    );
    draft.onChange(() => this.draw());
    this.draw();
  }

  stop(): void {
    this.running?.abort();
  }

  private chooser(kind: Kind): JQuery {
    const summary = element('span', 'gige-caption', this.t('inspect.trial.noneChosen'));
    const buttons = pictureSourceButtons(this.t, kind === 'good' ? 'pass' : 'fail', (set) => {
      this.stop();
      this.sets[kind] = set.stills;
      summary.text(set.summary).attr('title', set.folder ?? null);
      this.draw();
    });
    const label = element('span', '', this.t(`inspect.trial.${kind}`));
    return element('div', 'gige-step-row').attr('data-set', kind).append(label, buttons, summary);
  }

  /** Limits are left out, since the mistakes are worked out here for whatever they are. */
  private presentBasis(): string {
    const { file, regions, good } = this.draft;
    const measured = regions.map((region) => ({ ...region, min: undefined, max: undefined }));
    return JSON.stringify([
      { ...file, regions: measured },
      [good, this.sets.good, this.sets.bad].map((set) => set.map(keyOf)),
    ]);
  }

  private async judge(still: Still): Promise<Inspection> {
    const { inspection } = await this.draft.judge(still).catch((error: unknown) => ({
      inspection: { pass: false, regions: {}, failed: [], error: toErrorData(error) },
    }));
    const { error } = inspection;
    if (error && !PICTURE_FAULTS.includes(error.code)) throw new Error(error.message);
    return inspection;
  }

  private async run(): Promise<void> {
    const { signal } = (this.running = new AbortController());
    const all = KINDS.flatMap((kind) => this.sets[kind].map((still) => ({ still, kind })));
    const [runs, unjudged]: [Run[], string[]] = [[], []];
    const basis = this.presentBasis();
    let fault: string | undefined;
    this.runs = this.unjudged = [];
    this.progress.attr({ max: all.length, value: 0 });
    this.draw();
    try {
      for (const [index, { still, kind }] of all.entries()) {
        if (signal.aborted || basis !== this.presentBasis()) throw new Error(this.t('inspect.trial.stopped'));
        const inspection = await this.judge(still);
        // A file that cannot be read would count as a bad part that was caught.
        if (inspection.error) unjudged.push(`${still.name}: ${inspection.error.message}`);
        else runs.push({ still, kind, inspection });
        this.progress.attr('value', index + 1);
      }
      Object.assign(this, { runs, unjudged, basis });
    } catch (error) {
      fault = messageOf(error);
    }
    this.running = undefined;
    this.draw();
    if (fault) note(this.status, fault, 'error');
  }

  /** Gives the suggested limits to the region with this index, or to all. */
  private apply(only?: number): void {
    suggestions(this.runs, parseRegions(this.draft.regions)).forEach((limits, index) => {
      if (!limits || (only ?? index) !== index) return;
      const region = this.draft.regions[index]!;
      delete region.min;
      delete region.max;
      Object.assign(region, limits);
    });
    this.onLimits();
  }

  private draw(): void {
    const { t, runs, running, unjudged } = this;
    const regions = validOrUndefined(() => parseRegions(this.draft.regions));
    const isShown = runs.length > 0 && regions !== undefined && this.basis === this.presentBasis();
    this.runButton.prop('disabled', this.sets.good.length + this.sets.bad.length === 0);
    this.runButton.find('i').attr('class', `fa fa-${running ? 'stop' : 'play'}`);
    this.runButton.find('span').text(t(running ? 'inspect.trial.stop' : 'inspect.trial.run'));
    this.progress.toggle(running !== undefined);
    this.results.add(this.applyAll).toggle(isShown);
    const leftOut =
      unjudged.length > 0 ? t('inspect.trial.unjudged', { count: unjudged.length, cause: unjudged[0] }) : '';
    note(this.status, runs.length > 0 && !isShown ? t('inspect.trial.outdated') : leftOut, 'warning');
    if (!isShown) return;

    for (const kind of KINDS) {
      const wrong = mistakes(runs, regions, kind);
      const total = runs.filter((run) => run.kind === kind).length;
      const text = t(`inspect.trial.wrong.${kind}`, { number: wrong.length, total });
      note(this.wrong[kind].heading, total > 0 ? text : '', wrong.length > 0 ? 'error' : 'good');
      this.wrong[kind].row.set(wrong.map(({ still }) => still));
    }
    const suggested = suggestions(runs, regions);
    this.plots.empty().append(regions.map((region, index) => this.section(region, index, suggested[index])));
  }

  private section(region: Region, index: number, suggested: Limits | undefined): JQuery {
    const { t, runs } = this;
    const head = element('div', 'gige-plot-head').append(element('b', '', region.name));
    if (suggested) {
      const { min, max } = suggested;
      const range = t(
        `inspect.trial.${min === undefined ? 'upTo' : max === undefined ? 'from' : 'between'}`,
        { min, max },
      );
      const isApplied = min === region.min && max === region.max;
      const apply = smallButton('check', t(isApplied ? 'inspect.trial.applied' : 'inspect.trial.apply'), () =>
        this.apply(index),
      );
      head.append(element('span', 'gige-caption', range), apply.prop('disabled', isApplied));
    }
    const count = runs.filter((run) => valueOf(run, region) === null).length;
    return element('div', 'gige-plot-section').append(
      head,
      plotOf(t, region, runs, suggested, ({ still }) => this.viewer.show(still)),
      element('div', 'gige-note', count > 0 ? t('inspect.trial.noValue', { count }) : ''),
    );
  }
}
