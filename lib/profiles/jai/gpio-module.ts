import { setTimeout as sleep } from 'node:timers/promises';
import {
  CLEAR_CODES,
  CLEAR_MODES,
  CLOCK_SOURCES,
  CLOCKS,
  decodeRoute,
  LIMITS,
  OUTPUTS,
  PULSES,
  SOFT_TRIGGERS,
  TRIGGERS,
} from '../../signals/cross-point';
import { ignoreRefusal } from '../../common/errors';
import type { Output, Pulse, SoftTrigger } from '../../signals/cross-point';
import type { GpioPlan } from '../../signals/gpio-plan';
import { entriesOf, isOneOf } from '../../signals/plan-input';
import { sameClock } from '../../signals/pulse-timing';
import type { Clock, Generator } from '../../signals/pulse-timing';
import { JaiRegister, PULSE_FIELDS, pulseRegister, ROUTE_REGISTERS } from '../../signals/registers';
import { blankWiring, sameGenerator, sameRoute } from '../../signals/wiring';
import type { Wiring } from '../../signals/wiring';
import { orderWrites } from '../../signals/write-order';
import type { Write } from '../../signals/write-order';
import { journalEntry } from '../camera-features';
import type { CameraFeatures } from '../camera-features';
import { SoftLines } from '../soft-lines';
import type { JournalEntry } from '../types';

/** The part of the wiring that plans have set, as the journal holds it. */
export interface SavedWiring extends Pick<Wiring, 'routes' | 'levels' | 'asked'> {
  clock?: Clock;
  pulses: Partial<Record<Pulse, Generator>>;
}

const TRIGGER_SELECTORS = TRIGGERS.map((trigger) => ROUTE_REGISTERS[trigger]);
/** The value of the trigger mode register in which the camera takes no trigger. */
const CONTINUOUS = 0;

/** Whether one of the writes gives trigger 0 or 1 another source. */
export function movesTrigger(writes: Write[]): boolean {
  return writes.some((step) => 'address' in step && TRIGGER_SELECTORS.includes(step.address));
}

/** The GPIO module of a CM-030GE or CB-030GE: the manual's registers by number, the soft triggers by name. */
export class GpioModule {
  readonly lines: SoftLines;
  private readonly registers = new Map<number, number>();
  private last?: Wiring;
  private readonly touched = { clock: false, pulses: new Set<string>(), routes: new Set<string>() };

  constructor(private readonly camera: CameraFeatures) {
    const { features } = camera.context;
    const read = async (line: string): Promise<boolean> =>
      Boolean(await features.get(await this.softFeature(line), { fresh: true }));
    const write = async (line: string, level: boolean): Promise<void> => {
      const name = await this.softFeature(line);
      await features.set(name, name === 'UserOutputValue' ? level : Number(level));
    };
    this.lines = new SoftLines(camera.context, (line) => ignoreRefusal(read(line)), write);
  }

  invalidate(): void {
    this.registers.clear();
    this.lines.invalidate();
  }

  async present(): Promise<Wiring> {
    const wiring: Wiring = { ...blankWiring(), clock: await this.readClock(), routes: {}, levels: {} };
    for (const output of OUTPUTS) await this.readInto(wiring, output);
    for (const line of SOFT_TRIGGERS) {
      const level = await this.lines.level(line);
      if (level !== undefined) wiring.levels[line] = level;
    }
    const { last } = this;
    if (!last || !sameClock(last.clock, wiring.clock)) return wiring;
    for (const [pulse, times] of entriesOf(last.asked)) {
      if (sameGenerator(last.pulses[pulse], wiring.pulses[pulse])) wiring.asked[pulse] = times;
    }
    return wiring;
  }

  /** A wiring that holds only what lies upstream of `output`, which takes far fewer reads. */
  async upstreamOf(output: Output): Promise<Wiring> {
    const wiring: Wiring = { ...blankWiring(), routes: {} };
    const outputs = new Set([output]);
    for (const at of outputs) {
      await this.readInto(wiring, at);
      const source = wiring.routes[at]?.source;
      if (isOneOf(PULSES, source)) outputs.add(source);
    }
    if (outputs.size > 1) wiring.clock = await this.readClock();
    return wiring;
  }

  /** What `plan` names goes into the journal, even if it does not change. */
  async apply(present: Wiring, next: Wiring, plan: GpioPlan | SavedWiring): Promise<void> {
    const writes = orderWrites(present, next);
    const write = async (): Promise<void> => {
      for (const step of writes) {
        if ('restMs' in step) {
          await sleep(step.restMs);
        } else if ('line' in step) {
          await this.lines.set(step.line, step.level);
        } else {
          this.registers.delete(step.address);
          await this.camera.context.writeRegister(step.address, step.value);
        }
      }
    };
    await (movesTrigger(writes) ? this.withTriggerOff(write) : write());
    for (const [line, level] of entriesOf(plan.levels)) await this.lines.set(line, level);

    this.last = next;
    const { touched } = this;
    for (const pulse of PULSES) {
      if (pulse in plan.pulses || !sameGenerator(present.pulses[pulse], next.pulses[pulse]))
        touched.pulses.add(pulse);
    }
    for (const output of OUTPUTS) {
      if (output in plan.routes || !sameRoute(present.routes[output], next.routes[output]))
        touched.routes.add(output);
    }
    touched.clock ||= Object.keys(plan.clock ?? {}).length > 0 || touched.pulses.size > 0;
  }

  /** Moving a trigger to a source that is high makes an edge, which must neither expose nor release a frame. */
  withTriggerOff(work: () => Promise<void>): Promise<void> {
    const { context } = this.camera;
    return context.stream.whilePaused(async () => {
      const mode = await context.readRegister(JaiRegister.TriggerMode);
      if (mode === CONTINUOUS) return work();
      await context.writeRegister(JaiRegister.TriggerMode, CONTINUOUS);
      try {
        await work();
      } finally {
        await context.writeRegister(JaiRegister.TriggerMode, mode);
      }
    });
  }

  /** One journal entry for the whole wiring, so that a replay too is a single change with no stray edge. */
  async journalEntry(): Promise<JournalEntry> {
    const { touched } = this;
    const levels = Object.fromEntries(this.lines.resting);
    const wiring: SavedWiring = { pulses: {}, routes: {}, levels, asked: {} };
    if (touched.clock || touched.routes.size > 0) {
      const { clock, pulses, routes, asked } = await this.present();
      if (touched.clock) Object.assign(wiring, { clock, asked });
      wiring.pulses = Object.fromEntries(entriesOf(pulses).filter(([pulse]) => touched.pulses.has(pulse)));
      wiring.routes = Object.fromEntries(entriesOf(routes).filter(([output]) => touched.routes.has(output)));
    }
    return journalEntry('wiring', { wiring });
  }

  async restore(saved: SavedWiring): Promise<void> {
    const present = await this.present();
    const next: Wiring = {
      clock: saved.clock ?? present.clock,
      pulses: { ...present.pulses, ...saved.pulses },
      routes: { ...present.routes, ...saved.routes },
      levels: { ...present.levels, ...saved.levels },
      asked: saved.asked,
    };
    await this.apply(present, next, saved);
  }

  private async softFeature(line: string): Promise<string> {
    const index = SOFT_TRIGGERS.indexOf(line as SoftTrigger);
    const name = await this.camera.require('soft triggers', `SoftwareTrigger${index}`, 'UserOutputValue');
    if (name === 'UserOutputValue') await this.camera.select('UserOutputSelector', `UserOutput${index}`);
    return name;
  }

  private async register(address: number): Promise<number> {
    const value = this.registers.get(address) ?? (await this.camera.context.readRegister(address));
    this.registers.set(address, value);
    return value;
  }

  private async readClock(): Promise<Clock> {
    const code = await this.register(JaiRegister.ClockSource);
    const divide = ((await this.register(JaiRegister.ClockDivider)) % LIMITS.divide.max) + 1;
    return { source: CLOCK_SOURCES.find((source) => CLOCKS[source].code === code) ?? '25MHz', divide };
  }

  private async readInto(wiring: Wiring, output: Output): Promise<void> {
    const route = decodeRoute(await this.register(ROUTE_REGISTERS[output]));
    if (route) wiring.routes[output] = route;
    if (!isOneOf(PULSES, output)) return;
    const generator = wiring.pulses[output];
    for (const field of PULSE_FIELDS) {
      const value = await this.register(pulseRegister(output, field));
      if (field !== 'clear') generator[field] = value;
      else generator.clear = CLEAR_MODES.find((mode) => CLEAR_CODES[mode] === value) ?? 'free';
    }
  }
}
