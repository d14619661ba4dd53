import { GigeError } from '../../common/errors';
import type { Expression } from './parse';
import { int64, roundHalfAway, truncated } from '../numbers';
import type { Numeric } from '../numbers';

interface Scope {
  integer: boolean;
  /** Called only for the branches that are taken. */
  lookUp(name: string): Promise<Numeric>;
}

const FUNCTIONS: Record<string, (x: number) => number> = {
  SQRT: Math.sqrt,
  EXP: Math.exp,
  LN: Math.log,
  LG: Math.log10,
  SIN: Math.sin,
  COS: Math.cos,
  TAN: Math.tan,
  ASIN: Math.asin,
  ACOS: Math.acos,
  ATAN: Math.atan,
  FRAC: (x) => x % 1,
};
const ROUNDINGS: Record<string, (x: number) => number> = {
  TRUNC: Math.trunc,
  FLOOR: Math.floor,
  CEIL: Math.ceil,
  ROUND: roundHalfAway,
};

const fromBoolean = (holds: boolean): bigint => (holds ? 1n : 0n);
const toInt64 = (value: Numeric): bigint => int64(truncated(value));

function power(base: bigint, exponent: bigint): bigint {
  if (exponent < 0n) return base === 1n || base === -1n ? power(base, -exponent) : 0n;
  let result = 1n;
  for (; exponent > 0n; exponent >>= 1n, base = int64(base * base)) {
    if (exponent & 1n) result = int64(result * base);
  }
  return result;
}

function shift(value: bigint, left: bigint): bigint {
  return int64(value << (left > 64n ? 64n : left < -64n ? -64n : left));
}

function integerArithmetic(operator: string, a: bigint, b: bigint): bigint {
  if (operator === '+') return a + b;
  if (operator === '-') return a - b;
  if (operator === '*') return a * b;
  if (operator === '**') return power(a, b);
  if (b === 0n) throw new GigeError('GIGE_BAD_VALUE', 'a formula divides by zero.');
  return operator === '/' ? a / b : a % b;
}

function floatArithmetic(operator: string, a: number, b: number): number {
  if (operator === '+') return a + b;
  if (operator === '-') return a - b;
  if (operator === '*') return a * b;
  if (operator === '**') return a ** b;
  return operator === '/' ? a / b : a % b;
}

const BITWISE: Record<string, (a: bigint, b: bigint) => bigint> = {
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<<': shift,
  '>>': (a, b) => shift(a, -b),
};

/** Loose equality compares a bigint with a number by value. */
const COMPARISONS: Record<string, (a: Numeric, b: Numeric) => boolean> = {
  '=': (a, b) => a == b,
  '==': (a, b) => a == b,
  '<>': (a, b) => a != b,
  '!=': (a, b) => a != b,
  '<': (a, b) => a < b,
  '>': (a, b) => a > b,
  '<=': (a, b) => a <= b,
  '>=': (a, b) => a >= b,
};

function binary(operator: string, a: Numeric, b: Numeric, integer: boolean): Numeric {
  if (BITWISE[operator]) return BITWISE[operator](toInt64(a), toInt64(b));
  if (COMPARISONS[operator]) return fromBoolean(COMPARISONS[operator](a, b));
  if (typeof a === 'bigint' && typeof b === 'bigint') {
    if (integer) return int64(integerArithmetic(operator, a, b));
    if (operator !== '/' && operator !== '**') {
      const exact = integerArithmetic(operator, a, b);
      return exact === int64(exact) ? exact : Number(exact);
    }
  }
  return floatArithmetic(operator, Number(a), Number(b));
}

function unary(operator: string, value: Numeric, integer: boolean): Numeric {
  if (operator === '-') return binary('-', 0n, value, integer);
  if (operator === '~') return ~toInt64(value);
  return operator === '!' ? fromBoolean(!value) : value;
}

function call(name: string, x: Numeric, digits: Numeric | undefined, integer: boolean): Numeric {
  if (name === 'ROUND' && digits) {
    const scale = 10 ** Number(digits);
    return roundHalfAway(Number(x) * scale) / scale;
  }
  if (name === 'NEG' || name === 'ABS') return name === 'NEG' || x < 0 ? unary('-', x, integer) : x;
  if (name === 'SGN') return fromBoolean(x > 0) - fromBoolean(x < 0);
  if (name in ROUNDINGS && typeof x === 'bigint') return x;
  const result = (ROUNDINGS[name] ?? FUNCTIONS[name])?.(Number(x));
  if (result === undefined)
    throw new GigeError('GIGE_BAD_DESCRIPTION', `a formula calls ${name}, which is not a function.`);
  return integer ? toInt64(result) : result;
}

/** Evaluates a formula. Integer formulas are int64 at every step; the others divide as doubles. */
export async function evaluate(expression: Expression, scope: Scope): Promise<Numeric> {
  // Starts a new call stack, so that nested formulas cannot overflow it.
  await Promise.resolve();
  const { integer } = scope;
  const inScope = (value: Numeric): Numeric =>
    integer && (typeof value === 'bigint' || Number.isInteger(value)) ? toInt64(value) : value;
  switch (expression.kind) {
    case 'number':
      return inScope(expression.value);
    case 'name':
      return inScope(await scope.lookUp(expression.name));
    case 'unary':
      return unary(expression.operator, await evaluate(expression.operand, scope), integer);
    case 'conditional':
      return evaluate((await evaluate(expression.condition, scope)) ? expression.yes : expression.no, scope);
    case 'call': {
      const [first, second] = expression.operands;
      const x = await evaluate(first!, scope);
      return call(expression.name, x, second && (await evaluate(second, scope)), integer);
    }
    case 'binary': {
      const left = await evaluate(expression.left, scope);
      if (expression.operator === '&&')
        return fromBoolean(Boolean(left && (await evaluate(expression.right, scope))));
      if (expression.operator === '||')
        return fromBoolean(Boolean(left || (await evaluate(expression.right, scope))));
      return binary(expression.operator, left, await evaluate(expression.right, scope), integer);
    }
  }
}
