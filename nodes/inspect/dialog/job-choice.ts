import { messageOf } from '../../../lib/common/errors';
import { parseJob } from '../../../lib/inspect/job/job';
import { call, element, isEnv, mayWrite, note, option, taskButton } from '../../editor';
import type { Dialog } from '../../editor';
import type { JobReply } from '../replies';
import { draftsFrom } from './drafts';
import { JobDraft } from './job/job-draft';
import { editJob } from './job/tray';
import { previewOf } from './stills';

/** Typing a name asks for its job only after this pause. */
const TYPING_PAUSE_MS = 250;

const openJob = (name: string): Promise<JobReply> => call('GET', `inspect/job?${$.param({ name })}`);

/** The part of the dialog that chooses the node's job, sums it up, and opens it for editing. */
export class JobChoice {
  private readonly list: JQuery;
  private readonly card: JQuery;
  private readonly problem: JQuery;
  private readonly editButton: JQuery;
  private jobs: string[] = [];
  private timer?: number;
  private revision = 0;

  constructor(private readonly form: Dialog) {
    const { t } = form;
    this.card = form.find('#gige-job-card');
    this.problem = form.find('#gige-job-problem');
    this.list = element('select')
      .attr({ id: 'gige-job-list', 'aria-label': t('inspect.job.list'), title: t('inspect.job.list') })
      .on('change', () => this.choose(String(this.list.val())));
    const opener = (icon: string, name: string, draftOf: () => JobDraft | Promise<JobDraft>): JQuery =>
      taskButton(icon, t(`inspect.job.${name}`), this.problem, async () => {
        note(this.problem);
        editJob(form, await draftOf(), (saved) => void this.load(saved));
      })
        .attr({
          id: `gige-job-${name}`,
          title: t(mayWrite() ? `inspect.job.${name}Tip` : 'inspect.job.readOnly'),
        })
        .prop('disabled', !mayWrite());
    this.editButton = opener('pencil', 'edit', async () =>
      JobDraft.of(await openJob(String(this.list.val()))),
    );
    this.card.append(this.editButton);
    form.find('#gige-job-tools').append(
      this.list,
      opener('plus', 'new', () => this.fresh([])),
    );
    const convert = opener('share', 'convert', () => this.fresh(form.get('regions')));
    form.find('#gige-inspect-list > .gige-toolbar').append(convert);
    form.watch(['job'], () => this.changed());
    form.onClose(() => clearTimeout(this.timer));
    void this.load();
  }

  /** The job's name as typed, or undefined if the node gets it from elsewhere. */
  private get typedName(): string | undefined {
    const name = this.form.text('job').trim();
    return name === '' || (this.form.text('jobType') === 'str' && !isEnv(name)) ? name : undefined;
  }

  private fresh(regions: unknown): JobDraft {
    const drafts = draftsFrom(regions);
    if (!drafts) throw new Error(this.form.t('inspect.job.notConvertible'));
    let number = 1;
    while (this.jobs.some((name) => name.toLowerCase() === `job${number}`)) number++;
    const typed = this.typedName;
    return JobDraft.fresh(typed && !this.jobs.includes(typed) ? typed : `job${number}`, drafts);
  }

  private async load(saved?: string): Promise<void> {
    try {
      ({ jobs: this.jobs } = await call<{ jobs: string[] }>('GET', 'inspect/jobs'));
    } catch (error) {
      note(this.problem, messageOf(error), 'error');
    }
    this.list
      .empty()
      .append(option('', this.form.t('inspect.job.none')), ...this.jobs.map((name) => option(name)));
    if (saved === undefined) this.changed();
    else this.choose(saved);
  }

  /** Where messages name the job, the list only chooses which one to look at and edit. */
  private choose(name: string): void {
    this.list.val(name);
    if (this.typedName !== undefined) {
      this.form.input('job').typedInput('type', 'str');
      this.form.set('job', name);
    }
    this.changed();
  }

  private changed(): void {
    const { form, typedName } = this;
    const hasJob = typedName !== '';
    if (typedName !== undefined) this.list.val(this.jobs.includes(typedName) ? typedName : '');
    const name = String(this.list.val() ?? '');
    form.find('#gige-inspect-own').toggle(!hasJob);
    this.editButton.toggle(name !== '');
    this.card.toggle(hasJob);
    clearTimeout(this.timer);
    const revision = ++this.revision;
    if (!hasJob) return;
    this.timer = window.setTimeout(() => {
      void this.describe(name)
        .catch((error: unknown) => [element('div', 'gige-note', messageOf(error)).attr('data-tone', 'error')])
        .then((parts) => revision === this.revision && form.find('#gige-job-summary').empty().append(parts));
    }, TYPING_PAUSE_MS);
  }

  private async describe(name: string): Promise<JQuery[]> {
    const { t } = this.form;
    const { typedName } = this;
    if (name === '') {
      const key = typedName === undefined ? 'fromElsewhere' : /[/\\]/.test(typedName) ? 'byPath' : 'missing';
      return [element('div', 'gige-note', t(`inspect.job.${key}`))];
    }
    const stored = await openJob(name);
    const { regions, locate, calibration } = parseJob(stored.file, name);
    const [reference] = JobDraft.of(stored).good;
    const preview = reference && mayWrite() ? await previewOf(reference, 'thumbnail') : undefined;
    const facts = [
      t('inspect.job.facts.regions', { names: regions.map((region) => region.name).join(', ') || '–' }),
      t('inspect.job.facts.good', { number: stored.good.length }),
      t(locate ? 'inspect.job.facts.locates' : 'inspect.job.facts.fixed', { angle: locate?.angle }),
      t(calibration ? 'inspect.job.facts.millimetres' : 'inspect.job.facts.pixels'),
    ];
    const text = element('div').append(element('b', '', name), element('div', 'gige-note', facts.join('\n')));
    return preview ? [element('img').attr({ src: preview.image, alt: '' }), text] : [text];
  }
}
