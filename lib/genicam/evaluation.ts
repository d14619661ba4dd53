import { GigeError } from '../common/errors';
import { MAX_REFERENCE_DEPTH, MAX_STEPS } from './limits';
import type { GenNode } from './description/model';
import type { Numeric } from './numbers';

/** What one read or write has learnt so far, and what it has cost. */
export class Pass {
  /** With these, a node that many formulas share is worked out once. */
  readonly values = new Map<GenNode, Numeric>();
  /** Registers by address and length. Several passes may share them, to read each once. */
  readonly registers: Map<string, Buffer>;
  /** The bytes behind chunk and event ports. */
  attached?: ReadonlyMap<GenNode, Uint8Array>;
  /** Values to take for granted, to ask "what if". */
  assumed?: ReadonlyMap<string, Numeric>;
  private steps = 0;

  constructor(registers = new Map<string, Buffer>()) {
    this.registers = registers;
  }

  spend(steps: number): void {
    this.steps += steps;
    if (this.steps <= MAX_STEPS) return;
    throw new GigeError('GIGE_LIMIT', `working it out takes more than the limit of ${MAX_STEPS} steps.`);
  }

  forget(): void {
    this.values.clear();
    this.registers.clear();
  }
}

/** The way from a feature down to the node in hand. It is what stops cycles and endless chains. */
export class Trail {
  private constructor(
    readonly pass: Pass,
    /** Whether registers must come from the camera instead of the cache. */
    readonly fresh: boolean,
    private readonly names: readonly string[],
  ) {}

  static start(pass = new Pass(), fresh = false): Trail {
    return new Trail(pass, fresh, []);
  }

  into(name: string, fresh = false): Trail {
    this.pass.spend(1);
    if (this.names.length < MAX_REFERENCE_DEPTH) {
      return new Trail(this.pass, this.fresh || fresh, [...this.names, name]);
    }
    // A node may be met twice with good reason, as when its limit depends on its value. A cycle goes on.
    const former = this.names.lastIndexOf(name);
    const cycle = [...this.names.slice(former), name].join(' > ');
    throw new GigeError(
      'GIGE_LIMIT',
      former < 0
        ? `its references run deeper than the limit of ${MAX_REFERENCE_DEPTH}.`
        : `its references form a cycle: ${cycle}.`,
    );
  }
}
