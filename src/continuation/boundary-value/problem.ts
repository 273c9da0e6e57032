// Nonlinear boundary-value problems, as text or functions, brought to first-order form.
import { ResolventError, invalidArgument } from '../../core/errors.js';
import { range } from '../../core/lists.js';
import {
  anything,
  callback,
  isList,
  listOf,
  readFields,
  required,
  text,
} from '../../core/options.js';
import { differentiate, totalDerivative } from '../../equations/differentiate.js';
import {
  type Expression,
  VARIABLE,
  constant,
  dependsOn,
  div,
  errorAt,
  findAll,
  neg,
  substitute,
  symbol,
  unknown,
} from '../../equations/expression.js';
import { Program } from '../../equations/compile.js';
import { Scope, readName } from '../../equations/scope.js';
import {
  type ParameterValues,
  numbersAmong,
  readRealParameters,
  returnedVector,
  withFree,
} from '../../equations/system.js';
import { FunctionField, TextField, type VectorField } from '../../equations/vector-field.js';
import type { FreeParameters } from '../input.js';

export interface TextBoundaryValueProblem {
  /** Each is solved for the highest derivative of one unknown, as in `u'' + lambda*exp(u) = 0`. */
  equations: readonly string[];
  domain: readonly (number | string)[];
  /** Conditions on point values and integrals, such as `u'(0) = 0` or `integral(u^2) = 1`. */
  boundary: readonly string[];
  /** By default, the names that carry a prime, in order of appearance. */
  unknowns?: readonly string[];
  variable?: string;
  parameters?: Readonly<Record<string, number | string>>;
}

export interface FunctionBoundaryValueProblem {
  /** The derivative of the state. */
  f(state: Float64Array, parameters: ParameterValues, x: number): ArrayLike<number>;
  domain: readonly number[];
  /** Values that must vanish. */
  boundary(left: Float64Array, right: Float64Array, parameters: ParameterValues): ArrayLike<number>;
  /** Values whose integrals must vanish. */
  integrands?(state: Float64Array, parameters: ParameterValues, x: number): ArrayLike<number>;
  parameters?: Readonly<ParameterValues>;
}

export type BoundaryValueProblem = TextBoundaryValueProblem | FunctionBoundaryValueProblem;

export interface FirstOrderForm {
  /** Of the state, the free parameters, and then the variable. */
  slope: VectorField;
  /** Of the same arguments. */
  integrands: VectorField;
  /** The point values that the conditions use. */
  probes: { component: number; at: number }[];
  /** Of those values, the integrals, and the free parameters. */
  conditions: VectorField;
}

export interface CheckedProblem {
  domain: [number, number];
  parameters: ParameterValues;
  /** The names of the states, if the problem is text. */
  states?: string[];
  /** The state as a function of the variable, from one number or text for each unknown. */
  guess(
    start: ArrayLike<unknown> | undefined,
    values: ParameterValues,
  ): (x: number) => Float64Array;
  firstOrder(sample: Float64Array, free: FreeParameters): FirstOrderForm;
}

const FIELDS = {
  equations: listOf(text, 1),
  f: callback<FunctionBoundaryValueProblem['f']>(),
  integrands: callback<FunctionBoundaryValueProblem['f']>(),
  domain: listOf(anything, 2),
  boundary: anything,
  unknowns: listOf(readName, 1),
  variable: readName,
  parameters: readRealParameters,
};

function readDomain(ends: unknown[] | undefined, scope: Scope): [number, number] {
  const given = required(ends, 'problem.domain', 'the interval [a, b]');
  const [a, b] = given.map((end, i) => scope.realConstant(end, `problem.domain[${i}]`));
  if (given.length !== 2 || !(a < b))
    throw invalidArgument('problem.domain', 'a pair [a, b] with a < b', ends);
  return [a, b];
}

function primedNames(equations: string[], others: string[]): string[] {
  const names = [...equations.join(' ').matchAll(/([\p{L}_][\p{L}\p{N}_]*)\s*['′’″‴]/gu)].map(
    (match) => match[1],
  );
  const found = [...new Set(names)].filter((name) => !others.includes(name));
  return found.length ? found : ['u'];
}

/** The highest derivative of each unknown, as an expression in the lower ones. */
function solveForHighest(
  equations: Expression[],
  highest: string[],
  texts: string[],
): Expression[] {
  const solved = new Map<string, Expression>();
  equations.forEach((e, i) => {
    const [key, ...others] = highest.filter((name) => dependsOn(e, name));
    const slope = key === undefined ? undefined : differentiate(e, key);
    if (!slope || others.length || solved.has(key) || dependsOn(slope, key))
      throw errorAt(
        { label: `equations[${i}]`, text: texts[i], column: 1 },
        'INVALID_EQUATION',
        `Each equation must hold exactly one of ${highest.join(', ')}, a different one, and linearly.`,
      );
    solved.set(
      key,
      div(neg(substitute(e, (part) => (part.key === key ? constant(0) : undefined))), slope),
    );
  });
  return highest.map((key) => solved.get(key) as Expression);
}

function textProblem(
  equations: string[],
  fields: ReturnType<typeof readProblemFields>,
): CheckedProblem {
  const { variable = 'x', parameters = {} } = fields;
  const unknowns = fields.unknowns ?? primedNames(equations, Object.keys(parameters));
  if (unknowns.length !== equations.length)
    throw invalidArgument(
      'problem.unknowns',
      `one name for each of the ${equations.length} equations`,
      unknowns,
    );
  const boundary = listOf(text)(
    required(fields.boundary, 'problem.boundary', 'a list of conditions'),
    'problem.boundary',
  );
  // With a state called x, the variable is t.
  const name =
    fields.variable ?? (unknowns.includes(variable) || variable in parameters ? 't' : variable);
  const scopeAt = (values: ParameterValues) =>
    new Scope({ variable: name, unknowns, parameters: { ...parameters, ...values } });
  const parse = (scope: Scope, texts: string[], label: string) =>
    texts.map((source, i) => scope.parseEquation(source, `${label}[${i}]`));
  const parts = findAll(parse(scopeAt({}), equations, 'equations'), () => true);
  const orders = unknowns.map((u) =>
    Math.max(1, ...parts.map((e) => (e.kind === 'unknown' && e.name === u ? e.order : 0))),
  );
  const states = unknowns.flatMap((u, k) => range(orders[k]).map((order) => unknown(u, order).key));
  const domain = readDomain(fields.domain, scopeAt({}));
  const probeOf = (e: Expression) => {
    const component = e.kind === 'point' ? states.indexOf(unknown(e.name, e.order).key) : -1;
    const slack = 1e-12 * (domain[1] - domain[0]);
    if (
      e.kind === 'point' &&
      component >= 0 &&
      e.at >= domain[0] - slack &&
      e.at <= domain[1] + slack
    )
      return { component, at: e.at };
    throw errorAt(
      e.place,
      'INVALID_EQUATION',
      `${e.key} must be a value of ${states.join(', ')} within the domain.`,
    );
  };
  return {
    domain,
    states,
    parameters: numbersAmong(parameters),
    guess(start = unknowns.map(() => 0), values) {
      const scope = scopeAt(values);
      const given = Array.from(start, (entry, i) =>
        scope.bind(
          typeof entry === 'string'
            ? scope.parse(entry, `start[${i}]`)
            : constant(scope.realConstant(entry, `start[${i}]`)),
        ),
      );
      if (given.length !== unknowns.length && given.length !== states.length)
        throw invalidArgument(
          'start',
          `one number or text for each of ${unknowns.join(', ')}`,
          start,
        );
      const derivative = (e: Expression, order: number): Expression =>
        order ? derivative(totalDerivative(e), order - 1) : e;
      const all =
        given.length === states.length
          ? given
          : given.flatMap((e, k) => range(orders[k]).map((order) => derivative(e, order)));
      const program = new Program(all, [VARIABLE]);
      return (x) => program.real([x]);
    },
    firstOrder(_, { names, values }) {
      const scope = scopeAt(values);
      const bound = (texts: string[], label: string) =>
        parse(scope, texts, label).map((e) => scope.bind(e, names));
      const highest = solveForHighest(
        bound(equations, 'equations'),
        unknowns.map((u, k) => unknown(u, orders[k]).key),
        equations,
      );
      const slopes = unknowns.flatMap((u, k) => [
        ...range(orders[k] - 1).map((order) => unknown(u, order + 1)),
        highest[k],
      ]);
      const integrands: Expression[] = [];
      const conditions = bound(boundary, 'boundary').map((e) =>
        substitute(e, (part) =>
          part.kind === 'integral' ? symbol(`∫${integrands.push(part.args[0]) - 1}`) : undefined,
        ),
      );
      const points = [
        ...new Map(findAll(conditions, (e) => e.kind === 'point').map((e) => [e.key, e])).values(),
      ];
      const keys = [...states, ...names, VARIABLE];
      return {
        slope: new TextField(slopes, keys, keys.length - 1),
        integrands: new TextField(integrands, keys, keys.length - 1),
        probes: points.map(probeOf),
        conditions: new TextField(conditions, [
          ...points.map((e) => e.key),
          ...integrands.map((_, j) => `∫${j}`),
          ...names,
        ]),
      };
    },
  };
}

function functionProblem(
  f: FunctionBoundaryValueProblem['f'],
  fields: ReturnType<typeof readProblemFields>,
): CheckedProblem {
  const boundary = callback<FunctionBoundaryValueProblem['boundary']>()(
    fields.boundary,
    'problem.boundary',
  );
  const { integrands = () => [], parameters = {} } = fields;
  const domain = readDomain(fields.domain, new Scope({ parameters }));
  const lengthOf = (value: unknown, name: string) =>
    returnedVector(value, isList(value) ? value.length : 1, name).length;
  return {
    domain,
    parameters: numbersAmong(parameters),
    guess(start, values) {
      const scope = new Scope({ parameters: values });
      const state = Float64Array.from(
        required(start, 'start', 'a guess of the state'),
        (entry, i) => scope.realConstant(entry, `start[${i}]`),
      );
      return () => state;
    },
    firstOrder(sample, { names, values }) {
      const [n, width] = [sample.length, sample.length + names.length];
      const pointwise = (g: typeof f, size: number, name: string) =>
        new FunctionField({ size, width }, (z) =>
          returnedVector(g(z.slice(0, n), withFree(values, names, z, n), z[width]), size, name),
        );
      const integrals = lengthOf(
        integrands(sample.slice(), { ...values }, (domain[0] + domain[1]) / 2),
        'integrands',
      );
      const ends = lengthOf(boundary(sample.slice(), sample.slice(), { ...values }), 'boundary');
      const conditions = (z: Float64Array) => {
        const given = boundary(
          z.slice(0, n),
          z.slice(n, 2 * n),
          withFree(values, names, z, 2 * n + integrals),
        );
        return Float64Array.of(
          ...returnedVector(given, ends, 'boundary'),
          ...z.subarray(2 * n, 2 * n + integrals),
        );
      };
      return {
        slope: pointwise(f, n, 'f'),
        integrands: pointwise(integrands, integrals, 'integrands'),
        probes: domain.flatMap((at) => range(n).map((component) => ({ component, at }))),
        conditions: new FunctionField(
          { size: ends + integrals, width: n + integrals + width },
          conditions,
        ),
      };
    },
  };
}

const readProblemFields = (problem: unknown) => readFields('problem', problem, FIELDS);

export function readBoundaryProblem(problem: unknown): CheckedProblem {
  const fields = readProblemFields(problem);
  if (fields.equations && (fields.f || fields.integrands))
    throw new ResolventError('INVALID_ARGUMENT', 'Give problem.equations or functions, not both.');
  if (fields.equations) return textProblem(fields.equations, fields);
  return functionProblem(
    required(fields.f, 'problem.equations', 'a list of equations, or a function f'),
    fields,
  );
}
