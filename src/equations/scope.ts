// The names of one problem, and parsing within them.
import * as complex from '../core/complex.js';
import { ResolventError, invalidArgument, suggestion } from '../core/errors.js';
import { type Reader, complexNumber, isRecord, satisfying, text } from '../core/options.js';
import type { Complex, Scalar } from '../core/types.js';
import { totalDerivative } from './differentiate.js';
import {
  EIGENVALUE,
  type Expression,
  type Place,
  type Side,
  VARIABLE,
  apply,
  constant,
  dependsOn,
  div,
  errorAt,
  externalCall,
  findAll,
  integral,
  memoized,
  pointValue,
  sub,
  substitute,
  symbol,
  unknown,
} from './expression.js';
import { type CoefficientFunction, externalOf } from './external.js';
import { NOT_ANALYTIC, OPERATIONS, type OperationName } from './operations.js';
import { NAME, Parser, type Vocabulary } from './parser.js';

/** A number, further text, or a function of the variable. */
export type ParameterDefinition = Scalar | string | CoefficientFunction;
/** What each named parameter stands for. */
export type ParameterDefinitions = Readonly<Record<string, ParameterDefinition>>;

export interface Names {
  /** Each of these two is left out if the problem has none. */
  variable?: string;
  eigenvalue?: string;
  /** Functions of the variable, which take primes and point values. */
  unknowns?: readonly string[];
  /** Further symbols that get their values at evaluation, such as the states of a system. */
  symbols?: readonly string[];
  parameters?: ParameterDefinitions;
}

export const readName = satisfying<string>(
  'a name of letters, digits and underscores',
  (value) => typeof value === 'string' && NAME.test(value),
);

export const readParameter: Reader<ParameterDefinition> = (value, name) => {
  if (typeof value === 'string' || typeof value === 'function' || Number.isFinite(value))
    return value as ParameterDefinition;
  if (isRecord(value) && 're' in value) return complexNumber(value, name);
  throw invalidArgument(name, 'a finite number, { re, im }, text or a function', value);
};

export const readParameters: Reader<ParameterDefinitions> = (value, name) => {
  if (!isRecord(value)) throw invalidArgument(name, 'an object that maps names to values', value);
  return Object.fromEntries(
    Object.entries(value).map(([key, entry]) => [
      readName(key, `A key of ${name}`),
      readParameter(entry, `${name}.${key}`),
    ]),
  );
};

type Builder = { arity: number; build(...args: Expression[]): Expression };
const derived = (build: Builder['build']): Builder => ({ arity: build.length, build });

const FUNCTIONS = new Map<string, Builder>([
  ...Object.entries(OPERATIONS)
    .filter(([name]) => NAME.test(name))
    .map(([name, { arity }]): [string, Builder] => [
      name,
      { arity, build: (...args) => apply(name as OperationName, ...args) },
    ]),
  ['ln', derived((a) => apply('log', a))],
  ['log10', derived((a) => div(apply('log', a), Math.LN10))],
  ['sec', derived((a) => div(1, apply('cos', a)))],
  ['csc', derived((a) => div(1, apply('sin', a)))],
  ['cot', derived((a) => div(1, apply('tan', a)))],
  ['csch', derived((a) => div(1, apply('sinh', a)))],
  ['coth', derived((a) => div(1, apply('tanh', a)))],
  ['min', derived((a, b) => apply('if', apply('<', a, b), a, b))],
  ['max', derived((a, b) => apply('if', apply('<', a, b), b, a))],
  ['integral', derived(integral)],
]);
const CONSTANTS = new Map<string, Scalar>([
  ['i', complex.of(0, 1)],
  ['pi', Math.PI],
  ['π', Math.PI],
]);

/** The highest derivative of an unknown that an equation may hold. */
const MAX_ORDER = 20;
/** Each prime and point value copies what it applies to. One text may copy so many parts in all. */
const MAX_COPIED = 200_000;

export class Scope implements Vocabulary {
  /** The parameters that are numbers. They stay symbols until `bind`, so they can be differentiated. */
  readonly values = new Map<string, Complex>();
  /** What has stood under a prime so far, other than an unknown, by its text. */
  readonly differentiated = new Map<string, Expression>();
  readonly #names: Names;
  readonly #meanings = new Map<string, Expression>();
  readonly #definitions = new Map<string, ParameterDefinition>();
  readonly #defining = new Set<string>();
  readonly #variable = symbol(VARIABLE);
  readonly #eigenvalue = symbol(EIGENVALUE);
  #copied = 0;

  constructor(names: Names) {
    const { variable, eigenvalue, unknowns = [], symbols = [], parameters = {} } = names;
    this.#names = names;
    const declared = new Set<string>();
    for (const name of [
      variable,
      eigenvalue,
      ...unknowns,
      ...symbols,
      ...Object.keys(parameters),
    ]) {
      if (name === undefined) continue;
      if (declared.has(name))
        throw new ResolventError(
          'INVALID_EQUATION',
          `The name "${name}" is declared twice. Rename one; the fields variable and eigenvalue rename those two.`,
        );
      declared.add(name);
    }
    if (variable) this.#meanings.set(variable, this.#variable);
    if (eigenvalue) this.#meanings.set(eigenvalue, this.#eigenvalue);
    if (eigenvalue === 'lambda' && !declared.has('λ')) this.#meanings.set('λ', this.#eigenvalue);
    for (const name of unknowns) this.#meanings.set(name, unknown(name, 0));
    for (const name of symbols) this.#meanings.set(name, symbol(name));
    for (const [name, value] of Object.entries(parameters)) {
      if (typeof value === 'string' || typeof value === 'function') {
        this.#definitions.set(name, value);
      } else {
        this.values.set(name, complex.from(value));
        this.#meanings.set(name, symbol(name));
      }
    }
  }

  /** `label` names the text in errors, as in `equations[0]`. */
  parse(source: unknown, label: string): Expression {
    return this.#analytic(this.#parserOf(source, label).expression());
  }

  parseSides(source: unknown, label: string): Expression[] {
    return this.#parserOf(source, label)
      .sides()
      .map((side) => this.#analytic(side));
  }

  /** The left side minus the right. */
  parseEquation(source: unknown, label: string): Expression {
    const [left, right] = this.parseSides(source, label);
    return sub(left, right);
  }

  /** The expression for a number, text or function. */
  expressionOf(value: ParameterDefinition, label: string): Expression {
    if (typeof value === 'string') return this.parse(value, label);
    if (typeof value !== 'function') return constant(value);
    if (!this.#names.variable)
      throw invalidArgument(label, 'a number or text, since this problem has no variable', value);
    return externalCall(externalOf(label, value), [
      this.#variable,
      value.length > 1 && this.#names.eigenvalue ? this.#eigenvalue : constant(0),
    ]);
  }

  /** Puts in the values of the numeric parameters, except those named in `free`. */
  bind(e: Expression, free: readonly string[] = []): Expression {
    return substitute(e, (part) => {
      const value =
        part.kind === 'symbol' && !free.includes(part.key) ? this.values.get(part.key) : undefined;
      return value && constant(value);
    });
  }

  /** A real number, which may be written as text such as `2*pi`. */
  realConstant(value: unknown, label: string): number {
    const e = typeof value === 'string' ? this.bind(this.parse(value, label)) : undefined;
    const number = e?.kind === 'number' && e.value.im === 0 ? e.value.re : value;
    if (!Number.isFinite(number))
      throw invalidArgument(label, 'a finite real number, or text for one', value);
    return number as number;
  }

  #parserOf(source: unknown, label: string): Parser {
    this.#copied = 0;
    return new Parser(text(source, label), label, this);
  }

  /** The parts of an expression that is about to be copied. */
  #partsToCopy(e: Expression, place: Place): Expression[] {
    const parts = findAll([e], () => true);
    this.#copied += parts.length;
    if (this.#copied <= MAX_COPIED) return parts;
    throw errorAt(
      place,
      'TOO_LARGE',
      `The primes and point values of this text apply to more than ${MAX_COPIED} operations.`,
    );
  }

  #analytic(e: Expression): Expression {
    const usesEigenvalue = memoized<boolean>(
      (part, recurse) => part.key === EIGENVALUE || part.args.some(recurse),
    );
    const [culprit] = findAll(
      [e],
      (part) =>
        part.kind === 'operation' && NOT_ANALYTIC.has(part.operation) && usesEigenvalue(part),
    );
    if (!culprit) return e;
    throw errorAt(
      culprit.place ?? e.place,
      'NOT_ANALYTIC',
      `${this.#names.eigenvalue} must enter analytically, so not through abs, conj, re, im, sign or a comparison.`,
    );
  }

  lookUp(name: string, place: Place, nesting: number): Expression | undefined {
    const definition = this.#definitions.get(name);
    if (definition !== undefined && !this.#meanings.has(name)) {
      if (this.#defining.has(name))
        throw errorAt(
          place,
          'INVALID_EQUATION',
          `The parameter "${name}" is defined in terms of itself.`,
        );
      this.#defining.add(name);
      const label = `parameters.${name}`;
      this.#meanings.set(
        name,
        typeof definition === 'string'
          ? new Parser(definition, label, this, nesting).expression()
          : this.expressionOf(definition, label),
      );
      this.#defining.delete(name);
    }
    const [meaning, builtIn] = [this.#meanings.get(name), CONSTANTS.get(name)];
    if (meaning || FUNCTIONS.has(name)) return meaning;
    if (builtIn !== undefined) return constant(builtIn);
    const known = [
      ...this.#meanings.keys(),
      ...this.#definitions.keys(),
      ...FUNCTIONS.keys(),
      'pi',
    ];
    throw errorAt(
      place,
      'UNKNOWN_NAME',
      `"${name.slice(0, 40)}" is not declared.${suggestion(name, known) || ' Add it to parameters.'}`,
    );
  }

  call(name: string, args: Expression[], place: Place): Expression {
    const { arity, build } = FUNCTIONS.get(name) as Builder;
    if (args.length !== arity)
      throw errorAt(
        place,
        'SYNTAX',
        `${name} takes ${arity} argument${arity > 1 ? 's' : ''}, but has ${args.length}.`,
      );
    return build(...args);
  }

  prime(e: Expression, place: Place, written: string): Expression {
    if (!this.#names.variable)
      throw errorAt(
        place,
        'SYNTAX',
        'This problem has no variable for a prime to differentiate in.',
      );
    const parts = this.#partsToCopy(e, place);
    if (parts.some((part) => part.kind === 'unknown' && part.order >= MAX_ORDER))
      throw errorAt(place, 'TOO_LARGE', `This derivative is of an order above ${MAX_ORDER}.`);
    if (e.kind !== 'unknown') this.differentiated.set(written, e);
    return totalDerivative(e);
  }

  evaluateAt(e: Expression, point: Expression, side: Side, place: Place): Expression {
    const hasUnknown = this.#partsToCopy(e, place).some((part) => part.kind === 'unknown');
    const isFunction =
      hasUnknown || e.kind === 'external' || (e.key !== VARIABLE && dependsOn(e, VARIABLE));
    const isArgument = !this.#partsToCopy(point, place).some(
      (part) => part.kind === 'unknown' || part.key === EIGENVALUE,
    );
    if (!isFunction || !isArgument)
      throw errorAt(
        place,
        'SYNTAX',
        'This bracket is not the argument of a function. Write * for a product.',
      );
    if (point.key === VARIABLE) return e;
    const bound = this.bind(point);
    const at = bound.kind === 'number' && bound.value.im === 0 ? bound.value.re : NaN;
    if ((hasUnknown || side) && !Number.isFinite(at)) {
      throw errorAt(
        place,
        'INVALID_EQUATION',
        'The point at which an unknown is evaluated must be a real constant. For a product, write *.',
      );
    }
    // A step of a few roundings selects the branch of a coefficient that jumps at the point.
    const x = side
      ? constant(at + side * Math.max(4 * Number.EPSILON * Math.abs(at), 1e-300))
      : point;
    return substitute(e, (part) => {
      if (part.kind === 'unknown') return { ...pointValue(part.name, part.order, at, side), place };
      return part.kind === 'integral' ? part : part.key === VARIABLE ? x : undefined;
    });
  }
}
