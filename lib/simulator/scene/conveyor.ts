import type { Emit } from '../events';
import { hash } from '../random';
import type { Signal } from '../signal-bus';
import { NS_PER_S } from '../timeline';
import type { ScheduledEvent, Timeline } from '../timeline';
import { BELT, DEFAULT_CONVEYOR, PART_FAULTS } from './conveyor-settings';
import type { ConveyorChanges, ConveyorSettings, Part } from './conveyor-settings';
import type { Label } from './label';

const { pitch, barrierToCentre, partLength } = BELT;
/** Where the belt rests, past a part's centre: that part is in the gate, and the next is short of the barrier. */
const REST = pitch / 2;
/** Rounding must not put the belt just short of a mark at the very time when it reaches it. */
const EPSILON = 1e-9;
const MAX_REMEMBERED_PARTS = 256;

type TrackedPart = Part & { rejected: boolean };

/** The belt with its parts, light barrier and reject gate. Part n is centred once it has travelled n pitches. */
export class Conveyor {
  readonly settings: ConveyorSettings = { ...DEFAULT_CONVEYOR };
  readonly barrier: Signal;
  /** `settings.code`, encoded. */
  label?: Label;
  /** The belt left `from` at the time `since`, and stops at `until`. */
  private from = REST;
  private since = 0;
  private until = Infinity;
  private watched = false;
  private scheduled: ScheduledEvent[] = [];
  /** Parts that have been seen, which a later seed or share must not change. */
  private readonly parts = new Map<number, TrackedPart>();

  constructor(
    private readonly timeline: Timeline,
    changes: ConveyorChanges,
    private readonly emit: Emit,
  ) {
    this.change(changes);
    const rises = (now: number): number => this.timeOf(this.nextMark(now, -barrierToCentre));
    const falls = (now: number): number => this.timeOf(this.nextMark(now, partLength - barrierToCentre));
    this.barrier = {
      level: (now) => (this.travel(now) + EPSILON + barrierToCentre) % pitch < partLength,
      nextChange: (now) => Math.min(rises(now), falls(now)),
    };
  }

  travel(now: number): number {
    return Math.min(this.until, this.from + (now - this.since) * this.speed());
  }

  nearestPart(travel: number): number {
    return Math.round(travel / pitch);
  }

  part(id: number): TrackedPart {
    let part = this.parts.get(id);
    if (part) return part;
    const { seed, faultShare, shift, turn } = this.settings;
    const faulty = id > 0 && hash(seed, 2 * id) < faultShare;
    const fault = PART_FAULTS[Math.floor(hash(seed, 2 * id + 1) * PART_FAULTS.length)];
    const within = (limit: number, draw: number): number => limit * (2 * hash(seed + draw, -id) - 1);
    const offset = { x: within(shift, 1), y: within(shift, 2), angle: within(turn, 3) };
    part = { id, faulty, ...(faulty && { fault }), ...(shift + turn > 0 && { offset }), rejected: false };
    this.parts.set(id, part);
    if (this.parts.size > MAX_REMEMBERED_PARTS) this.parts.delete(this.parts.keys().next().value!);
    return part;
  }

  change({ advance, ...settings }: ConveyorChanges): void {
    const { now } = this.timeline;
    [this.from, this.since] = [this.travel(now), now];
    Object.assign(this.settings, settings);
    if (advance) {
      const target = this.until === Infinity ? this.from : this.until;
      const passed = Math.floor((target + barrierToCentre) / pitch);
      this.until = (passed + advance) * pitch + (this.settings.stopAt === 'gate' ? REST : 0);
      this.settings.running = false;
    } else if (settings.running !== undefined) this.until = settings.running ? Infinity : this.haltsAt();
    // Parts that are not yet in the picture follow the new settings.
    for (const id of this.parts.keys()) if (id * pitch >= this.from + REST) this.parts.delete(id);
    this.watch(this.watched);
  }

  /** Rejects the part that is in the gate. */
  reject(): void {
    const id = Math.floor((this.travel(this.timeline.now) + EPSILON - this.settings.gateDistance) / pitch);
    if (id > 0) this.part(id).rejected = true;
  }

  /** Whether to emit `arrival`, `part` and `stopped`. */
  watch(watched: boolean): void {
    this.watched = watched;
    for (const event of this.scheduled) this.timeline.cancel(event);
    if (!watched) return;
    this.atEachPart(0, -barrierToCentre, ({ id, faulty, fault, offset }, ns) =>
      this.emit('arrival', { id, faulty, ...(fault && { fault }), ...(offset && { offset }), ns }),
    );
    this.atEachPart(1, this.settings.gateDistance + pitch, (part, ns) => this.emit('part', { ...part, ns }));
    const [ns, id] = [this.timeOf(this.until), Math.floor(this.until / pitch)];
    if (this.until === Infinity || ns <= this.timeline.now) return;
    this.scheduled[2] = this.timeline.at(ns, () => this.emit('stopped', { id, ns }));
  }

  /** Where a belt that is stopped now comes to rest. */
  private haltsAt(): number {
    const last = Math.floor((this.from + EPSILON + barrierToCentre) / pitch);
    return this.settings.coast ? Math.min(this.until, Math.max(this.from, last * pitch + REST)) : this.from;
  }

  private atEachPart(slot: number, offset: number, report: (part: TrackedPart, ns: number) => void): void {
    const follow = (mark: number): void => {
      const time = this.timeOf(mark);
      if (time === Infinity) return;
      this.scheduled[slot] = this.timeline.at(time, () => {
        const id = Math.round((mark - offset) / pitch);
        if (id > 0) report(this.part(id), time);
        follow(mark + pitch);
      });
    };
    follow(this.nextMark(this.timeline.now, offset));
  }

  /** In pixels per nanosecond. */
  private speed(): number {
    return (this.settings.partsPerSecond * pitch) / NS_PER_S;
  }

  /** The next belt position at which a part is `offset` past the centre. */
  private nextMark(now: number, offset: number): number {
    return (Math.floor((this.travel(now) + EPSILON - offset) / pitch) + 1) * pitch + offset;
  }

  private timeOf(travel: number): number {
    return travel > this.until
      ? Infinity
      : this.since + Math.ceil((travel - EPSILON / 2 - this.from) / this.speed());
  }
}
