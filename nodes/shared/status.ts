// The line under a node. Each change goes to every open editor, so changes are thinned out.
import type { Node, NodeStatus as Shown } from 'node-red';
import type { CameraStatus } from '../../lib/camera';
import { toGigeError } from '../../lib/common/errors';
import type { ErrorCode } from '../../lib/common/errors';
import { STALE_MS } from './stale';

const LEAST_GAP_MS = 250;

const CAUSES: Partial<Record<ErrorCode, string>> = {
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
export function causeOf(error: unknown): string {
  const { code } = toGigeError(error);
  return CAUSES[code] ?? code.slice('GIGE_'.length).toLowerCase().replaceAll('_', ' ');
}

const statuses = new WeakMap<Node, NodeStatus>();

/** The camera's trouble comes first, then the node's last failure, then what it is doing. */
export class NodeStatus {
  private link?: Shown;
  private failure?: Shown;
  private activity: Shown = {};
  private idle: Shown = {};
  private shown: Shown = {};
  private shownAt = -Infinity;
  private failedAt = -Infinity;
  private staleFailure = false;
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

  /** A node has one. */
  static of(node: Node): NodeStatus {
    const status = statuses.get(node) ?? new NodeStatus(node);
    statuses.set(node, status);
    return status;
  }

  /** What the node is doing; nothing goes back to the camera's state. */
  show(text?: string, fill: Shown['fill'] = 'green', shape: Shown['shape'] = 'dot'): void {
    this.activity = text === undefined ? {} : { fill, shape, text };
    this.update();
  }

  /** The outcome of the newest frame. When no other follows, it turns grey and says when that was. */
  showResult(text: string, fill?: Shown['fill']): void {
    const at = new Date();
    clearTimeout(this.staleTimer);
    const showAsOld = (): void =>
      this.show(`${text}, last at ${at.toTimeString().slice(0, 8)}`, 'grey', 'ring');
    this.staleTimer = setTimeout(showAsOld, STALE_MS).unref();
    this.show(text, fill);
  }

  fail(error: unknown): void {
    this.failure = { fill: 'red', shape: 'dot', text: causeOf(error) };
    this.update();
  }

  clearFailure(): void {
    if (!this.failure) return;
    this.failure = undefined;
    this.update();
  }

  showCamera({ state, error, setting }: CameraStatus): void {
    this.idle = state === 'connected' ? { fill: 'green', shape: 'dot', text: 'connected' } : {};
    if (state === 'connecting') this.link = { fill: 'yellow', shape: 'ring', text: 'connecting' };
    else if (setting !== undefined)
      this.link = { fill: 'red', shape: 'dot', text: `bad setting ${setting}`.trim() };
    else if (error)
      this.link = { fill: 'red', shape: state === 'offline' ? 'ring' : 'dot', text: causeOf(error) };
    else this.link = undefined;
    // What failed while the camera was away says nothing of it now.
    if (state === 'offline') this.staleFailure = true;
    else if (this.staleFailure) [this.failure, this.staleFailure] = [undefined, false];
    this.update(true);
  }

  private update(urgent = false): void {
    const next = this.link ?? this.failure ?? (this.activity.text === undefined ? this.idle : this.activity);
    const { fill, shape, text } = this.shown;
    if (this.closed || (next.fill === fill && next.shape === shape && next.text === text)) return;
    const wait = this.shownAt + LEAST_GAP_MS - performance.now();
    // A first failure is shown at once, so that a Status node never misses it.
    if (wait > 0 && !urgent && !(next === this.failure && performance.now() - this.failedAt > LEAST_GAP_MS)) {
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
