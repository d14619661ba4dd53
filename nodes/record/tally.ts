import type { Node } from 'node-red';
import { GigeError, toGigeError } from '../../lib/common/errors';
import type { ErrorCode } from '../../lib/common/errors';
import type { Message } from '../shared/input';
import { NodeStatus } from '../shared/status';

/** A full disk fails every frame, so after one report of a kind the others are summed up for this long. */
const QUIET_MS = 60_000;

const STATUS_TEXTS: Partial<Record<ErrorCode, string>> = {
  GIGE_QUEUE_FULL: 'disk too slow',
  GIGE_TIMEOUT: 'disk not answering',
  GIGE_FILE: 'disk error',
};

/** Counts what a node has saved and lost, shows that, and reports errors without flooding the log. */
export class Tally {
  private readonly counts = { saved: 0, dropped: 0, failed: 0 };
  private readonly status: NodeStatus;
  /** The kinds of error reported since the last quiet minute. */
  private readonly reported = new Set<ErrorCode>();
  private unreported?: GigeError;
  private quietTimer?: NodeJS.Timeout;

  constructor(private readonly node: Node) {
    this.status = NodeStatus.of(node);
  }

  /** `msg.recording`. */
  snapshot(error?: GigeError): object {
    return Object.assign({}, this.counts, error && { error: { code: error.code, message: error.message } });
  }

  saved(): void {
    this.counts.saved++;
    const lost = this.lost > 0 ? `, ${this.lost} lost` : '';
    this.status.show(`${this.counts.saved} saved${lost}`, lost ? 'yellow' : 'green');
  }

  /** Counts a message that should have been saved. */
  notSaved(cause: unknown, msg: Message): GigeError {
    const error = toGigeError(cause);
    this.counts[error.code === 'GIGE_QUEUE_FULL' ? 'dropped' : 'failed']++;
    this.problem(error, msg);
    return error;
  }

  problem(error: GigeError, msg?: Message): void {
    const text = error.message.includes('the disk is full') ? 'disk full' : STATUS_TEXTS[error.code];
    this.status.show(`${text ?? 'not saved'}${this.lost > 0 ? `, ${this.lost} lost` : ''}`, 'red');
    this.unreported = error;
    if (!this.reported.has(error.code)) this.report(msg);
  }

  /** Reports what is left to report. */
  close(): void {
    this.report();
  }

  private get lost(): number {
    return this.counts.dropped + this.counts.failed;
  }

  private report(msg: Message = {}): void {
    const { unreported, lost } = this;
    clearTimeout(this.quietTimer);
    if (!unreported) return this.reported.clear();
    this.unreported = undefined;
    this.reported.add(unreported.code);
    const total = lost > 1 ? ` So far ${lost} frames were not saved.` : '';
    this.node.error(new GigeError(unreported.code, unreported.message + total), msg);
    this.quietTimer = setTimeout(() => this.report(), QUIET_MS).unref();
  }
}
