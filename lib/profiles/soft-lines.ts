// Lines that the host sets high and low: levels, triggers made of two writes, and pulses that the host times.
import { setTimeout as sleep } from 'node:timers/promises';
import { monotonicMs } from '../common/clock';
import { GigeError, hasCode } from '../common/errors';
import { Register, TimestampControl } from '../gvcp/bootstrap';
import { LATEST_ACTION_MS } from '../common/action-deadline';
import type { ProfileContext, Pulsed } from './types';

/** How long a failed trigger waits for its line to be lowered, so that the next in the queue finds it so. */
const RECOVERY_MS = 100;

export interface LinePort {
  read(line: string): Promise<boolean | undefined>;
  write(line: string, level: boolean): Promise<void>;
}

/** Sends an action once and at once: not at all, if finding out how took so long that it would be late. */
export function actPromptly<Target>(
  context: ProfileContext,
  prepare: () => Promise<Target>,
  act: (target: Target) => Promise<void>,
): Promise<Target> {
  const started = monotonicMs();
  return context.promptly(async () => {
    const target = await prepare();
    if (monotonicMs() - started > LATEST_ACTION_MS) {
      throw new GigeError(
        'GIGE_TIMEOUT',
        'not sent, because the camera answered so slowly that it would have been late.',
      );
    }
    await act(target);
    return target;
  });
}

export function resetTimestamp(context: ProfileContext): Promise<void> {
  return context.promptly(() => context.writeRegister(Register.TimestampControl, TimestampControl.Reset));
}

/** A line and the level that sets things off. */
export interface Stroke {
  line: string;
  active: boolean;
}

export class SoftLines {
  /** Where each line that a plan or a pulse has used belongs when no pulse is on it. */
  readonly resting = new Map<string, boolean>();
  private readonly known = new Map<string, boolean>();
  private readonly pulsing = new Map<string, Set<symbol>>();
  private recovery?: Promise<unknown>;

  constructor(
    private readonly context: ProfileContext,
    private readonly port: LinePort,
  ) {}

  invalidate(): void {
    this.known.clear();
  }

  async level(line: string): Promise<boolean | undefined> {
    await this.recovery;
    const level = this.known.get(line) ?? (await this.port.read(line));
    if (level !== undefined) this.known.set(line, level);
    return level;
  }

  /** Also calls off the end of a pulse on that line. A level among `triggers` is sent once; any other is retried. */
  async set(line: string, level: boolean, triggers: Stroke[] = []): Promise<void> {
    const present = (): Promise<boolean | undefined> => this.level(line);
    const move = async (from?: boolean): Promise<void> =>
      from === level ? undefined : this.write(line, level);
    const isTrigger = triggers.some((stroke) => stroke.line === line && stroke.active === level);
    await (isTrigger ? actPromptly(this.context, present, move) : present().then(move));
    this.pulsing.delete(line);
    this.resting.set(line, level);
  }

  /** The shortest pulse. Its first write makes the edge, and so the second adds nothing to the latency. */
  async strike(stroke: Stroke): Promise<void> {
    await this.begin(stroke, false);
    this.pulsing.delete(stroke.line);
    // The edge was made. If the line stays up, the next stroke lowers it first.
    await this.write(stroke.line, !stroke.active).catch(() => undefined);
  }

  /** Pulses that overlap join: the line returns when the last of them ends. */
  async hold({ line, active }: Stroke, widthUs: number): Promise<Pulsed['end']> {
    await this.begin({ line, active }, this.pulsing.has(line));
    const token = Symbol();
    const holders = this.pulsing.get(line) ?? new Set();
    this.pulsing.set(line, holders.add(token));
    const run = async (): Promise<void> => {
      if (this.pulsing.get(line) !== holders || !holders.delete(token) || holders.size > 0) return;
      this.pulsing.delete(line);
      await this.write(line, this.resting.get(line) ?? !active);
    };
    return { afterMs: widthUs / 1000, run };
  }

  private async begin({ line, active }: Stroke, isJoining: boolean): Promise<void> {
    const lower = async (): Promise<void> => {
      if (!isJoining && (await this.level(line)) !== !active) await this.write(line, !active);
    };
    this.resting.set(line, !active);
    try {
      await actPromptly(this.context, lower, () => this.write(line, active));
    } catch (error) {
      if (hasCode(error, 'GIGE_TIMEOUT') && !isJoining) await this.recover({ line, active });
      throw error;
    }
  }

  /** The write may have happened. Lowering the line may be retried, but the failure must not wait for that. */
  private async recover({ line, active }: Stroke): Promise<void> {
    this.recovery = this.write(line, !active).catch(() => undefined);
    await Promise.race([this.recovery, sleep(RECOVERY_MS, undefined, { ref: false })]);
  }

  private async write(line: string, level: boolean): Promise<void> {
    this.known.delete(line);
    try {
      await this.port.write(line, level);
    } catch (error) {
      this.context.features.invalidate();
      throw error;
    }
    this.known.set(line, level);
  }
}
