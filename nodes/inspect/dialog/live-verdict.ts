import { messageOf } from '../../../lib/common/errors';
import { element, note, repeat } from '../../editor';
import type { Dialog } from '../../editor';
import type { JudgeReply } from '../replies';
import { keyOf } from './stills';
import type { Still } from './stills';
import type { Viewer } from './viewer';

const POLL_INTERVAL_MS = 60;

/** How a dialog has its picture judged. */
export interface Judge<Outcome> {
  /** Throws if what the user has entered cannot be read. Gives a hint if there is nothing to judge by. */
  check(): string | undefined;
  judge(still: Still): Promise<Outcome>;
  onOutcome(outcome: Outcome | undefined): void;
}

/** Judges the picture on show again whenever it or the regions change, and says whether it passes. */
export class LiveVerdict<Outcome extends JudgeReply> {
  readonly root = element('div', 'gige-note gige-verdict');
  readonly stop: () => void;
  /** Counts edits and chosen pictures, so that the reply to an outdated request is ignored. */
  private revision = 0;
  private isDue = true;
  private stillKey?: string;

  constructor(
    private readonly t: Dialog['t'],
    private readonly viewer: Viewer,
    private readonly judge: Judge<Outcome>,
  ) {
    viewer.on('picture', () => this.pictureChanged());
    this.stop = repeat(
      POLL_INTERVAL_MS,
      () => this.isDue,
      () => this.run(),
    );
  }

  /** Call it after each edit. */
  renew(): void {
    this.revision++;
    this.isDue = true;
    this.root.attr('aria-busy', 'true');
  }

  private pictureChanged(): void {
    const { current, chosen } = this.viewer;
    this.isDue = true;
    // Frames may come faster than verdicts, so the last verdict stays up until the next. That of a still never does.
    const key = chosen && current && keyOf(current);
    if (key === this.stillKey && current) return;
    this.stillKey = key;
    this.renew();
    note(this.root);
    this.judge.onOutcome(undefined);
  }

  private async run(): Promise<void> {
    const { revision, t } = this;
    const still = this.viewer.current;
    this.isDue = false;
    let outcome: Outcome | undefined;
    let say: () => void;
    try {
      const hint = this.judge.check();
      outcome = still && (await this.judge.judge(still));
      const { pass, failed = [], error, reason } = outcome?.inspection ?? {};
      const verdict = pass ? t('inspect.passes') : `${t('inspect.fails')} ${reason ?? failed.join(', ')}`;
      if (hint || !outcome) say = () => note(this.root, hint);
      else say = () => note(this.root, error?.message ?? verdict, pass ? 'good' : 'error');
    } catch (error) {
      say = () => note(this.root, messageOf(error), 'error');
    }
    if (revision !== this.revision) return;
    say();
    this.root.attr('aria-busy', 'false');
    this.judge.onOutcome(outcome);
  }
}
