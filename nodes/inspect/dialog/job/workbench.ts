import { placementOf, UNMOVED } from '../../../../lib/inspect/geometry';
import type { Placement } from '../../../../lib/inspect/geometry';
import { parseJob } from '../../../../lib/inspect/job/job';
import { button, element, note, taskButton } from '../../../editor';
import type { Dialog } from '../../../editor';
import type { JudgeReply } from '../../replies';
import { drawFindings } from '../findings';
import { LiveVerdict } from '../live-verdict';
import { RegionTable } from '../region-table';
import type { Still } from '../stills';
import { TrialStep } from '../trial/trial-step';
import { Viewer } from '../viewer';
import { CalibrateStep } from './calibrate-step';
import type { JobDraft } from './job-draft';
import { LocateStep } from './locate-step';
import { Strip } from './strip';
import { Tabs } from './widgets';
import type { Step } from './widgets';

type StepName = 'locate' | 'calibrate' | 'regions' | 'trial';

/** A verdict, with where the part lay. The placement is missing if the part was not found. */
type Outcome = JudgeReply & { placement?: Placement };

/** The body of the job's tray: the picture and its strip on the left, and the steps on the right. */
export class Workbench {
  readonly root = element('div', 'gige-job');
  readonly strip: Strip;
  private readonly viewer: Viewer;
  private readonly table: RegionTable;
  private readonly verdict: LiveVerdict<Outcome>;
  private readonly locate: LocateStep;
  private readonly trial: TrialStep;
  private readonly steps: Record<StepName, Step>;
  private readonly tabs: Tabs<StepName>;
  private readonly warnings = element('div', 'gige-note');
  private step?: Step;
  private outcome?: Outcome;

  constructor(
    private readonly form: Dialog,
    private readonly draft: JobDraft,
  ) {
    const { t } = form;
    const picture = element('div');
    const viewer = (this.viewer = new Viewer(form, picture));
    this.strip = new Strip(t, viewer, draft);
    this.table = new RegionTable(t, viewer, draft.regions, {
      isJob: true,
      onEdit: () => {
        draft.regions = this.table.drafts;
        draft.changed();
      },
      onRedraw: () => this.draw(),
    });
    this.locate = new LocateStep(t, viewer, draft);
    this.trial = new TrialStep(t, viewer, draft, () => this.table.refresh());
    const regions = this.regionsStep();
    this.steps = {
      locate: this.locate,
      calibrate: new CalibrateStep(t, viewer, draft),
      regions,
      trial: { root: this.trial.root, events: {}, shapes: () => this.fixed(regions) },
    };
    const names = Object.keys(this.steps) as StepName[];
    const labels = Object.fromEntries(names.map((name) => [name, t(`inspect.steps.${name}`)]));
    this.tabs = new Tabs(labels as Record<StepName, string>, (name) => this.open(this.steps[name]));
    this.verdict = new LiveVerdict<Outcome>(t, viewer, {
      check: () => this.check(),
      judge: (still) => this.judge(still),
      onOutcome: (outcome) => this.show(outcome),
    });

    const add = button('thumbs-o-up', t('inspect.strip.add'), () => this.strip.addCurrent());
    viewer.picture.toolbar.append(add.attr('id', 'gige-add-good'));
    const panes = names.map((name) => this.steps[name].root.addClass('gige-step').attr('data-step', name));
    this.root.append(
      element('div', 'gige-job-main').append(
        picture,
        this.verdict.root.attr('id', 'gige-job-verdict'),
        this.strip.root,
      ),
      element('div', 'gige-job-side').append(this.tabs.root, panes, this.warnings),
    );
    this.followDraft();
    this.tabs.select(draft.regions.length > 0 ? 'regions' : 'locate');
    if (draft.good[0]) viewer.show(draft.good[0]);
  }

  stop(): void {
    this.trial.stop();
    this.verdict.stop();
    this.viewer.stop();
  }

  private followDraft(): void {
    const { draft, tabs } = this;
    let hadReference = draft.good.length > 0;
    const follow = (): void => {
      tabs.setBadge('locate', draft.locate ? '✓' : '');
      tabs.setBadge('calibrate', draft.calibration === undefined ? '' : '✓');
      tabs.setBadge('regions', String(draft.regions.length || ''));
      // Whatever is drawn next belongs on the reference.
      if (!hadReference && draft.good[0]) this.viewer.show(draft.good[0]);
      hadReference = draft.good.length > 0;
      this.verdict.renew();
      this.draw();
    };
    draft.onChange(follow);
    follow();
  }

  private regionsStep(): Step {
    const { table } = this;
    const { t } = this.form;
    const remark = element('div', 'gige-note');
    const suggest = taskButton('magic', t('inspect.job.limits'), remark, async () => {
      const still = this.viewer.current;
      if (!still) throw new Error(t('inspect.strip.nothingShown'));
      const before = JSON.stringify(this.draft.file);
      const { inspection } = await this.draft.judge(still);
      if (JSON.stringify(this.draft.file) === before) table.fillLimits(inspection);
    }).attr({ id: 'gige-fill-limits', title: t('inspect.job.limitsTip') });
    this.draft.onChange(() => note(remark));
    const intro = element('p', '', t('inspect.job.regionsIntro'));
    const onDraw: Step['events']['onDraw'] = (rectangle) => {
      if (this.placement) table.events.onDraw?.(rectangle);
      else note(remark, t('inspect.job.notLocated'), 'warning');
    };
    return {
      root: element('div').append(intro, table.toolbar, table.root, suggest, remark),
      events: { ...table.events, onDraw },
      shapes: () => {
        const { shapes, selected } = table.shapes();
        suggest.toggle(table.rows.length > 0);
        return { shapes: [...shapes, ...this.locate.pattern()], selected };
      },
      onLeave: () => table.takePen(undefined),
    };
  }

  private fixed(step: Step): ReturnType<Step['shapes']> {
    return { shapes: step.shapes().shapes.map((shape) => ({ ...shape, isFixed: true })) };
  }

  private open(step: Step): void {
    this.step?.onLeave?.();
    this.step = step;
    for (const each of Object.values(this.steps)) each.root.toggle(each === step);
    this.viewer.events = step.events;
    this.drawAll();
    step.onOpen?.();
  }

  private check(): string | undefined {
    const { regions, locate } = parseJob(this.draft.file);
    if (regions.length > 0) return undefined;
    const hint = this.draft.good.length === 0 ? 'start' : locate ? 'drawRegions' : 'drawPattern';
    return this.form.t(`inspect.job.hints.${hint}`);
  }

  private async judge(still: Still): Promise<Outcome> {
    const locate = this.draft.parsedLocate;
    const reply = await this.draft.judge(still, { heatMaps: true });
    const { pose } = reply.inspection;
    return { ...reply, placement: locate && pose && placementOf(locate, pose) };
  }

  /** Where the reference lies in the picture on show. Undefined while the part has not been found there. */
  private get placement(): Placement | undefined {
    const { draft } = this;
    const isFixed = !draft.locate || draft.good.length === 0 || draft.isReference(this.viewer.current);
    return isFixed ? UNMOVED : this.outcome?.placement;
  }

  private show(outcome: Outcome | undefined): void {
    this.outcome = outcome;
    this.table.showResults(outcome?.inspection);
    this.locate.showResult(outcome?.inspection);
    note(this.warnings, outcome?.warnings?.join('\n'), 'warning');
    this.drawAll();
  }

  private drawAll(): void {
    if (this.step !== this.steps.calibrate) {
      drawFindings(
        this.viewer,
        this.draft.regions,
        this.step === this.locate ? undefined : this.outcome,
        this.placement,
      );
    }
    this.draw();
  }

  private draw(): void {
    const { step, placement } = this;
    const { shapes = [], selected } = step?.shapes() ?? {};
    const { layer } = this.viewer.picture.screen;
    // Calibrating is about the picture, wherever the part lies.
    if (!placement || step === this.steps.calibrate) layer.set([]);
    else layer.set(shapes, selected, placement);
  }
}
