// The arithmetic of formulas. Integer formulas are int64 at every step; the others divide as doubles.
import { GigeError } from '../../common/errors';
import type { Term } from './parse';
import { int64, roundHalfAway, truncated } from '../numbers';
import type { Numeric } from '../numbers';

export interface Scope {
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

const truth = (holds: boolean): bigint => (holds ? 1n : 0n);
const bits = (value: Numeric): bigint => int64(truncated(value));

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

function whole(operator: string, a: bigint, b: bigint): bigint {
  if (operator === '+') return a + b;
  if (operator === '-') return a - b;
  if (operator === '*') return a * b;
  if (operator === '**') return power(a, b);
  if (b === 0n) throw new GigeError('GIGE_BAD_VALUE', 'a formula divides by zero.');
  return operator === '/' ? a / b : a % b;
}

function real(operator: string, a: number, b: number): number {
  if (operator === '+') return a + b;
  if (operator === '-') return a - b;
  if (operator === '*') return a * b;
  if (operator === '**') return a ** b;
  return operator === '/' ? a / b : a % b;
}

function binary(operator: string, a: Numeric, b: Numeric, integer: boolean): Numeric {
  switch (operator) {
    case '&':
      return bits(a) & bits(b);
    case '|':
      return bits(a) | bits(b);
    case '^':
      return bits(a) ^ bits(b);
    case '<<':
      return shift(bits(a), bits(b));
    case '>>':
      return shift(bits(a), -bits(b));
    // Loose equality is what compares a bigint with a number by value.
    case '=':
    case '==':
      return truth(a == b);
    case '<>':
    case '!=':
      return truth(a != b);
    case '<':
      return truth(a < b);
    case '>':
      return truth(a > b);
    case '<=':
      return truth(a <= b);
    case '>=':
      return truth(a >= b);
  }
  if (typeof a === 'bigint' && typeof b === 'bigint') {
    if (integer) return int64(whole(operator, a, b));
    if (operator !== '/' && operator !== '**') {
      const exact = whole(operator, a, b);
      return exact === int64(exact) ? exact : Number(exact);
    }
  }
  return real(operator, Number(a), Number(b));
}

function unary(operator: string, value: Numeric, integer: boolean): Numeric {
  if (operator === '-') return binary('-', 0n, value, integer);
  if (operator === '~') return ~bits(value);
  return operator === '!' ? truth(!value) : value;
}

function call(name: string, x: Numeric, digits: Numeric | undefined, integer: boolean): Numeric {
  if (name === 'ROUND' && digits) {
    const scale = 10 ** Number(digits);
    return roundHalfAway(Number(x) * scale) / scale;
  }
  if (name === 'NEG' || name === 'ABS') return name === 'NEG' || x < 0 ? unary('-', x, integer) : x;
  if (name === 'SGN') return truth(x > 0) - truth(x < 0);
  if (name in ROUNDINGS && typeof x === 'bigint') return x;
  const result = (ROUNDINGS[name] ?? FUNCTIONS[name])?.(Number(x));
  if (result === undefined)
    throw new GigeError('GIGE_BAD_DESCRIPTION', `a formula calls ${name}, which is not a function.`);
  return integer ? bits(result) : result;
}

export async function evaluate(term: Term, scope: Scope): Promise<Numeric> {
  // Leaves the caller's stack, which formulas inside formulas would otherwise add up on.
  await Promise.resolve();
  const { integer } = scope;
  const inScope = (value: Numeric): Numeric =>
    integer && (typeof value === 'bigint' || Number.isInteger(value)) ? bits(value) : value;
  switch (term.is) {
    case 'number':
      return inScope(term.value);
    case 'name':
      return inScope(await scope.lookUp(term.name));
    case 'unary':
      return unary(term.operator, await evaluate(term.operand, scope), integer);
    case 'choice':
      return evaluate((await evaluate(term.condition, scope)) ? term.yes : term.no, scope);
    case 'call': {
      const [x, digits] = term.operands;
      return call(term.name, await evaluate(x!, scope), digits && (await evaluate(digits, scope)), integer);
    }
    case 'binary': {
      const left = await evaluate(term.left, scope);
      if (term.operator === '&&') return truth(Boolean(left && (await evaluate(term.right, scope))));
      if (term.operator === '||') return truth(Boolean(left || (await evaluate(term.right, scope))));
      return binary(term.operator, left, await evaluate(term.right, scope), integer);
    }
  }
}
