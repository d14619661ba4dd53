// What the messages to a gige-cycle node do: start a part, or answer for one.
import type { Node } from 'node-red';
import { monotonicMs } from '../../lib/common/clock';
import { GigeError } from '../../lib/common/errors';
import { isRecord } from '../../lib/common/values';
import type { Cycle } from '../../lib/cycle/cycle';
import { MAX_PARTS } from '../../lib/cycle/parts';
import type { Part } from '../../lib/cycle/parts';
import { failureOf, wasJudged } from '../../lib/cycle/verdict';
import type { Failure } from '../../lib/cycle/verdict';
import type { Message } from '../shared/input';
import { bytesOf, frameKey, partIdOf, triggerOf } from './messages';
import type { CycleProperties } from './properties';

const WARN_EVERY_MS = 10_000;
const SKIPPED: Failure = { reason: 'lost', text: 'Its frame was lost or skipped.' };
const NO_FRAME =
  'its msg.frame is missing, or is no frame of the chosen camera. Keep that property unchanged on the way from ' +
  'the grab node.';
const NO_TOKEN = 'its msg.cycle names no part. Keep that property on the way from output 4.';
const RESULTS_ONLY =
  'the camera starts the parts, so this input takes results only. Wire gige-inspect to it, or let ' +
  "a message or a PLC's trigger start them.";

/** What the inputs need of the rest of the node. */
export interface InputHost {
  hasCamera: boolean;
  /** Why a result must not count for a part, whatever it says. */
  objectionTo(part: Part, result: Message): Failure | undefined;
  /** The PLC has been heard. Called before its trigger can start a part. */
  onTrigger(product?: string): void;
}

/** Tells starts from results, and gives each result to its part. */
export class Inputs {
  private warnedAt = -Infinity;

  constructor(
    private readonly node: Node,
    private readonly cycle: Cycle<Message>,
    private readonly start: CycleProperties['start'],
    private readonly host: InputHost,
  ) {}

  /** Returns the part that the message has started, if it is no result. */
  take(msg: Message): Part | undefined {
    const { cycle } = this;
    const named = typeof msg.cycle === 'string' ? cycle.parts.find(msg.cycle) : undefined;
    // A part that comes back uninspected would otherwise start the next one, and so on for ever.
    if (msg.inspection !== undefined || msg.error || named) return void this.answer(msg, named);
    if (this.start === 'message') return this.startBy(msg);
    if (this.start === 'camera') throw new GigeError('GIGE_BAD_VALUE', RESULTS_ONLY);
    const { level, id, product } = triggerOf(msg.payload);
    this.host.onTrigger(product);
    return cycle.setTrigger(level, monotonicMs(), id);
  }

  /** A part with an unusable id still gets its verdict. */
  private startBy({ partId }: Message): Part {
    const { cycle } = this;
    try {
      return cycle.start(monotonicMs(), partIdOf('msg.partId', partId));
    } catch (error) {
      cycle.parts.fail(cycle.start(monotonicMs()), failureOf({ error })!);
      throw error;
    }
  }

  private answer(msg: Message, named?: Part): void {
    const part = named ?? (this.start === 'camera' ? this.partOfFrame(msg) : undefined);
    if (part) {
      const own = failureOf(msg);
      const failure = wasJudged(own) ? (this.host.objectionTo(part, msg) ?? own) : own;
      if (this.cycle.parts.answer(part, monotonicMs(), failure, msg, bytesOf(msg))) return;
    }
    // A Catch node has reported this already. It may be about the camera, or repeat the result of gige-inspect.
    if (msg.error) return;
    this.cycle.counters.discarded++;
    if (!part) return this.warn(this.start === 'camera' ? NO_FRAME : NO_TOKEN);
    if (part.failure?.reason === 'late') this.warn(`it came after the deadline of part ${part.id}.`);
    else if (wasJudged(part.failure)) this.warn(`part ${part.id} has had one already.`);
  }

  /** A frame that was not seen at the camera starts its part now, with the time at which it was taken. */
  private partOfFrame({ frame, inspection, error }: Message): Part | undefined {
    const { cycle } = this;
    const key = frameKey(frame);
    const known = key === undefined ? undefined : cycle.parts.find(key);
    if (known) return known;
    const { time, skipped, snap } = isRecord(frame) ? frame : {};
    // The camera has started a part with each of its frames, except for a snap while it runs free.
    if (this.host.hasCamera && (key === undefined || snap !== true)) return undefined;
    // A Catch node repeats the result of gige-inspect, or tells of no picture at all.
    if (key === undefined && error && (!isRecord(inspection) || inspection.error)) return undefined;
    const at = monotonicMs() - Math.max(0, Date.now() - Number(time) || 0);
    const lost = this.host.hasCamera ? 0 : Math.min(Number(skipped), MAX_PARTS);
    for (let count = 0; count < lost; count++) cycle.parts.fail(cycle.start(at), SKIPPED);
    const part = cycle.start(at);
    if (key !== undefined) cycle.parts.addKey(part, key);
    return part;
  }

  private warn(why: string): void {
    if (monotonicMs() - this.warnedAt < WARN_EVERY_MS) return;
    this.warnedAt = monotonicMs();
    this.node.warn(`A result was discarded: ${why} So far: ${this.cycle.counters.discarded}.`);
  }
}
