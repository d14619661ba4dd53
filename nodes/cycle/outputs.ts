// Sends the verdicts and signals of a gige-cycle node when they are due, and shows its status.
import type { Node, NodeAPI } from 'node-red';
import { deployments } from '../../lib/camera/connection/deployments';
import { monotonicMs } from '../../lib/common/clock';
import type { Counts } from '../../lib/cycle/counters';
import type { Cycle, Signals } from '../../lib/cycle/cycle';
import type { Finished } from '../../lib/cycle/parts';
import { jobOf } from '../../lib/cycle/verdict';
import type { Message } from '../shared/input';
import { NodeStatus } from '../shared/status';
import { sendAtOnce, stoppedBehind } from './delivery';
import { signalMessages } from './messages';
import type { CycleProperties } from './properties';

const VERDICT_OUTPUTS = 2;
const MAX_STATUS_FAULT = 60;

function describeCounts({ passed, failed, reasons }: Counts): string {
  const commonest = Object.entries(reasons).sort(([, a], [, b]) => b - a);
  const why = commonest.slice(0, 3).map(([reason, count]) => `${count} ${reason}`);
  return `${passed} pass, ${failed} fail${failed > 0 ? ` (${why.join(', ')})` : ''}`;
}

/** The outputs of one node. Nothing is sent before `open` or after `close`. */
export class Outputs {
  /** Verdicts wait while this is set. Call `update` after clearing it. */
  isHeld = false;
  private isOpen = false;
  private deadlineTimer?: NodeJS.Timeout;
  private heartbeatTimer?: NodeJS.Timeout;
  /** What the last signals said. */
  private sent?: { signals: Signals; state: string };
  /** The nodes behind the verdicts that did not run before the deploy either. */
  private disabled: string[] = [];
  private idleWaiters: (() => void)[] = [];

  constructor(
    private readonly RED: NodeAPI,
    private readonly node: Node,
    private readonly cycle: Cycle<Message>,
    private readonly properties: CycleProperties,
    private readonly product: () => string | undefined,
  ) {}

  open(): void {
    this.isOpen = true;
    this.heartbeatTimer = setInterval(() => {
      this.cycle.beat();
      this.update();
    }, this.properties.heartbeat);
    this.update();
  }

  /** Sends what is due. Call it after every change to the cycle. */
  update(): void {
    if (!this.isOpen) return;
    const { cycle } = this;
    clearTimeout(this.deadlineTimer);
    const isHeld = this.isHeld || this.isCutOff;
    while (!isHeld || cycle.parts.isFull) {
      const finished = cycle.take(monotonicMs());
      if (!finished) break;
      this.sendVerdict(finished);
      this.sendSignals();
    }
    this.sendSignals();
    this.showStatus();
    const due = isHeld ? undefined : cycle.parts.nextDeadline;
    if (due !== undefined)
      this.deadlineTimer = setTimeout(() => this.update(), Math.ceil(due - monotonicMs()));
    if (!cycle.parts.isWaiting) for (const wake of this.idleWaiters.splice(0)) wake();
  }

  /** Call it when a deploy or a stop begins, before any node has closed. */
  noteDisabled(): void {
    this.disabled = stoppedBehind(this.RED, this.node, VERDICT_OUTPUTS);
  }

  /** Resolves when no part waits for its result. */
  untilIdle(): Promise<void> {
    return new Promise((resolve) =>
      this.cycle.parts.isWaiting ? this.idleWaiters.push(resolve) : resolve(),
    );
  }

  /** Sends the signals a last time, to whichever node still runs. */
  close(): void {
    if (this.isOpen) this.sendSignals();
    this.isOpen = false;
    clearTimeout(this.deadlineTimer);
    clearInterval(this.heartbeatTimer);
  }

  /** Whether a deploy under way has stopped a node that a verdict would reach. */
  private get isCutOff(): boolean {
    if (deployments.isComplete !== false) return false;
    return stoppedBehind(this.RED, this.node, VERDICT_OUTPUTS).some((id) => !this.disabled.includes(id));
  }

  private sendVerdict({ part, result }: Finished<Message>): void {
    const { failure } = part;
    const msg = result ?? {};
    msg.cycle = part.token;
    msg.verdict = {
      part: part.id,
      pass: !failure,
      ...(failure && { reason: failure.reason }),
      text: failure?.text ?? 'Passed.',
      time: Date.now(),
      job: jobOf(msg) ?? this.product(),
    };
    msg.counters = this.cycle.counters.read();
    sendAtOnce(this.RED, this.node, failure ? [null, msg] : [msg, null]);
  }

  private sendSignals(): void {
    const { cycle } = this;
    const [signals, counters, job, fault] = [
      cycle.signals(),
      cycle.counters.read(),
      this.product(),
      cycle.fault,
    ];
    const state = JSON.stringify([signals, counters.parts, job, fault]);
    const former = this.sent;
    if (state === former?.state) return;
    this.sent = { signals, state };
    const messages = signalMessages(signals, former?.signals, this.properties).map((msg) =>
      Object.assign(msg, { counters, job }, fault !== undefined && { fault }),
    );
    sendAtOnce(this.RED, this.node, [null, null, messages]);
  }

  private showStatus(): void {
    const { cycle } = this;
    const { fault } = cycle;
    const status = NodeStatus.of(this.node);
    const product = this.product();
    if (fault !== undefined)
      status.show(fault.length > MAX_STATUS_FAULT ? `${fault.slice(0, MAX_STATUS_FAULT)}…` : fault, 'red');
    else if (!cycle.readiness().isReady)
      status.show(`getting ready${product ? ` for ${product}` : ''}`, 'blue', 'ring');
    else status.show(`${product ? `${product}: ` : ''}${describeCounts(cycle.counters.read())}`);
  }
}
