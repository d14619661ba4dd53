// The status under a node. Each change goes to every open editor, so changes are rate-limited.
import type { Node, NodeStatus as Shown } from 'node-red';
import type { CameraStatus } from '../../lib/camera';
import { toGigeError } from '../../lib/common/errors';
import type { ErrorCode } from '../../lib/common/errors';
import { STALE_MS } from './stale';

const MIN_INTERVAL_MS = 250;

const STATUS_TEXTS: Partial<Record<ErrorCode, string>> = {
  GIGE_NOT_FOUND: 'camera not found',
  GIGE_UNREACHABLE: 'unreachable',
  GIGE_IN_USE: 'in use elsewhere',
  GIGE_NOT_CONNECTED: 'not connected',
  GIGE_REFUSED: 'camera refused',
  GIGE_PROTOCOL: 'protocol error',
  GIGE_NETWORK: 'network error',
  GIGE_BAD_DESCRIPTION: 'bad camera XML',
  GIGE_NO_IMAGE: 'no image data',
  GIGE_BAD_FRAME: 'not a frame',
  GIGE_LIMIT: 'above a limit',
  GIGE_INTERNAL: 'internal error',
};

/** A few words for a status line; the error itself says the rest. */
function statusTextOf(error: unknown): string {
  const { code } = toGigeError(error);
  return STATUS_TEXTS[code] ?? code.slice('GIGE_'.length).toLowerCase().replaceAll('_', ' ');
}

const statuses = new WeakMap<Node, NodeStatus>();

/** Shows a camera problem if there is one, else the node's last error, else what the node is doing. */
export class NodeStatus {
  private cameraProblem?: Shown;
  private failure?: Shown;
  private activity: Shown = {};
  private idle: Shown = {};
  private shown: Shown = {};
  private result = { text: '', atMs: 0 };
  private shownAt = -Infinity;
  private failedAt = -Infinity;
  private wasOffline = false;
  private timer?: NodeJS.Timeout;
  private staleTimer?: NodeJS.Timeout;
  private closed = false;

  private constructor(private readonly node: Node) {
    node.on('close', () => {
      this.closed = true;
      clearTimeout(this.timer);
      clearTimeout(this.staleTimer);
      node.status({});
    });
  }

  /** The node's one status, which is created on first use. */
  static of(node: Node): NodeStatus {
    const status = statuses.get(node) ?? new NodeStatus(node);
    statuses.set(node, status);
    return status;
  }

  /** Shows what the node is doing. Without a text, the camera's state is shown again. */
  show(text?: string, fill: Shown['fill'] = 'green', shape: Shown['shape'] = 'dot'): void {
    this.activity = text === undefined ? {} : { fill, shape, text };
    this.update();
  }

  /** The outcome of the newest frame. When no other follows, it turns grey and says when that was. */
  showResult(text: string, fill?: Shown['fill']): void {
    this.result = { text, atMs: Date.now() };
    this.staleTimer ??= setTimeout(() => this.showResultAsOld(), STALE_MS).unref();
    this.staleTimer.refresh();
    this.show(text, fill);
  }

  fail(error: unknown): void {
    this.failure = { fill: 'red', shape: 'dot', text: statusTextOf(error) };
    this.update();
  }

  clearFailure(): void {
    if (!this.failure) return;
    this.failure = undefined;
    this.update();
  }

  showCamera({ state, error, setting }: CameraStatus): void {
    this.idle = state === 'connected' ? { fill: 'green', shape: 'dot', text: 'connected' } : {};
    if (state === 'connecting') this.cameraProblem = { fill: 'yellow', shape: 'ring', text: 'connecting' };
    else if (setting !== undefined)
      this.cameraProblem = { fill: 'red', shape: 'dot', text: `bad setting ${setting}`.trim() };
    else if (error)
      this.cameraProblem = {
        fill: 'red',
        shape: state === 'offline' ? 'ring' : 'dot',
        text: statusTextOf(error),
      };
    else this.cameraProblem = undefined;
    // Errors from the time when the camera was offline are cleared when it is back.
    if (state === 'offline') this.wasOffline = true;
    else if (this.wasOffline) [this.failure, this.wasOffline] = [undefined, false];
    this.update(true);
  }

  private showResultAsOld(): void {
    const { text, atMs } = this.result;
    this.show(`${text}, last at ${new Date(atMs).toTimeString().slice(0, 8)}`, 'grey', 'ring');
  }

  private update(urgent = false): void {
    const next =
      this.cameraProblem ?? this.failure ?? (this.activity.text === undefined ? this.idle : this.activity);
    const { fill, shape, text } = this.shown;
    if (this.closed || (next.fill === fill && next.shape === shape && next.text === text)) return;
    const wait = this.shownAt + MIN_INTERVAL_MS - performance.now();
    // A first failure is shown at once, so that a Status node never misses it.
    if (
      wait > 0 &&
      !urgent &&
      !(next === this.failure && performance.now() - this.failedAt > MIN_INTERVAL_MS)
    ) {
      this.timer ??= setTimeout(() => {
        this.timer = undefined;
        this.update();
      }, wait);
      return;
    }
    [this.shown, this.shownAt] = [next, performance.now()];
    if (next === this.failure) this.failedAt = this.shownAt;
    this.node.status({ ...next });
  }
}
