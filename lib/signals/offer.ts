// What a camera offers to trigger and GPIO plans. The dialogs show it, so this file must not need Node.js.
import { OPTO_INPUTS, PULSES, SOFT_TRIGGERS } from './cross-point';
import { TRIGGER_MODES } from './trigger-plan';
import type { TriggerMode } from './trigger-plan';

/** A line or signal by the name to put in a plan. `aliases` are other names that mean it, such as `optIn1`. */
export interface Signal {
  name: string;
  aliases: string[];
}

/** A trigger source, with the modes that take it, and those that take its falling edge. */
export interface SourceOffer extends Signal {
  modes: TriggerMode[];
  fallingModes: TriggerMode[];
}

/** What a camera's trigger plans may name. */
export interface TriggerOffer {
  modes: TriggerMode[];
  sources: SourceOffer[];
  /** Which of `delay`, `rate` and `exposure` it lacks. */
  lacks: string[];
}

/** An output, and what it can show. A flow can set it if one of those is a user output. */
export interface OutputOffer extends Signal {
  sources: (Signal & { canInvert: boolean; isUserOutput: boolean })[];
}

/** The I/O lines of a camera without JAI's cross-point switch. */
export interface LineOffer {
  kind: 'lines';
  inputs: string[];
  outputs: OutputOffer[];
  userOutputs: Signal[];
}

/** What a camera's GPIO plans may name. cross-point.ts describes the switch. */
export type GpioOffer = LineOffer | { kind: 'switch' };

/** The inputs of the switch that can trigger. */
export const WIRED_SOURCES = [...OPTO_INPUTS, ...SOFT_TRIGGERS, ...PULSES];

/** A source that has no other name. */
export function sourceOffer(
  name: string,
  modes: TriggerMode[],
  fallingModes: TriggerMode[] = [],
): SourceOffer {
  return { name, aliases: [], modes, fallingModes };
}

/** The triggers of the JAI CM-030GE and CB-030GE, whose newer firmware takes action commands. */
export function switchTriggerOffer(hasActions: boolean): TriggerOffer {
  const modes = TRIGGER_MODES.filter((mode) => mode !== 'continuous');
  const timed = modes.filter((mode) => mode !== 'pulse-width');
  const sources = [
    sourceOffer('software', modes),
    sourceOffer('internal', modes),
    ...(hasActions ? [{ ...sourceOffer('action', timed), aliases: ['Action1'] }] : []),
    ...WIRED_SOURCES.map((name) => sourceOffer(name, modes, modes)),
  ];
  return { modes: [...TRIGGER_MODES], sources, lacks: [] };
}

/** The signal that a plan's `name` means. As in a plan, letter case and underscores do not count. */
export function findSignal<Found extends Signal>(signals: Found[], name: string): Found | undefined {
  const plain = (text: string): string => text.replace(/[\s_]/g, '').toLowerCase();
  const isMeant = (each: string): boolean => plain(each) === plain(name);
  return (
    signals.find((signal) => isMeant(signal.name)) ?? signals.find(({ aliases }) => aliases.some(isMeant))
  );
}
