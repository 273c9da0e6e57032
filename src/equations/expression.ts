// Expressions as a graph in which equal parts are shared, which keeps high derivatives small.
import type { Code } from '../core/codes.js';
import * as complex from '../core/complex.js';
import { ParseError, ResolventError } from '../core/errors.js';
import type { Complex, Scalar } from '../core/types.js';
import { OPERATIONS, type OperationName } from './operations.js';

/** The keys of the variable and the eigenvalue, whatever the problem calls them. */
export const VARIABLE = '<variable>';
export const EIGENVALUE = '<eigenvalue>';

const MAX_DEPTH = 1000;

/** Where something was written. `column` counts from 1. */
export interface Place {
  label: string;
  text: string;
  column: number;
}

/** A function from the user, of the variable and perhaps the eigenvalue. */
export interface External {
  name: string;
  /** The derivative of the given orders in its two arguments. */
  evaluate(x: number, lambda: Complex, orders: readonly [number, number]): Complex;
}

/** -1 and 1 are the limits from the left and the right. */
export type Side = -1 | 0 | 1;

type Shape =
  | { kind: 'number'; value: Complex }
  | { kind: 'symbol' }
  | { kind: 'unknown'; name: string; order: number }
  | { kind: 'point'; name: string; order: number; at: number; side: Side }
  | { kind: 'integral' }
  | { kind: 'external'; external: External; orders: readonly [number, number] }
  | { kind: 'operation'; operation: OperationName };

export type Expression = Shape & {
  /** Equal keys mean equal expressions. A symbol's is its name, and an unknown's is like `u''`. */
  readonly key: string;
  readonly args: readonly Expression[];
  readonly depth: number;
  place?: Place;
  /** The larger expressions made from this one, and its derivatives, kept for sharing. */
  built?: Map<string, Expression>;
};

export function errorAt(place: Place | undefined, code: Code, cause: string): ParseError {
  if (!place) return new ParseError(code, cause);
  const { label, text, column } = place;
  const from = Math.max(0, column - 50);
  const excerpt = text.slice(from, column + 30).replace(/\s/g, ' ');
  return new ParseError(
    code,
    `${label}, column ${column}: ${cause}\n  ${excerpt}\n  ${' '.repeat(column - 1 - from)}^`,
    { column },
  );
}

const leaf = (shape: Shape, key: string): Expression => ({ ...shape, key, args: [], depth: 0 });

export const constant = (value: Scalar) =>
  leaf(
    { kind: 'number', value: complex.from(value) },
    `(${complex.re(value)},${complex.im(value)})`,
  );
export const symbol = (key: string) => leaf({ kind: 'symbol' }, key);
export const unknown = (name: string, order: number) =>
  leaf({ kind: 'unknown', name, order }, name + "'".repeat(order));
export const pointValue = (name: string, order: number, at: number, side: Side) =>
  leaf(
    { kind: 'point', name, order, at, side },
    `${unknown(name, order).key}(${at}${['-', '', '+'][side + 1]})`,
  );

export const isConstant = (e: Expression, value: number) =>
  e.kind === 'number' && e.value.re === value && e.value.im === 0;

/** Looks `name` up among what was built from `owner`, or builds it. */
export function shared(owner: Expression, name: string, build: () => Expression): Expression {
  let result = owner.built?.get(name);
  if (!result) {
    result = build();
    (owner.built ??= new Map()).set(name, result);
  }
  return result;
}

let serial = 0;

/** How many operations have been built so far. A difference of two counts measures growth. */
export const builtCount = (): number => serial;

function compound(shape: Shape, args: readonly Expression[], name?: string): Expression {
  const owner = args.reduce((deepest, arg) =>
    arg.depth > deepest.depth || deepest.kind === 'number' ? arg : deepest,
  );
  if (owner.depth >= MAX_DEPTH)
    throw new ResolventError(
      'TOO_LARGE',
      `An expression is more than ${MAX_DEPTH} operations deep.`,
    );
  const build = (): Expression => ({ ...shape, key: `#${serial++}`, args, depth: owner.depth + 1 });
  return name === undefined
    ? build()
    : shared(owner, `${name} ${args.map((arg) => arg.key).join(' ')}`, build);
}

export const integral = (body: Expression) => compound({ kind: 'integral' }, [body], 'integral');

/** `args` are the variable and the eigenvalue at which it is evaluated. */
export const externalCall = (
  external: External,
  args: readonly Expression[],
  orders: readonly [number, number] = [0, 0],
) => compound({ kind: 'external', external, orders }, args);

function simplify(operation: OperationName, [a, b, c]: Expression[]): Expression | undefined {
  switch (operation) {
    case '+':
      return isConstant(a, 0) ? b : isConstant(b, 0) ? a : undefined;
    case '-':
      return isConstant(b, 0) ? a : a.key === b.key ? constant(0) : undefined;
    case '*':
      return isConstant(a, 0) || isConstant(b, 1)
        ? a
        : isConstant(b, 0) || isConstant(a, 1)
          ? b
          : undefined;
    case '/':
      return isConstant(a, 0) || isConstant(b, 1) ? a : undefined;
    case '^':
      return isConstant(b, 0)
        ? constant(1)
        : isConstant(b, 1)
          ? a
          : isConstant(b, 2)
            ? apply('*', a, a)
            : undefined;
    case 'if':
      return a.kind === 'number' ? (a.value.re ? b : c) : b.key === c.key ? b : undefined;
    default:
      return undefined;
  }
}

export type Operand = Expression | number;

/** Builds an operation, folding constants and dropping zeros and ones. */
export function apply(operation: OperationName, ...operands: Operand[]): Expression {
  const args = operands.map((operand) =>
    typeof operand === 'number' ? constant(operand) : operand,
  );
  const values = args.flatMap((arg) => (arg.kind === 'number' ? [arg.value] : []));
  if (values.length === args.length)
    return constant(OPERATIONS[operation].complex(values[0], values[1], values[2]));
  return simplify(operation, args) ?? compound({ kind: 'operation', operation }, args, operation);
}

export const add = (a: Operand, b: Operand) => apply('+', a, b);
export const sub = (a: Operand, b: Operand) => apply('-', a, b);
export const mul = (a: Operand, b: Operand) => apply('*', a, b);
export const div = (a: Operand, b: Operand) => apply('/', a, b);
export const pow = (a: Operand, b: Operand) => apply('^', a, b);
export const neg = (a: Operand) => sub(0, a);

/** Makes a function of expressions visit each shared part once. */
export function memoized<T>(
  visit: (e: Expression, recurse: (e: Expression) => T) => T,
): (e: Expression) => T {
  const results = new Map<Expression, T>();
  const recurse = (e: Expression): T => {
    if (!results.has(e)) results.set(e, visit(e, recurse));
    return results.get(e) as T;
  };
  return recurse;
}

/** The distinct parts of the expressions that pass the test, innermost first. */
export function findAll(
  expressions: readonly Expression[],
  test: (e: Expression) => boolean,
): Expression[] {
  const found: Expression[] = [];
  expressions.forEach(
    memoized<undefined>((e, recurse) => {
      for (const arg of e.args) recurse(arg);
      if (test(e)) found.push(e);
    }),
  );
  return found;
}

export const dependsOn = (e: Expression, key: string): boolean =>
  findAll([e], (part) => part.key === key).length > 0;

/** Replaces each part for which `replace` returns something, and simplifies. */
export function substitute(
  expression: Expression,
  replace: (e: Expression) => Expression | undefined,
): Expression {
  return memoized<Expression>((e, recurse) => {
    const replacement = replace(e);
    if (replacement) return replacement;
    const args = e.args.map(recurse);
    if (args.every((arg, i) => arg === e.args[i])) return e;
    const rebuilt =
      e.kind === 'operation'
        ? apply(e.operation, ...args)
        : e.kind === 'external'
          ? externalCall(e.external, args, e.orders)
          : integral(args[0]);
    rebuilt.place ??= e.place;
    return rebuilt;
  })(expression);
}
