// Interprets the payload of gige-config. The dialog uses it too, so it must not need Node.js.
import { isRecord } from '../../lib/common/values';

/** The choices of the property `action`. */
export const CONFIG_ACTIONS = ['read', 'write', 'execute', 'describe', 'export', 'auto-exposure'] as const;

/** Undefined if the payload is no list of names. Commas within a selector's brackets do not split. */
export function namesIn(payload: unknown): string[] | undefined {
  if (Array.isArray(payload)) return payload as string[];
  if (isRecord(payload)) return Object.keys(payload);
  if (typeof payload !== 'string') return undefined;
  if (!/^\s*[[{]/.test(payload)) return payload.match(/[^\s,;[]+(\s*\[[^\]]*\])*/g) ?? undefined;
  try {
    return namesIn(JSON.parse(payload));
  } catch {
    return undefined;
  }
}

/** With no action chosen, a recipe is written and names are read. */
export function actionFor(payload: unknown): 'write' | 'read' {
  const isRecipeText = typeof payload === 'string' && /^\s*[{#<]|\t|[\r\n]#|\0/.test(payload);
  return isRecord(payload) || ArrayBuffer.isView(payload) || isRecipeText ? 'write' : 'read';
}
