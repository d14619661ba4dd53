// What there is to show, and whether it is still current. It does no pixel work and knows no HTTP.
import { monotonicMs } from '../../lib/common/clock';
import type { History } from './history';
import { countersOf, partOf, pictureOf, textOf } from './messages';
import type { LazyPicture, Part } from './messages';
import type { Message } from '../shared/input';
import type { CameraState, PictureKind, State } from './state';

/** A gige-cycle that has sent nothing for this long is no longer wired to the node. */
const CYCLE_SILENT_MS = 60_000;
/** After this pause, frames are no video, and give way to the picture of a later part. */
const VIDEO_PAUSE_MS = 1000;

/** The picture to show. A part may have none. */
export interface Choice {
  picture?: LazyPicture;
  kind: PictureKind;
  isOld: boolean;
  ageMs: number;
}

/** Remembers until when a fault has lasted, since nothing from before its end is current. */
class Fault {
  text?: string;
  untilMs = -Infinity;

  set(text: string | undefined, nowMs: number): void {
    if (text !== undefined) this.untilMs = Infinity;
    else if (this.text !== undefined) this.untilMs = nowMs;
    this.text = text;
  }
}

export class Display {
  /** Counts the changes to the state, apart from those that time alone brings. */
  version = 0;
  private live?: { picture: LazyPicture; atMs: number };
  private last?: { part: Part; id: string; atMs: number };
  private product?: string;
  private camera?: CameraState;
  private readonly cameraFault = new Fault();
  private readonly cycleFault = new Fault();
  private signalsAtMs = -Infinity;
  private readonly listeners = new Set<() => void>();

  constructor(
    private readonly options: { title: string; staleMs: number },
    readonly history: History,
    private readonly now = monotonicMs,
  ) {}

  /** Takes a frame, a verdict, the signals of gige-cycle or a reset. Throws GIGE_BAD_FRAME for anything else. */
  take(msg: Message): void {
    const part = partOf(msg);
    if (part && (part.isFromCycle || !this.isCycleJudging())) this.takePart(part, msg);
    // The inspection of a part that gige-cycle has failed as late must not show as a pass.
    else if (part) return;
    // With one message for each signal, the topic is the signal's name.
    else if (msg.topic === 'signals' || (msg.counters && !msg.frame)) this.takeSignals(msg);
    else if (msg.action === 'reset') this.history.reset();
    else {
      this.live = { picture: pictureOf(msg), atMs: this.now() };
      return this.notify();
    }
    this.version++;
    this.notify();
  }

  takeCamera(camera: CameraState): void {
    this.camera = camera;
    const fault = camera.error ?? (camera.state === 'offline' ? 'The camera is offline.' : undefined);
    this.cameraFault.set(fault, this.now());
    this.version++;
    this.notify();
  }

  /** Resolves when a change makes `isDone` true, or after `ms`. */
  until(isDone: () => boolean, ms: number): Promise<void> {
    if (isDone()) return Promise.resolve();
    return new Promise((resolve) => {
      const finish = (): void => {
        clearTimeout(timer);
        this.listeners.delete(listener);
        resolve();
      };
      const listener = (): void => void (isDone() && finish());
      const timer = setTimeout(finish, Math.max(ms, 0));
      this.listeners.add(listener);
    });
  }

  /** Has all that wait look again. */
  notify(): void {
    for (const listener of this.listeners) listener();
  }

  state(): State {
    const { last, history } = this;
    const ageOf = (atMs: number): number => Math.round(this.now() - atMs);
    const isCurrent = this.isPartCurrent();
    return {
      title: this.options.title,
      product: this.product,
      camera: this.camera,
      fault: this.cameraFault.text ?? this.cycleFault.text,
      part: last && {
        id: last.id,
        pass: last.part.pass,
        text: last.part.text,
        regions: last.part.regions,
        ageMs: ageOf(last.atMs),
        isCurrent,
      },
      // A flow that now sends only frames has no use for the counters from before its deploy.
      counters: last || this.hasSignals() || !this.live ? history.counters : undefined,
      rejects: history.rejects.map(({ id, text, atMs, picture }) => ({
        id,
        text,
        ageMs: ageOf(atMs),
        picture: picture && `rejects/${picture.id}.jpg`,
      })),
      hasVideo: this.isLiveCurrent(),
    };
  }

  /** The preferred kind of picture if it is current, else the other kind if that is, else the newer one. */
  choose(preferred: PictureKind): Choice | undefined {
    const now = this.now();
    const live = this.live && {
      picture: this.live.picture,
      kind: 'live' as const,
      isOld: !this.isLiveCurrent(),
      ageMs: Math.round(now - this.live.atMs),
    };
    const part = this.last && {
      picture: this.last.part.picture,
      kind: 'part' as const,
      isOld: !this.isPartCurrent(),
      ageMs: Math.round(now - this.last.atMs),
    };
    if (!live || !part) return live ?? part;
    if (live.isOld !== part.isOld) return live.isOld ? part : live;
    if (!part.isOld && preferred === 'part') return part;
    return live.ageMs < part.ageMs || (!live.isOld && live.ageMs < VIDEO_PAUSE_MS) ? live : part;
  }

  private isCurrent(atMs: number, ...faults: Fault[]): boolean {
    return this.now() - atMs < this.options.staleMs && faults.every(({ untilMs }) => atMs >= untilMs);
  }

  private isLiveCurrent(): boolean {
    return this.live !== undefined && this.isCurrent(this.live.atMs, this.cameraFault);
  }

  private isPartCurrent(): boolean {
    if (!this.hasSignals()) this.cycleFault.set(undefined, this.signalsAtMs + CYCLE_SILENT_MS);
    return this.last !== undefined && this.isCurrent(this.last.atMs, this.cameraFault, this.cycleFault);
  }

  private hasSignals(): boolean {
    return this.now() - this.signalsAtMs < CYCLE_SILENT_MS;
  }

  private isCycleJudging(): boolean {
    const { last } = this;
    return last?.part.isFromCycle === true && (this.hasSignals() || this.now() - last.atMs < CYCLE_SILENT_MS);
  }

  private takePart(part: Part, msg: Message): void {
    const { history, last } = this;
    // A verdict may have waited on its way, as behind a gige-record node on a slow disk.
    const atMs = this.now() - Math.max(Date.now() - (part.time ?? Infinity), 0);
    // Both clocks must agree, since one may be set back and the other is rounded.
    const isOvertaken = last !== undefined && atMs < last.atMs && part.time! < last.part.time!;
    const counters = countersOf(msg) ?? (this.hasSignals() ? history.counters : history.count(part));
    const id = part.id ?? String(counters?.parts ?? '');
    if (!part.pass) history.addReject({ id, text: part.text, atMs, picture: part.picture });
    if (isOvertaken) return;
    this.last = { part, id, atMs };
    history.counters = counters;
    if (!this.hasSignals()) this.product = part.product;
  }

  private takeSignals(msg: Message): void {
    this.signalsAtMs = this.now();
    this.cycleFault.set(textOf(msg.fault), this.signalsAtMs);
    this.history.counters = countersOf(msg) ?? this.history.counters;
    this.product = textOf(msg.job) ?? this.last?.part.product;
  }
}
