import { Status } from '../gvcp/status';

/** Ends a command with an error status. */
export class StatusError extends Error {
  constructor(readonly status: number) {
    super();
  }
}

/** The address, limits and behaviour of a register. */
export interface RegisterSpec {
  address: number;
  initial?: number;
  access?: 'RO' | 'WO';
  /** A negative minimum makes the register signed. */
  min?: number;
  max?: number;
  step?: number;
  values?: readonly number[];
  /** A limit that depends on other registers. */
  allows?: (value: number) => boolean;
  /** It changes the size of a frame, so it cannot be written while acquiring. */
  changesSize?: boolean;
  /** Where the value is saved: in user sets, or in flash. */
  savedIn?: 'userSet' | 'flash';
  /** Computes the value, in place of a stored one. */
  read?: () => number;
  /** Runs after the value is stored. */
  onWrite?: (value: number) => void;
}

interface Entry extends RegisterSpec {
  key: string;
  value: number;
}

/** A camera's 32-bit registers. The simulator finds them by key, and a host by address. */
export class Registers {
  private readonly byKey = new Map<string, Entry>();
  private readonly byAddress = new Map<number, Entry>();

  constructor(private readonly flash: Map<string, number>) {}

  define(key: string, spec: RegisterSpec): void {
    if (this.byAddress.has(spec.address)) throw new Error(`register ${key} has the address of another`);
    const entry = { ...spec, key, value: this.flash.get(key) ?? spec.initial ?? 0 };
    this.byKey.set(key, entry);
    this.byAddress.set(spec.address, entry);
  }

  spec(key: string): RegisterSpec {
    return this.entry(key);
  }

  find(address: number): (RegisterSpec & { key: string }) | undefined {
    return this.byAddress.get(address);
  }

  get(key: string): number {
    const entry = this.entry(key);
    return entry.read ? entry.read() : entry.value;
  }

  /** Stores without a check or a side effect. */
  set(key: string, value: number): void {
    this.entry(key).value = value;
  }

  read(address: number): number {
    const entry = this.entryAt(address);
    return entry.access === 'WO' ? 0 : this.get(entry.key) >>> 0;
  }

  write(address: number, word: number): void {
    const entry = this.entryAt(address);
    if (entry.access === 'RO') throw new StatusError(Status.WriteProtected);
    const { min = 0, max = 0xffffffff, step = 1, values, allows } = entry;
    const value = min < 0 ? word | 0 : word;
    const inRange = values
      ? values.includes(value)
      : value >= min && value <= max && (value - min) % step === 0;
    if (!inRange || allows?.(value) === false) throw new StatusError(Status.InvalidParameter);
    entry.value = value;
    if (entry.savedIn === 'flash') this.flash.set(entry.key, value);
    entry.onWrite?.(value);
  }

  saveUserSet(): Map<string, number> {
    return new Map(this.inUserSets().map(({ key, value }) => [key, value]));
  }

  /** Without a set, it loads the factory defaults. */
  loadUserSet(set?: Map<string, number>): void {
    for (const entry of this.inUserSets()) entry.value = set?.get(entry.key) ?? entry.initial ?? 0;
  }

  private inUserSets(): Entry[] {
    return [...this.byKey.values()].filter((entry) => entry.savedIn === 'userSet');
  }

  private entry(key: string): Entry {
    const entry = this.byKey.get(key);
    if (!entry) throw new Error(`there is no register ${key}`);
    return entry;
  }

  private entryAt(address: number): Entry {
    const entry = this.byAddress.get(address);
    if (!entry) throw new StatusError(Status.InvalidAddress);
    return entry;
  }
}
