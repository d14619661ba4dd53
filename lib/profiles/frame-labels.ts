import { REGION_FIELDS } from '../signals/trigger-plan';
import type { Region } from '../signals/trigger-plan';

/** The values of one step of a sequence. */
export interface StepLabel extends Region {
  name?: string;
  exposureUs: number;
  gain: number;
}

/** The steps of the running sequence. */
export interface FrameLabels {
  steps: StepLabel[];
  /** Differs each time that the camera's sequence was rewound to its first step. */
  run: string;
  /** It was rewound while the stream ran, so frame ids go on. */
  midStream?: boolean;
}

/** 16-bit block ids run from 1 to this. */
const LAST_SHORT_ID = 0xffffn;
/** A first frame this near to where ids resume follows lost ones. Further away, the ids began afresh. */
const MOST_LOST_AT_START = 16n;

function distance(from: bigint, to: bigint): bigint {
  return to > from ? to - from : to + LAST_SHORT_ID - from;
}

/**
 * Names the sequence step of each frame, which must come in order. The camera does not send the step, so it is
 * counted from the frame ids, which also count lost frames, and checked against the frame's region.
 */
export class FrameLabeller {
  private labels?: FrameLabels;
  private lastId = 0n;
  private lastIndex?: number;
  /** The camera has been seen to count from 1 again. */
  private restartsIds = false;

  use(labels: FrameLabels | undefined): void {
    if (labels?.run !== this.labels?.run) this.lastIndex = undefined;
    this.labels = labels;
  }

  /** The extra fields of `msg.frame`. */
  label(frame: Region & { id: bigint }): Record<string, unknown> {
    const steps = this.labels?.steps ?? [];
    const counted = steps.length > 0 ? this.count(frame.id, steps.length) : 0;
    this.restartsIds ||= frame.id <= this.lastId && distance(this.lastId, frame.id) > LAST_SHORT_ID / 2n;
    this.lastId = frame.id;
    if (steps.length === 0) return {};

    const inTurn = steps.map((_, ahead) => (counted + ahead) % steps.length);
    const fits = (index: number): boolean =>
      REGION_FIELDS.every((field) => steps[index]![field] === frame[field]);
    this.lastIndex = inTurn.find(fits) ?? counted;
    const { name, exposureUs, gain } = steps[this.lastIndex]!;
    return { step: this.lastIndex + 1, ...(name !== undefined && { stepName: name }), exposureUs, gain };
  }

  private count(id: bigint, steps: number): number {
    const since = distance(this.lastId, id);
    if (this.lastIndex !== undefined) return Number((BigInt(this.lastIndex) + since) % BigInt(steps));
    // Most cameras count from 1 again when the stream opens, and some count on.
    const isAfresh = id < since || (this.restartsIds && !this.labels?.midStream);
    const lost = (isAfresh ? id : since) - 1n;
    return lost >= 0n && lost <= MOST_LOST_AT_START ? Number(lost) % steps : 0;
  }
}
