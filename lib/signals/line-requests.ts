// The payloads of `set`, `pulse` and `fire`, in the shapes that people try first.
import { booleanFrom, isRecord, onlyKeys, show } from '../common/values';
import { BAD_PLAN, badPlan, fieldsOf, fromJson, microseconds } from './plan-input';

const LINE_KEYS = ['line', 'output', 'name'];
const LEVEL_KEYS = ['level', 'value', 'state'];
const WIDTH_KEYS = ['width', 'duration'];
const TIME = /^[\d.,]+\s*[nuµμm]?s$/i;
const LONGEST_PULSE_US = 3600e6;

/** Levels by the name of their line. */
export type Levels = Record<string, boolean>;

/** Without a width, a pulse is as short as two commands make it. */
interface PulseRequest {
  line: string;
  widthUs?: number;
  /** The level during the pulse. */
  level: boolean;
}

function firstOf(fields: Record<string, unknown>, keys: string[]): unknown {
  return keys.map((key) => fields[key]).find((value) => value !== undefined);
}

function parseLevel(line: string, value: unknown): boolean {
  const word = typeof value === 'string' ? value.trim().toLowerCase() : value;
  return word === 'high' || (word !== 'low' && booleanFrom(`the level of ${line}`, value, BAD_PLAN));
}

function lineName(value: unknown, example: string): string {
  if (typeof value === 'string' && value.trim()) return value.trim();
  throw badPlan(`name the line, as in ${example}, or choose one in the node.`);
}

/** `{"soft0": true}`, `{"line": "soft0", "level": 1}`, a list of those, or a bare level for `line`. */
export function parseLevels(input: unknown, line?: string): Levels {
  const example = '{"soft0": true}';
  const value = fromJson('the levels', input);
  if (Array.isArray(value))
    return Object.assign({}, ...value.map((item) => parseLevels(item, line))) as Levels;
  const fields = isRecord(value) ? fieldsOf('the levels', value.levels ?? value, example) : { level: value };
  if ([...LINE_KEYS, ...LEVEL_KEYS].some((key) => key in fields)) {
    onlyKeys('a level', fields, [...LINE_KEYS, ...LEVEL_KEYS], BAD_PLAN);
    const name = lineName(firstOf(fields, LINE_KEYS) ?? line, example);
    return { [name]: parseLevel(name, firstOf(fields, LEVEL_KEYS)) };
  }
  if (Object.keys(fields).length === 0) throw badPlan(`no level is given. Send one such as ${example}.`);
  return Object.fromEntries(Object.entries(fields).map(([name, level]) => [name, parseLevel(name, level)]));
}

function pulseFields(value: unknown, hasLine: boolean): Record<string, unknown> {
  if (!isRecord(value)) {
    if (typeof value !== 'string') return {};
    if (TIME.test(value)) return { width: value };
    // With a line chosen in the node, any other text, such as an inspection's verdict, only starts the pulse.
    const isLine = /^(soft|optOut|pulse|Line|Out|UserOutput)\d+$/i.test(value);
    return value && (isLine || !hasLine) ? { line: value } : {};
  }
  const fields = fieldsOf('a pulse', value, '{"line": "soft0"}');
  const known = [...LINE_KEYS, ...WIDTH_KEYS, 'level'];
  const [first, ...more] = Object.entries(fields);
  if (first && more.length === 0 && /^[a-z]+\d+$/i.test(first[0])) {
    const [line, given] = first;
    return typeof given === 'boolean' ? { line, level: given } : { line, width: given };
  }
  // An image or a result that passes through may well have a width or a name.
  if (hasLine && !('line' in fields) && Object.keys(fields).some((key) => !known.includes(key))) return {};
  onlyKeys('a pulse', fields, known, BAD_PLAN);
  return fields;
}

/**
 * `{"line": "soft0", "width": "10ms"}`, `{"soft0": "10ms"}`, `"soft0"` or `"10ms"`. What is missing comes
 * from `defaults`, so a timestamp or a frame pulses the node's own line.
 */
export function parsePulseRequest(
  input: unknown,
  defaults: { line?: string; width?: unknown } = {},
): PulseRequest {
  const isFrame = input instanceof Uint8Array && Boolean(defaults.line);
  const fields = isFrame ? {} : pulseFields(fromJson('a pulse', input), Boolean(defaults.line));
  const line = lineName(firstOf(fields, LINE_KEYS) ?? defaults.line, '{"line": "soft0", "width": "10ms"}');
  const request: PulseRequest = { line, level: parseLevel(line, fields.level ?? true) };
  const width = firstOf(fields, WIDTH_KEYS) ?? defaults.width;
  if (width === undefined || width === '') return request;
  request.widthUs = microseconds('width', width);
  if (request.widthUs > 0 && request.widthUs <= LONGEST_PULSE_US) return request;
  throw badPlan(`a pulse lasts more than zero and at most an hour, not ${show(width)}.`);
}

/** Which trigger to fire. Any payload that does not ask for the readout starts an exposure. */
export function parseFireRequest(input: unknown): 'exposure' | 'readout' {
  const which = isRecord(input) ? input.trigger : input;
  return which === 'readout' || which === 'trigger1' ? 'readout' : 'exposure';
}

/** What a GPIO node can do with a message. */
export const GPIO_ACTIONS = ['configure', 'set', 'pulse', 'read'] as const;

/** The action for a node that has none chosen. A payload such as a timestamp changes nothing. */
export function actionSuggestedBy(payload: unknown): (typeof GPIO_ACTIONS)[number] {
  const value = fromJson('the payload', payload);
  if (typeof value === 'boolean' || Array.isArray(value)) return 'set';
  const fields = isRecord(value) ? value : {};
  const keys = Object.keys(fields);
  if (keys.length === 0) return 'read';
  if (Object.values(fields).some((field) => typeof field === 'string' && TIME.test(field))) return 'pulse';
  if (keys.some((key) => WIDTH_KEYS.includes(key))) return 'pulse';
  return keys.some((key) => /^(clock|pulses?|routes?|levels)$/i.test(key)) ? 'configure' : 'set';
}
