// Reads the messages that come to gige-cycle, and shapes its signals.
import { GigeError } from '../../lib/common/errors';
import { booleanFrom, isBlank, isRecord, show } from '../../lib/common/values';
import { productName } from '../../lib/cycle/changeover';
import type { Signals } from '../../lib/cycle/cycle';
import { REGISTER_VALUES } from '../../lib/cycle/handshake';
import type { PartId } from '../../lib/cycle/verdict';
import type { Message } from '../shared/input';
import type { CycleProperties } from './properties';

/** Undefined for what is no frame of a camera. */
export function frameKey(frame: unknown): string | undefined {
  if (!isRecord(frame) || typeof frame.time !== 'number') return undefined;
  return `frame ${String(frame.id)} ${String(frame.ticks)} ${frame.time}`;
}

export function partIdOf(what: string, id: unknown): PartId | undefined {
  if (isBlank(id)) return undefined;
  if (typeof id === 'string' || Number.isFinite(id)) return id as PartId;
  throw new GigeError('GIGE_BAD_VALUE', `${what} must be a number or text, not ${show(id)}.`);
}

/** Undefined while the PLC has not set it. What is no name at all gives an empty one, which a changeover refuses. */
function plcProductOf(product: unknown): string | undefined {
  const name = productName(product);
  const isUnset = isBlank(product) || name === '0' || (name === '' && typeof product === 'string');
  return isUnset ? undefined : name;
}

/** The trigger's level and the part's id, from a level, `[trigger, partId, ...]` or `{trigger, partId, product}`. */
export function triggerOf(payload: unknown): { level: boolean; id?: PartId; product?: string } {
  const isList = Array.isArray(payload) || (ArrayBuffer.isView(payload) && !Buffer.isBuffer(payload));
  const [level, id] = isList
    ? Array.from(payload as ArrayLike<unknown>)
    : isRecord(payload)
      ? [payload.trigger, payload.partId]
      : [payload];
  const where = isList ? 'msg.payload[0]' : isRecord(payload) ? 'msg.payload.trigger' : 'msg.payload';
  return {
    level: booleanFrom(`The trigger in ${where}`, level, 'GIGE_BAD_VALUE'),
    // Coils are read in bytes, so a trigger may come with seven others.
    id: typeof id === 'boolean' ? undefined : partIdOf("The part's id", id),
    product: isRecord(payload) ? plcProductOf(payload.product) : undefined,
  };
}

/** The bytes that a result holds while it waits for an earlier part. */
export function bytesOf({ payload, annotated }: Message): number {
  const pixels = isRecord(payload) ? payload.data : payload;
  const sizeOf = (bytes: unknown): number => (ArrayBuffer.isView(bytes) ? bytes.byteLength : 0);
  return sizeOf(pixels) + sizeOf(annotated);
}

/** The topic and payload of each message that carries `signals`, when `former` were the last. */
export function signalMessages(
  signals: Signals,
  former: Signals | undefined,
  { signals: form, start }: CycleProperties,
): Message[] {
  if (form === 'object') return [{ topic: 'signals', payload: { ...signals } }];
  if (form === 'list') {
    // A PLC's own id goes back as it came, but a message's may not fit a register.
    const id = Number(signals.partId) || 0;
    const partId = start === 'trigger' ? id : id % REGISTER_VALUES;
    return [{ topic: 'signals', payload: Object.values({ ...signals, partId }).map(Number) }];
  }
  // Single writes are not atomic, so done is set after what it vouches for, and cleared before.
  const { done, ...others } = signals;
  const isCleared = !done || (former?.done && former.partId !== signals.partId);
  const ordered = [isCleared && { done: false }, others, done && { done }];
  return ordered
    .flatMap((some) => Object.entries(some || {}))
    .map(([topic, payload]) => ({ topic, payload }));
}
