import { setTimeout as sleep } from 'node:timers/promises';
import { assertInTime } from '../common/action-deadline';
import { monotonicMs } from '../common/clock';
import { hasCode } from '../common/errors';
import { badPlan } from '../signals/plan-input';
import type { ProfileContext, PulseResult } from './types';

/** How long a failed trigger waits for its line to be lowered, so that the next in the queue finds it low. */
const RECOVERY_MS = 100;

/** A soft line, and the level at which it acts: it fires a trigger, or switches an output on. */
export interface ActiveLevel {
  line: string;
  active: boolean;
}

/** What software does to trigger the camera: it pulses a line, or executes a command. */
export type SoftwareTrigger = ActiveLevel | { command: string };

/** The levels of the soft lines that give the named lines or outputs their `wanted` levels. */
export async function softLevelsFor<Name>(
  wanted: [Name, boolean][],
  softLineOf: (name: Name) => Promise<ActiveLevel>,
): Promise<Record<string, boolean>> {
  const levels: Record<string, boolean> = {};
  for (const [name, level] of wanted) {
    const { line, active } = await softLineOf(name);
    if (levels[line] === (level !== active)) throw badPlan(`these levels need ${line} both high and low.`);
    levels[line] = level === active;
  }
  return levels;
}

/** The lines that the host sets high and low: JAI's soft triggers, and the standard's user outputs. */
export class SoftLines {
  /** The level between pulses of each line that has been used. */
  readonly resting = new Map<string, boolean>();
  private readonly cache = new Map<string, boolean>();
  private readonly pulsing = new Map<string, Set<symbol>>();
  private recovery?: Promise<unknown>;

  constructor(
    private readonly context: ProfileContext,
    private readonly readLine: (line: string) => Promise<boolean | undefined>,
    private readonly writeLine: (line: string, level: boolean) => Promise<void>,
  ) {}

  invalidate(): void {
    this.cache.clear();
  }

  async level(line: string): Promise<boolean | undefined> {
    await this.recovery;
    const level = this.cache.get(line) ?? (await this.readLine(line));
    if (level !== undefined) this.cache.set(line, level);
    return level;
  }

  /** Also cancels the end of a pulse on that line. A level among `triggers` is sent once; any other is retried. */
  async set(line: string, level: boolean, triggers: ActiveLevel[] = []): Promise<void> {
    const read = (): Promise<boolean | undefined> => this.level(line);
    const move = async (from?: boolean): Promise<void> =>
      from === level ? undefined : this.write(line, level);
    const isTrigger = triggers.some((trigger) => trigger.line === line && trigger.active === level);
    await (isTrigger ? this.sendOnce(read, move) : read().then(move));
    this.pulsing.delete(line);
    this.resting.set(line, level);
  }

  /** Fires the trigger that `find` gives. */
  async fire(find: () => Promise<SoftwareTrigger>): Promise<void> {
    const trigger = await this.sendOnce(find, async (found) => {
      if ('command' in found) await this.context.features.execute(found.command);
    });
    if ('line' in trigger) await this.pulse(trigger);
  }

  /**
   * Without a width, the pulse is as short as two writes make it. With one, the caller runs the end that this
   * gives. Pulses that overlap join, and the line returns when the last of them ends.
   */
  async pulse({ line, active }: ActiveLevel, widthUs?: number): Promise<PulseResult['end']> {
    await this.begin({ line, active }, widthUs !== undefined && this.pulsing.has(line));
    if (widthUs === undefined) {
      this.pulsing.delete(line);
      // The edge was made. If the line stays up, the next pulse lowers it first.
      return void (await this.write(line, !active).catch(() => undefined));
    }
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

  private async begin({ line, active }: ActiveLevel, isJoining: boolean): Promise<void> {
    const lower = async (): Promise<void> => {
      if (!isJoining && (await this.level(line)) !== !active) await this.write(line, !active);
    };
    this.resting.set(line, !active);
    try {
      await this.sendOnce(lower, () => this.write(line, active));
    } catch (error) {
      if (!hasCode(error, 'GIGE_TIMEOUT') || isJoining) throw error;
      // The write may have happened. Lowering the line may be retried, but the failure must not wait for that.
      this.recovery = this.write(line, !active).catch(() => undefined);
      await Promise.race([this.recovery, sleep(RECOVERY_MS, undefined, { ref: false })]);
      throw error;
    }
  }

  /** Sends without retries, and not at all if `prepare` took so long that it would be late. */
  private sendOnce<Found>(
    prepare: () => Promise<Found>,
    send: (found: Found) => Promise<void>,
  ): Promise<Found> {
    const started = monotonicMs();
    return this.context.promptly(async () => {
      const found = await prepare();
      assertInTime(started);
      await send(found);
      return found;
    });
  }

  private async write(line: string, level: boolean): Promise<void> {
    this.cache.delete(line);
    try {
      await this.writeLine(line, level);
    } catch (error) {
      this.context.features.invalidate();
      throw error;
    }
    this.cache.set(line, level);
  }
}
