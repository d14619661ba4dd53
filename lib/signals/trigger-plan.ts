import { numberIn, oneOf, onlyKeys, show } from '../common/values';
import { PULSES } from './cross-point';
import type { Pulse } from './cross-point';
import { BAD_PLAN, badPlan, fieldsOf, hertz, microseconds, splitInversion } from './plan-input';

/** The modes of a trigger plan. */
export const TRIGGER_MODES = ['continuous', 'edge', 'pulse-width', 'sequence', 'delayed-readout'] as const;
/** The name of a mode. */
export type TriggerMode = (typeof TRIGGER_MODES)[number];
/** The most steps that a sequence can have. */
export const MAX_STEPS = 10;
/** The fields of a region of the sensor. */
export const REGION_FIELDS = ['width', 'height', 'offsetX', 'offsetY'] as const;
/** A region of the sensor, in pixels. */
export type Region = Record<(typeof REGION_FIELDS)[number], number>;

/** `name` is `software`, `internal`, `action`, an input of the switch, or one of the camera's own names. */
export interface TriggerSource {
  name: string;
  falling: boolean;
}

/** One step of a sequence. `exposure` is in microseconds, and `gain` in the camera's raw steps. */
export interface SequenceStep extends Partial<Region> {
  name?: string;
  exposure?: number;
  gain?: number;
}

/** An action command fires the cameras whose keys match these. */
export interface ActionKeys {
  deviceKey: number;
  groupKey: number;
  groupMask: number;
}

/** A checked trigger plan. Times are in microseconds, and `rate` is in hertz. */
export interface TriggerPlan {
  mode: TriggerMode;
  source?: TriggerSource;
  exposure?: number;
  delay?: number;
  rate?: number;
  generator?: Pulse;
  steps?: SequenceStep[];
  repeat?: number;
  readout?: TriggerSource;
  action?: ActionKeys;
}

const EDGES = ['rising', 'falling'];
const TRIGGERED_FIELDS = ['source', 'edge', 'delay', 'rate', 'generator', 'action'];
/** The fields that each mode takes, besides `mode`. */
export const MODE_FIELDS: Readonly<Record<TriggerMode, readonly string[]>> = {
  continuous: ['exposure', 'rate'],
  edge: [...TRIGGERED_FIELDS, 'exposure'],
  'pulse-width': [...TRIGGERED_FIELDS, 'exposure'],
  sequence: [...TRIGGERED_FIELDS, 'exposure', 'steps', 'repeat'],
  'delayed-readout': [...TRIGGERED_FIELDS, 'exposure', 'readout'],
};

const ALL_FIELDS = ['mode', ...new Set(Object.values(MODE_FIELDS).flat())];
const WORD = { min: 0, max: 0xffffffff, whole: true, code: BAD_PLAN } as const;
const DEFAULT_KEYS: ActionKeys = { deviceKey: 1, groupKey: 1, groupMask: 1 };
/** The names of the action keys. */
export const ACTION_KEYS = Object.keys(DEFAULT_KEYS) as (keyof ActionKeys)[];

/** Checks action keys. One that is missing is 1. */
export function parseActionKeys(input: unknown): ActionKeys {
  const fields = fieldsOf('action', input ?? {}, JSON.stringify(DEFAULT_KEYS));
  onlyKeys('action', fields, ACTION_KEYS, BAD_PLAN);
  const keys = { ...DEFAULT_KEYS };
  for (const key of ACTION_KEYS) keys[key] = numberIn(`action.${key}`, fields[key] ?? keys[key], WORD);
  if (keys.groupMask === 0) throw badPlan('action.groupMask is 0, which matches no camera.');
  return keys;
}

function parseSource(what: string, value: unknown, edge?: unknown): TriggerSource {
  const { name, inverted } = splitInversion(what, value);
  const falling = edge === undefined ? inverted : oneOf('edge', edge, EDGES, BAD_PLAN) === 'falling';
  if (inverted && !falling)
    throw badPlan(`${what} ${show(value)} means the falling edge, but edge is "rising".`);
  return { name: /^(software|internal|action)$/i.test(name) ? name.toLowerCase() : name, falling };
}

function parseStep(input: unknown, index: number): SequenceStep {
  const what = `step ${index + 1}`;
  const { roi = {}, ...own } = fieldsOf(what, input, '{"exposure": "2ms", "gain": 0}');
  const { x, y, ...fields } = { ...fieldsOf(`${what}: roi`, roi, '{"x": 0, "width": 320}'), ...own };
  onlyKeys(what, fields, ['name', 'exposure', 'gain', ...REGION_FIELDS], BAD_PLAN);
  const region: Record<string, unknown> = { offsetX: x, offsetY: y, ...fields };
  const step: SequenceStep = {};
  if ('name' in fields) step.name = typeof fields.name === 'string' ? fields.name : show(fields.name);
  if ('exposure' in fields) step.exposure = microseconds(`${what}: exposure`, fields.exposure);
  if ('gain' in fields)
    step.gain = numberIn(`${what}: gain`, fields.gain, { ...WORD, min: -0xffff, max: 0xffff });
  for (const field of REGION_FIELDS) {
    if (region[field] !== undefined)
      step[field] = numberIn(`${what}: ${field}`, region[field], { ...WORD, max: 0xffff });
  }
  return step;
}

function parseSteps(input: unknown): SequenceStep[] {
  if (!Array.isArray(input)) {
    throw badPlan('a sequence needs steps, such as "steps": [{"exposure": "1ms"}, {"exposure": "4ms"}].');
  }
  if (input.length >= 1 && input.length <= MAX_STEPS) return Array.from(input, parseStep);
  throw badPlan(`a sequence has 1 to ${MAX_STEPS} steps, not ${input.length}.`);
}

function modeOf(fields: Record<string, unknown>): TriggerMode {
  if ('mode' in fields) return oneOf('mode', fields.mode, TRIGGER_MODES, BAD_PLAN);
  if ('steps' in fields) return 'sequence';
  if ('readout' in fields) return 'delayed-readout';
  if ('source' in fields || 'rate' in fields) return 'edge';
  throw badPlan(`a trigger plan needs a mode: ${TRIGGER_MODES.join(', ')}.`);
}

function parseTriggering(fields: Record<string, unknown>, plan: TriggerPlan): void {
  const source = fields.source ?? ('rate' in fields ? 'internal' : 'action' in fields ? 'action' : undefined);
  if (source !== undefined) plan.source = parseSource('source', source, fields.edge);
  else if ('edge' in fields) throw badPlan('an edge needs a source, such as "source": "optIn1".');
  if ((plan.source?.name === 'internal') !== 'rate' in fields) {
    throw badPlan('a rate and the source "internal" go together, as in {"source": "internal", "rate": 25}.');
  }
  if (/^action\d*$/i.test(plan.source?.name ?? '')) plan.action = parseActionKeys(fields.action);
  else if ('action' in fields) throw badPlan(`action keys need the source "action", not ${show(source)}.`);
  if ('delay' in fields) plan.delay = microseconds('delay', fields.delay);
  if ('generator' in fields) plan.generator = oneOf('generator', fields.generator, PULSES, BAD_PLAN);
}

/** Checks a trigger plan as far as is possible without the camera. */
export function parseTriggerPlan(input: unknown): TriggerPlan {
  const fields = fieldsOf('a trigger plan', input, '{"mode": "edge", "source": "software"}');
  onlyKeys('a trigger plan', fields, ALL_FIELDS, BAD_PLAN);
  const plan: TriggerPlan = { mode: modeOf(fields) };
  // A flow that only swaps the mode of its plan to "continuous" leaves the source in it.
  const leftOver = plan.mode === 'continuous' ? ['source', 'edge'] : [];
  onlyKeys(`the mode ${plan.mode}`, fields, ['mode', ...MODE_FIELDS[plan.mode], ...leftOver], BAD_PLAN);

  if ('exposure' in fields) plan.exposure = microseconds('exposure', fields.exposure);
  if ('rate' in fields) plan.rate = hertz('rate', fields.rate);
  if (plan.mode !== 'continuous') parseTriggering(fields, plan);
  if (plan.mode === 'sequence') {
    plan.steps = parseSteps(fields.steps);
    plan.repeat = numberIn('repeat', fields.repeat ?? 0, { ...WORD, max: 255 });
  }
  if ('readout' in fields) plan.readout = parseSource('readout', fields.readout);
  return plan;
}

/** Whether a JAI camera needs a pulse generator to time the trigger. */
export function needsGenerator({ mode, exposure, delay, rate }: TriggerPlan): boolean {
  return rate !== undefined || Boolean(delay) || (mode === 'pulse-width' && exposure !== undefined);
}
