import { messageOf } from '../../../lib/common/errors';
import { booleanFrom, isBlank, numberIn, oneOf } from '../../../lib/common/values';
import type { NumberRule } from '../../../lib/common/values';
import { isEnv, LITERAL_TYPES, propertyOf } from './properties';
import type { Field } from './properties';
import type { TimeParser } from './time-reading';

/** Gives another property of the node, as it stands in the dialog. */
export type PropertyReader = (property: string) => unknown;

/** Throws, or returns an error text, when `value` is wrong. It is never called with `${ENV}`. */
export type Check = (value: unknown, other: PropertyReader, node: EditorNode) => unknown;

/** Any value, such as a list or a plan. Without an input element it needs `dialog.bind`. */
function custom(fallback: unknown, check?: Check): Field {
  return {
    value: fallback,
    fallback,
    // Node-RED takes a text as the reason only from a validator that declares two parameters.
    // eslint-disable-next-line @typescript-eslint/no-unused-vars
    validate(stored, _options) {
      const value = stored ?? fallback;
      if (!check || isEnv(value)) return true;
      try {
        const problem = check(value, (property) => propertyOf(this, property), this);
        return typeof problem === 'string' ? problem : true;
      } catch (error) {
        return messageOf(error);
      }
    },
  };
}

/** Text. Blank always passes; otherwise `parse` throws when it is wrong, and its result is ignored. */
function text(fallback = '', parse?: (value: unknown) => unknown): Field {
  return custom(fallback, (value) => void (isBlank(value) || parse?.(value)));
}

/** A number within limits, or blank. */
function number(fallback: number | '', what: string, rule: NumberRule): Field {
  return custom(fallback, (value) => void (isBlank(value) || numberIn(what, value, rule)));
}

function choice(fallback: string, what: string, choices: readonly string[]): Field {
  return text(fallback, (value) => oneOf(what, value, choices));
}

function checkbox(fallback: boolean, what = 'The switch'): Field {
  return custom(fallback, (value) => void (isBlank(value) || booleanFrom(what, value)));
}

/**
 * A typed input. Its type is the property `<name>Type`, which needs an entry of its own and a hidden input.
 * `parse` sees literal values only.
 */
function typed(
  fallback: unknown,
  typeProperty: string,
  types: (string | object)[],
  parse?: (value: unknown, type: string, other: PropertyReader) => unknown,
): Field {
  const check: Check = (value, other) => {
    const type = String(other(typeProperty));
    const isLiteral = LITERAL_TYPES.includes(type);
    if (isLiteral && fallback === '' && isBlank(value)) return undefined;
    const asText = typeof value === 'string' ? value : JSON.stringify(value);
    const problem = RED.utils.validateTypedProperty(asText, type, {});
    if (problem !== true) return problem;
    if (isLiteral) parse?.(value, type, other);
    return undefined;
  };
  return { ...custom(fallback, check), typed: { typeProperty, types } };
}

function camera(): Field {
  return { value: '', fallback: '', type: 'gige-camera', required: true };
}

/** `inner`, checked only while it is in use: a hidden field must not make a node invalid. */
function when(isUsed: (other: PropertyReader) => boolean, inner: Field): Field {
  return {
    ...inner,
    validate(value, options) {
      if (!isUsed((property) => propertyOf(this, property))) return true;
      return inner.validate?.call(this, value, options) ?? true;
    },
  };
}

/** `inner` as a time: the dialog shows what `parseTime`, one of `timeIn`, reads it as. */
function time(parseTime: TimeParser, inner: Field): Field {
  return { ...inner, parseTime };
}

/** Builds the entries of a node's `defaults`. A missing property means its default, and `${ENV}` is always valid. */
export const field = { text, number, time, choice, checkbox, typed, camera, custom, when };
