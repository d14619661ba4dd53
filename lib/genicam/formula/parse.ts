import { GigeError } from '../../common/errors';
import { show } from '../../common/values';
import { MAX_FORMULA_DEPTH, MAX_FORMULA_LENGTH, overLimit } from '../limits';
import { parseNumeric } from '../numbers';
import type { Numeric } from '../numbers';

/** A node of a formula's syntax tree. */
export type Expression =
  | { kind: 'number'; value: Numeric }
  | { kind: 'name'; name: string }
  | { kind: 'call'; name: string; operands: Expression[] }
  | { kind: 'unary'; operator: string; operand: Expression }
  | { kind: 'binary'; operator: string; left: Expression; right: Expression }
  | { kind: 'conditional'; condition: Expression; yes: Expression; no: Expression };

/** Operators by rising precedence. `==` and `!=` are not GenApi, but can only mean one thing. */
const LEVELS = ['?', '||', '&&', '|', '^', '&', '= <> == !=', '< > <= >=', '<< >>', '+ -', '* / %', '**'];
const PRECEDENCE = new Map(
  LEVELS.flatMap((level, rank) => level.split(' ').map((operator) => [operator, rank])),
);
const UNARY = ['-', '+', '~', '!'];
const TOKEN = /0x[\da-f]+|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|[a-z_][\w.]*|\*\*|&&|\|\||<<|>>|<>|[<>=!]=|\S/gi;

/** A parsed formula. */
export interface Formula {
  root: Expression;
  /** Its number of tokens, which bounds the work of evaluating it. */
  size: number;
}

/** Parses the formula of a SwissKnife or Converter. */
export function parseFormula(text: string): Formula {
  if (text.length > MAX_FORMULA_LENGTH)
    throw overLimit('a formula is longer than', MAX_FORMULA_LENGTH, 'characters');
  const tokens = text.match(TOKEN) ?? [];
  let at = 0;

  function unexpected(): GigeError {
    const what = at < tokens.length ? `has an unexpected ${show(tokens[at])}` : 'ends too soon';
    return new GigeError('GIGE_BAD_DESCRIPTION', `the formula ${show(text)} ${what}.`);
  }

  function accept(token: string): boolean {
    if (tokens[at] !== token) return false;
    at++;
    return true;
  }

  function expect(token: string): void {
    if (!accept(token)) throw unexpected();
  }

  function deeper(depth: number): number {
    if (depth < MAX_FORMULA_DEPTH) return depth + 1;
    throw overLimit('a formula is nested deeper than', MAX_FORMULA_DEPTH);
  }

  function primary(depth: number): Expression {
    const token = tokens[at] ?? '';
    const isName = /^[a-z_]/i.test(token);
    const value = isName ? undefined : parseNumeric(token);
    if (!isName && value === undefined && token !== '(' && !UNARY.includes(token)) throw unexpected();
    at++;
    if (value !== undefined) return { kind: 'number', value };
    if (UNARY.includes(token)) return { kind: 'unary', operator: token, operand: primary(deeper(depth)) };
    if (isName && !accept('(')) return { kind: 'name', name: token };
    const operands = [expression(0, deeper(depth))];
    if (isName && accept(',')) operands.push(expression(0, deeper(depth)));
    expect(')');
    return isName ? { kind: 'call', name: token.toUpperCase(), operands } : operands[0]!;
  }

  function expression(loosest: number, depth: number): Expression {
    let left = primary(depth);
    for (;;) {
      const operator = tokens[at] ?? '';
      const rank = PRECEDENCE.get(operator);
      if (rank === undefined || rank < loosest) return left;
      at++;
      depth = deeper(depth);
      if (operator === '?') {
        const yes = expression(0, depth);
        expect(':');
        left = { kind: 'conditional', condition: left, yes, no: expression(0, depth) };
      } else {
        const right = expression(operator === '**' ? rank : rank + 1, depth);
        left = { kind: 'binary', operator, left, right };
      }
    }
  }

  const root = expression(0, 0);
  if (at < tokens.length) throw unexpected();
  return { root, size: tokens.length };
}
