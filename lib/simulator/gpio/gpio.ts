import {
  ACTIVE_LOW,
  CLOCKS,
  decodeRoute,
  INPUTS,
  OPTO_INPUTS,
  OUTPUTS,
  PULSES,
  SOFT_TRIGGERS,
  TRIGGERS,
  whyInvalid,
} from '../../signals/cross-point';
import type { Input, OptoInput, Output, Pulse } from '../../signals/cross-point';
import { PulseGenerator } from './pulse-generator';
import type { GeneratorSettings } from './pulse-generator';
import type { Registers } from '../registers';
import type { TimingSignals } from '../sensor/sensor';
import { staticSignal } from '../signal-bus';
import type { Signal, SignalBus } from '../signal-bus';
import { NS_PER_S } from '../timeline';
import type { Timeline } from '../timeline';

/** Sources that only the newer and the standard camera have. Each is a pulse of no length. */
export const COMMAND_SOURCES = { software: 0x08, action1: 0x14, action2: 0x15 } as const;
/** One of COMMAND_SOURCES. */
export type CommandSource = keyof typeof COMMAND_SOURCES;

/** The signals that can be traced. A generator's name stands for its output, and `pulse0Clear` for its input. */
export const TRACEABLE = [
  ...INPUTS,
  ...OUTPUTS.map((output) => (output.startsWith('pulse') ? `${output}Clear` : output)),
];

const LOW = staticSignal(() => false);
/** Enough for both edges of LVAL. */
const CLEAR_EDGES_PER_SECOND = 100_000;

/** An output of the switch. */
class Wire implements Signal {
  source = LOW;
  inverted = false;

  level(now: number): boolean {
    return this.source.level(now) !== this.inverted;
  }

  nextChange(now: number): number {
    return this.source.nextChange(now);
  }
}

function byName<Name extends string, Value>(
  names: readonly Name[],
  make: (name: Name) => Value,
): Record<Name, Value> {
  return Object.fromEntries(names.map((name) => [name, make(name)])) as Record<Name, Value>;
}

/** The GPIO module of JAI's manual, section 6: the cross-point switch, the divider and the pulse generators. */
export class Gpio {
  readonly outputs = byName(OUTPUTS, () => new Wire());
  readonly inputs: Record<Input, Signal>;
  private readonly optoInputs = byName(OPTO_INPUTS, () => new Wire());
  private readonly generators: Record<Pulse, PulseGenerator>;
  private firing?: number;

  constructor(
    private readonly timeline: Timeline,
    private readonly bus: SignalBus,
    private readonly registers: Registers,
    outside: TimingSignals & Record<OptoInput, Signal>,
  ) {
    this.generators = byName(PULSES, (pulse) => new PulseGenerator(this.settingsOf(pulse), timeline.now));
    for (const name of OPTO_INPUTS) this.optoInputs[name].source = outside[name];
    const soft = byName(SOFT_TRIGGERS, (name) => staticSignal(() => registers.get(name) === 1));
    this.inputs = { ...outside, ...this.optoInputs, ...soft, ...this.generators };
    this.update();
  }

  /** Connects the generators to their inputs, and returns the functions that disconnect them. */
  connect(): (() => void)[] {
    return PULSES.map((pulse) =>
      this.bus.listen({
        signal: this.outputs[pulse],
        wanted: () => this.generators[pulse].followsInput,
        onEdge: (level) => this.generators[pulse].onInput(level, this.timeline.now),
        edgesPerSecond: CLEAR_EDGES_PER_SECOND,
      }),
    );
  }

  /** Applies the current register values. */
  update(): void {
    const { registers } = this;
    for (const name of OPTO_INPUTS) this.optoInputs[name].inverted = registers.get(`invert.${name}`) === 1;
    for (const output of OUTPUTS) {
      const value = registers.get(`route.${output}`);
      this.outputs[output].source = this.sourceFor(output, value & ~ACTIVE_LOW);
      this.outputs[output].inverted = (value & ACTIVE_LOW) !== 0;
    }
    for (const trigger of TRIGGERS) {
      if (registers.get(`falling.${trigger}`))
        this.outputs[trigger].inverted = !this.outputs[trigger].inverted;
    }
    const { now } = this.timeline;
    for (const pulse of PULSES) {
      this.generators[pulse].configure(this.settingsOf(pulse), now, this.outputs[pulse].level(now));
    }
  }

  fire(source: CommandSource): void {
    for (const firing of [COMMAND_SOURCES[source], undefined]) {
      this.firing = firing;
      this.bus.settle();
    }
  }

  /** `name` is one of `TRACEABLE`. */
  signal(name: string): Signal {
    return this.inputs[name as Input] ?? this.outputs[name.replace('Clear', '') as Output];
  }

  private sourceFor(output: Output, code: number): Signal {
    const source = decodeRoute(code)?.source;
    if (source === undefined) return staticSignal(() => this.firing === code);
    return source === 'off' || whyInvalid(output, source) ? LOW : this.inputs[source];
  }

  private settingsOf(pulse: Pulse): GeneratorSettings {
    const get = (key: string): number => this.registers.get(key);
    const { hertz } = get('clockSource') === CLOCKS.pixel.code ? CLOCKS.pixel : CLOCKS['25MHz'];
    return {
      length: get(`${pulse}.length`),
      start: get(`${pulse}.start`),
      repeat: get(`${pulse}.repeat`),
      end: get(`${pulse}.end`),
      clear: get(`${pulse}.clear`),
      tickNs: (NS_PER_S / hertz) * (get('clockDivider') + 1),
    };
  }
}
