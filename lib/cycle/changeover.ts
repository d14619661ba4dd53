// Changes the product between two parts: first its job, then its camera settings.
import { toGigeError } from '../common/errors';
import type { GigeError } from '../common/errors';
import { SerialQueue } from '../common/serial-queue';
import type { Readiness } from './cycle';
import type { Failure } from './verdict';

/** Longer than any job's name, so that what is cut short is still refused. */
const MAX_NAME = 200;
const CHANGING: Failure = { reason: 'changeover', text: 'The product was being changed.' };

/** What a changeover needs of a job. Without a name, the inspection has none. */
export interface Product {
  name?: string;
  settings?: unknown;
}

/** What a changeover acts on. */
export interface Equipment {
  /** Keeps the name for the next start. */
  remember(name: string): Promise<void>;
  /** Resolves when no part waits for its result. */
  untilIdle(): Promise<void>;
  /** Has the inspection use that job from this call on, or without a name its own, and learns it. */
  useJob(name?: string): Promise<Product>;
  applySettings(settings: unknown): Promise<void>;
  onChange(): void;
}

/** A product's name, also as a PLC gives it: a number, a list of one register, or text that is padded with NULs. */
export function productName(payload: unknown): string {
  const value: unknown = Array.isArray(payload) && payload.length === 1 ? payload[0] : payload;
  if (typeof value === 'string') return value.replace(/\0.*/s, '').trim().slice(0, MAX_NAME);
  return typeof value === 'number' ? String(value) : '';
}

/** The product of a station. Nothing passes until `load` or `change` has succeeded. */
export class Changeover {
  /** The product that is in force, if any is. */
  private present?: Product;
  private error?: GigeError;
  /** A message asked for the work under way, so parts are refused. After a start or a reconnect they may wait. */
  private isRequested = false;
  private work?: Promise<void>;
  /** Counts the requests. Only the last one has an outcome. */
  private turn = 0;
  private readonly queue = new SerialQueue();

  constructor(
    private readonly equipment: Equipment,
    private wanted?: string,
  ) {}

  /** The product that is in force or was asked for. */
  get name(): string | undefined {
    return this.wanted ?? this.present?.name;
  }

  /** The job of the product that is in force. */
  get job(): string | undefined {
    return this.present?.name;
  }

  get readiness(): Readiness {
    const fault = this.error && `No product is in force: ${this.error.message}`;
    // A fault shows until a changeover has succeeded, but a part need not fail for one that is being mended.
    const isFailed = fault !== undefined && !this.work;
    const refusal = this.isRequested
      ? CHANGING
      : isFailed
        ? { reason: 'job' as const, text: fault }
        : undefined;
    return { isReady: this.present !== undefined && !this.work, fault, refusal };
  }

  /** Why a result of that job must not count now. */
  objectionTo(job: string | undefined): Failure | undefined {
    if (!this.present) return this.readiness.refusal ?? CHANGING;
    const { name } = this.present;
    if (name === undefined || name === job) return undefined;
    const used = job === undefined ? 'without a job' : `by the job ${job}`;
    return { reason: 'job', text: `It was judged ${used}, but the product is ${name}.` };
  }

  /** Puts the product in force again, as at the start and after the camera was away. */
  load(): Promise<void> {
    if (!this.isRequested) this.present = undefined;
    return this.begin();
  }

  /** Rejects with the fault. A request that a later one replaces resolves. */
  async change(name: string): Promise<void> {
    if (name === this.wanted && this.isRequested) return this.work;
    // A PLC repeats the name with every poll.
    if (name === this.name && this.present && !this.work) {
      const { present, turn } = this;
      const product = await this.equipment.useJob(this.wanted).catch(() => undefined);
      const isSame = product && JSON.stringify(product.settings) === JSON.stringify(present.settings);
      if (isSame || turn !== this.turn) return;
    }
    [this.wanted, this.isRequested] = [name, true];
    return this.begin();
  }

  /** Abandons the work under way. */
  close(): void {
    this.turn++;
  }

  private begin(): Promise<void> {
    const turn = ++this.turn;
    const isLast = (): boolean => turn === this.turn;
    const finish = (present?: Product, error?: GigeError): void => {
      if (!isLast()) return;
      [this.present, this.error, this.work, this.isRequested] = [present, error, undefined, false];
      this.equipment.onChange();
      if (error) throw error;
    };
    // At once, so that a restart in mid-changeover comes back with the new product.
    const remembered = this.isRequested ? this.equipment.remember(this.wanted!) : undefined;
    remembered?.catch(() => undefined);
    const work = this.queue
      .run(() => this.switchOver(isLast, remembered))
      .then(finish, (error) => finish(undefined, toGigeError(error)));
    this.work = work;
    this.equipment.onChange();
    return work;
  }

  private async switchOver(isLast: () => boolean, remembered?: Promise<void>): Promise<Product | undefined> {
    const { equipment } = this;
    if (isLast() && this.isRequested) await equipment.untilIdle();
    if (!isLast()) return undefined;
    this.present = undefined;
    const product = await equipment.useJob(this.wanted);
    await remembered;
    if (isLast()) await equipment.applySettings(product.settings);
    return product;
  }
}
