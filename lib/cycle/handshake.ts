// What the PLC is told about a part: done, pass and the part's id.
import type { Part } from './parts';
import { wasJudged } from './verdict';
import type { PartId } from './verdict';

const NO_EDGE = 'The trigger is high, but was not seen to rise for this part. Lower it, and trigger again.';

/** What a PLC's signed 16-bit integer counts. */
export const REGISTER_VALUES = 2 ** 15;

/** A running number must fit a register for ever. */
const shownId = ({ id, isNumbered }: Part): PartId => (isNumbered ? Number(id) % REGISTER_VALUES : id);

/** The answer that the signals show. */
export interface Answer {
  done: boolean;
  pass: boolean;
  partId: PartId;
  /** Why the PLC's part could not be judged, or why its pass was withdrawn. */
  fault?: string;
}

/**
 * With a PLC's trigger the handshake has four phases: the trigger rises, done rises, the trigger falls, done falls.
 * Without one, each verdict shows until the next part starts.
 */
export class Handshake {
  answer: Answer = { done: false, pass: false, partId: 0 };
  /** Undefined until the PLC has been heard, and after it has been silent. */
  private level?: boolean;
  /** The part for which the trigger is high. */
  private triggered?: Part;

  constructor(readonly hasTrigger: boolean) {}

  /** Takes the trigger's level, and returns whether it has risen. The caller then starts a part. */
  setTrigger(level: boolean, partId?: PartId): boolean {
    const former = this.level;
    this.level = level;
    const isOtherPart = partId !== undefined && partId !== this.answer.partId;
    if (!level) this.clear();
    else if (former === undefined || (former && isOtherPart)) {
      // The PLC is not left waiting, but the part may have had its verdict before, or may have moved on.
      this.triggered = undefined;
      this.answer = { done: true, pass: false, partId: partId ?? this.answer.partId, fault: NO_EDGE };
    }
    return level && former === false;
  }

  /** The trigger may have fallen and risen unseen. */
  forgetTrigger(): void {
    this.level = this.triggered = undefined;
  }

  begin(part: Part): void {
    if (this.hasTrigger) this.triggered = part;
    this.answer = { done: false, pass: false, partId: shownId(part) };
  }

  /** A part whose trigger has fallen is not shown, since the PLC could take its verdict for the next part's. */
  finish(part: Part): void {
    if (this.hasTrigger && part !== this.triggered) return;
    const { failure } = part;
    const fault = this.hasTrigger && !wasJudged(failure) ? failure?.text : undefined;
    this.answer = { done: true, pass: !failure, partId: shownId(part), fault };
  }

  /** Takes back a pass that the PLC may not have read yet, for good. */
  withdraw(why: string): void {
    if (!this.answer.pass) return;
    if (this.hasTrigger) this.answer = { done: true, pass: false, partId: this.answer.partId, fault: why };
    else this.clear();
  }

  private clear(): void {
    this.triggered = undefined;
    this.answer = { done: false, pass: false, partId: this.answer.partId };
  }
}
