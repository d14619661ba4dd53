import { GigeError } from '../common/errors';
import type { GenNode } from './description/model';
import { MAX_REFERENCE_DEPTH, MAX_STEPS, overLimit } from './limits';
import type { Numeric } from './numbers';

/** The state that all steps of one read or write share. */
interface EvalState {
  /** Values so far, so that a node that many formulas use is evaluated once. */
  values: Map<GenNode, Numeric>;
  /** Registers read so far, by address and length. Several reads may share the map. */
  registers: Map<string, Buffer>;
  /** The bytes behind chunk and event ports. */
  portData?: ReadonlyMap<GenNode, Uint8Array>;
  /** Values to use in place of those of the named nodes. */
  overrides?: ReadonlyMap<string, Numeric>;
  steps: number;
}

/** One read or write, at one node on its way from the feature to the registers. It enforces the limits. */
export class EvalContext {
  private constructor(
    readonly state: EvalState,
    readonly bypassCache: boolean,
    private readonly path: readonly string[],
  ) {}

  static start(state: Partial<EvalState> = {}, { bypassCache = false } = {}): EvalContext {
    return new EvalContext({ values: new Map(), registers: new Map(), steps: 0, ...state }, bypassCache, []);
  }

  /** Returns the context one reference further down. */
  enter(name: string, bypassCache = false): EvalContext {
    this.countSteps(1);
    if (this.path.length < MAX_REFERENCE_DEPTH) {
      return new EvalContext(this.state, this.bypassCache || bypassCache, [...this.path, name]);
    }
    // A node may rightly occur twice, as when its limit depends on its value, so only the depth shows a cycle.
    const start = this.path.lastIndexOf(name);
    if (start < 0) throw overLimit('its references run deeper than', MAX_REFERENCE_DEPTH);
    const cycle = [...this.path.slice(start), name].join(' > ');
    throw new GigeError('GIGE_LIMIT', `its references form a cycle: ${cycle}.`);
  }

  countSteps(steps: number): void {
    this.state.steps += steps;
    if (this.state.steps > MAX_STEPS) throw overLimit('evaluating it takes more than', MAX_STEPS, 'steps');
  }

  /** Drops what was read so far, which a write may have changed. */
  invalidate(): void {
    this.state.values.clear();
    this.state.registers.clear();
  }
}
