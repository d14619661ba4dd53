// Reads a node's properties, from its open dialog or else from the flow.
import type { TimeParser } from './time-reading';

/** An entry of a node's `defaults`. */
export interface Field extends NodeProperty {
  /** What the runtime uses when the property is missing. `value` is for new nodes, and settings.js may alter it. */
  fallback: unknown;
  typed?: { typeProperty: string; types: (string | object)[] };
  /** Present for a time, whose reading the dialog shows beside it. */
  parseTime?: TimeParser;
}

/** The types of a typed input whose value is typed into the dialog, and so can be checked there. */
export const LITERAL_TYPES = ['str', 'num', 'json', 'bool'];

/** How to read a property from each open dialog, by the id of its node. */
export const dialogReaders = new Map<string, (property: string) => unknown>();

/** The entries of the node's `defaults`. */
export function fieldsOf(node: EditorNode): Record<string, Field> {
  return node._def.defaults as Record<string, Field>;
}

/** The property as stored in the flow, or its default. */
export function storedProperty(node: EditorNode, property: string): unknown {
  return node[property] ?? fieldsOf(node)[property]?.fallback;
}

/** The property as the user sees it now. */
export function propertyOf(node: EditorNode, property: string): unknown {
  const read = dialogReaders.get(node.id);
  return read ? read(property) : storedProperty(node, property);
}

/** True for the two spellings that Node-RED replaces at deploy. */
export function isEnv(value: unknown): boolean {
  return typeof value === 'string' && /^\$(\{\S+\}|\(\S+\))$/.test(value);
}

/** True for the values that switch a checkbox on. */
export function isOn(value: unknown): boolean {
  return /^(true|1|on|yes)$/i.test(String(value).trim());
}

/** A property as an input shows it. */
export function asText(value: unknown): string {
  return typeof value === 'string' ? value : (JSON.stringify(value) ?? '');
}

/** The result of `parse`, or undefined if it throws. For input whose error is reported elsewhere. */
export function validOrUndefined<Value>(parse: () => Value): Value | undefined {
  try {
    return parse();
  } catch {
    return undefined;
  }
}
