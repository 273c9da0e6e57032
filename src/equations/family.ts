// Matrices that depend on parameters, with their derivatives in those that are free.
import { firstNonFinite, unpackComplex } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { ResolventError, hasCode, invalidArgument, suggestion } from '../core/errors.js';
import { sum } from '../core/lists.js';
import { type MatrixLike, asSquare, requireRows } from '../core/matrix-input.js';
import { Matrix, isScalar } from '../core/matrix.js';
import { anything, isRecord, listOf, readFields, required, text } from '../core/options.js';
import { Random } from '../core/random.js';
import { type AnyMatrix, entriesOf } from '../core/sparse-matrix.js';
import type { Complex, Scalar } from '../core/types.js';
import { analyticDerivative, cauchyRule } from '../linalg/cauchy.js';
import { inner, times } from '../linalg/products.js';
import { combine, weightedSum } from '../linalg/sums.js';
import { Program } from './compile.js';
import { differentiate } from './differentiate.js';
import { EIGENVALUE } from './expression.js';
import { Scope, readName, readParameter, readParameters } from './scope.js';

export type FamilyParameters = Record<string, Scalar | string>;

/** A(p) = Σ f·matrix, or the whole matrix as a function of the parameters. */
export interface MatrixFamily<P extends FamilyParameters = FamilyParameters> {
  family:
    | readonly { matrix: MatrixLike; f?: string | Scalar | ((parameters: P) => Scalar) }[]
    | ((parameters: P) => MatrixLike);
  parameters: P;
}

/** T(λ, p) = Σ f·matrix, or the whole matrix as a function of the eigenvalue and the parameters. */
export interface MatrixFunctionFamily<P extends FamilyParameters = FamilyParameters> {
  terms:
    | readonly {
        matrix: MatrixLike;
        f?: string | Scalar | ((lambda: Complex, parameters: P) => Scalar);
      }[]
    | ((lambda: Complex, parameters: P) => MatrixLike);
  parameters: P;
  eigenvalue?: string;
}

/** Which derivative to take, and where. A family has no use for `lambda` and `order`. */
export interface FamilyRequest {
  /** The position in `free` of a parameter to differentiate in, once. */
  parameter?: number;
  lambda?: Complex;
  /** The order of the derivative in the eigenvalue. */
  order?: number;
}

interface Evaluator {
  /** The matrix, or a derivative, at these values of the free parameters. Sparse terms give one pattern. */
  at(values: readonly Scalar[], request?: FamilyRequest): AnyMatrix;
  /** The 1-norm of the same, as if its terms did not cancel. */
  weight(values: readonly Scalar[], request?: FamilyRequest): number;
}

export interface Family extends Evaluator {
  size: number;
  /** Whether the problem came as `terms`, and so depends on the eigenvalue. */
  hasEigenvalue: boolean;
  free: string[];
  /** The given values of the free parameters: a number if real, `{ re, im }` if complex. */
  start: Scalar[];
  /** All the parameters by name, with the free ones at these values. */
  parametersAt(values: readonly Scalar[]): FamilyParameters;
}

type Setting = Pick<Family, 'hasEigenvalue' | 'free' | 'start' | 'parametersAt'>;
type Evaluate<T> = (values: readonly Scalar[], request?: FamilyRequest) => T;
type UserFunction = (...args: unknown[]) => unknown;
const ZERO = complex.of(0);

function centralDifference(sample: (shift: number) => AnyMatrix, step: number) {
  try {
    const ends = [sample(step), sample(-step)];
    const slope = combine([0.5 / step, -0.5 / step], ends);
    const noise = (Number.EPSILON * ends[0].norm1()) / step;
    return firstNonFinite(entriesOf(slope)) < 0 ? { slope, noise } : undefined;
  } catch (error) {
    if (hasCode(error, 'NOT_FINITE')) return undefined;
    throw error;
  }
}

/** Central differences of shrinking step, extrapolated to zero. */
function extrapolatedSlope(sample: (shift: number) => AnyMatrix, firstStep: number) {
  let best: { slope?: AnyMatrix; error: number } = { error: Infinity };
  let previous: AnyMatrix[] = [];
  for (let level = 0, step = firstStep; level < 20; level++, step /= 2) {
    const difference = centralDifference(sample, step);
    const row = difference ? [difference.slope] : [];
    for (let j = 0; difference && j < Math.min(previous.length, 4); j++) {
      const share = 1 / (4 ** (j + 1) - 1);
      row.push(combine([1 + share, -share], [row[j], previous[j]]));
      const error = combine([1, -1], [row[j + 1], previous[j]]).norm1() + difference.noise;
      if (error < best.error) best = { slope: row[j + 1], error };
    }
    if (difference && best.error <= 4 * difference.noise) break;
    previous = row;
  }
  return best;
}

/** The derivative of a user's function. A real parameter is never given a complex value. */
function numericalSlope(
  evaluate: (values: Scalar[]) => AnyMatrix,
  values: readonly Scalar[],
  index: number,
  { free, start }: Setting,
): AnyMatrix {
  const sample = (shift: number) =>
    evaluate(values.map((value, j) => (j === index ? complex.add(value, shift) : value)));
  const size = Math.max(complex.abs(values[index]), complex.abs(start[index])) || 1;
  let best = extrapolatedSlope(sample, size / 16);
  // A parameter may be small only because it happens to be near zero.
  if (size < 0.1 && !(best.error <= 1e-11 * (best.slope?.norm1() ?? 0))) {
    const wider = extrapolatedSlope(sample, 1 / 16);
    if (wider.error < best.error) best = wider;
  }
  if (best.slope) return best.slope;
  throw new ResolventError(
    'NOT_FINITE',
    `The problem has no finite derivative in ${free[index]} at ${complex.format(values[index])}.`,
  );
}

function callUser(f: UserFunction, setting: Setting, values: readonly Scalar[], lambda: Complex) {
  const parameters = setting.parametersAt(values);
  return setting.hasEigenvalue ? f({ ...lambda }, parameters) : f(parameters);
}

function functionFactor(f: UserFunction, name: string, setting: Setting): Evaluate<Complex> {
  const factor: Evaluate<Complex> = (values, { parameter, lambda = ZERO, order = 0 } = {}) => {
    if (parameter !== undefined) {
      const entry = (moved: Scalar[]) => Matrix.fromVector([factor(moved, { lambda, order })]);
      return complex.from(numericalSlope(entry, values, parameter, setting).get(0, 0));
    }
    if (order > 0) return analyticDerivative((z) => factor(values, { lambda: z }), lambda, order);
    const value = callUser(f, setting, values, lambda);
    if (isScalar(value)) return complex.from(value);
    throw invalidArgument(`The value of ${name}`, 'a number or { re, im }', value);
  };
  return factor;
}

function textFactor(f: unknown, name: string, scope: Scope, free: string[]): Evaluate<Complex> {
  const expression = scope.bind(scope.expressionOf(readParameter(f, name), name), free);
  const programs = new Map<string, Program>();
  return (values, { parameter, lambda = ZERO, order = 0 } = {}) => {
    const key = `${parameter} ${order}`;
    let program = programs.get(key);
    if (!program) {
      const inLambda = differentiate(expression, EIGENVALUE, order);
      const slope = parameter === undefined ? inLambda : differentiate(inLambda, free[parameter]);
      programs.set(key, (program = new Program([slope], [EIGENVALUE, ...free])));
    }
    const inputs = [lambda, ...values].flatMap((z) => [complex.re(z), complex.im(z)]);
    return unpackComplex(program.complex(inputs))[0];
  };
}

function fromTerms(list: unknown, label: string, scope: Scope, setting: Setting): Evaluator {
  const terms = listOf(anything, 1)(list, `problem.${label}`).map((term, m) => {
    const name = `${label}[${m}]`;
    const { matrix, f = 1 } = readFields(name, term, { matrix: asSquare, f: anything });
    return {
      matrix: required(matrix, `${name}.matrix`, 'a square matrix'),
      factor:
        typeof f === 'function'
          ? functionFactor(f as UserFunction, `${name}.f`, setting)
          : textFactor(f, `${name}.f`, scope, setting.free),
    };
  });
  const matrices = terms.map((term) => term.matrix);
  matrices.forEach((matrix, m) =>
    requireRows(matrix, `${label}[${m}].matrix`, matrices[0].rows, `${label}[0].matrix`),
  );
  const [total, norms] = [weightedSum(matrices), matrices.map((matrix) => matrix.norm1())];
  const factors: Evaluate<Complex[]> = (values, request) =>
    terms.map((term, m) => {
      const factor = term.factor(values, request);
      if (complex.isFinite(factor)) return factor;
      const place = setting.free.map((name, j) => `${name} = ${complex.format(values[j])}`);
      throw new ResolventError(
        'NOT_FINITE',
        `${label}[${m}].f, or its derivative, is not finite at ${place.join(', ')}.`,
      );
    });
  return {
    at: (values, request) => total(factors(values, request)),
    weight: (values, request) =>
      sum(factors(values, request).map((factor, m) => complex.abs(factor) * norms[m])),
  };
}

function fromFunction(f: UserFunction, label: string, setting: Setting): Evaluator {
  let probe: Matrix | undefined;
  const value = (values: readonly Scalar[], lambda: Complex) => {
    const matrix = asSquare(callUser(f, setting, values, lambda), `The value of ${label}`);
    probe ??= new Random().matrix(matrix.rows, 2);
    requireRows(matrix, `The value of ${label}`, probe.rows, 'the first one');
    // The copy lets the function fill and return the same matrix every time.
    return { matrix: combine([1], [matrix]), probe };
  };
  const sketch = (values: readonly Scalar[], lambda: Complex) => {
    try {
      const { matrix, probe } = value(values, lambda);
      return [inner(probe.columnsView(0), times(matrix, probe.columnsView(1)))];
    } catch (error) {
      if (hasCode(error, 'NOT_FINITE')) return [complex.of(NaN)];
      throw error;
    }
  };
  const at: Evaluate<AnyMatrix> = (values, { parameter, lambda = ZERO, order = 0 } = {}) => {
    if (parameter !== undefined)
      return numericalSlope((moved) => at(moved, { lambda, order }), values, parameter, setting);
    if (order === 0) return value(values, lambda).matrix;
    const { nodes, weights } = cauchyRule((z) => sketch(values, z), lambda, order);
    return nodes
      .slice(1)
      .reduce(
        (total, node, j) => combine([1, weights[j + 1]], [total, value(values, node).matrix]),
        combine([weights[0]], [value(values, nodes[0]).matrix]),
      );
  };
  return { at, weight: (values, request) => at(values, request).norm1() };
}

function readFree(free: unknown, parameters: Record<string, unknown>): string[] {
  const given = required(free, 'The option free', 'the name of a parameter, or a list of names');
  const names = typeof given === 'string' ? [given] : listOf(text, 1)(given, 'free');
  names.forEach((name, j) => {
    const hint = suggestion(name, Object.keys(parameters));
    if (!Object.hasOwn(parameters, name))
      throw new ResolventError(
        'UNKNOWN_NAME',
        `free names "${name}", which is not in parameters.${hint}`,
      );
    if (!isScalar(parameters[name]))
      throw invalidArgument(
        `The free parameter ${name}`,
        'a number or { re, im }',
        parameters[name],
      );
    if (names.indexOf(name) < j)
      throw new ResolventError('INVALID_ARGUMENT', `free names "${name}" twice.`);
  });
  return names;
}

export const isFamily = (value: unknown): boolean => isRecord(value) && 'family' in value;

/**
 * Reads `{ family, parameters }`. If `near` is given it also reads `{ terms, parameters }`, which
 * must be finite at that eigenvalue. `free` is the user's option: a name, or a list of names.
 */
export function readFamily(problem: unknown, free: unknown, near?: Complex): Family {
  const hasEigenvalue = near !== undefined && isRecord(problem) && 'terms' in problem;
  if (!hasEigenvalue && !isFamily(problem)) {
    const forms = `{ family, parameters }${near ? ' or { terms, parameters }' : ''}`;
    throw invalidArgument('problem', forms, problem);
  }
  const label = hasEigenvalue ? 'terms' : 'family';
  const fields: Record<string, unknown> = readFields('problem', problem, {
    [label]: anything,
    parameters: anything,
    ...(hasEigenvalue && { eigenvalue: anything }),
  });
  const parameters = readParameters(fields.parameters ?? {}, 'problem.parameters');
  const names = readFree(free, parameters);
  const start = names.map((name) => parameters[name] as Scalar);
  const typed = (value: Scalar, j: number) =>
    typeof start[j] === 'number' && complex.im(value) === 0
      ? complex.re(value)
      : { ...complex.from(value) };
  const setting: Setting = {
    hasEigenvalue,
    free: names,
    start,
    parametersAt: (values) => ({
      ...(parameters as FamilyParameters),
      ...Object.fromEntries(names.map((name, j) => [name, typed(values[j], j)])),
    }),
  };
  const eigenvalue = hasEigenvalue
    ? readName(fields.eigenvalue ?? 'lambda', 'problem.eigenvalue')
    : undefined;
  const body = fields[label];
  const evaluator =
    typeof body === 'function'
      ? fromFunction(body as UserFunction, label, setting)
      : fromTerms(body, label, new Scope({ eigenvalue, parameters }), setting);
  const size = evaluator.at(start, { lambda: near }).rows;
  if (size === 0)
    throw new ResolventError('INVALID_ARGUMENT', 'The matrices of the problem must not be empty.');
  return { ...setting, ...evaluator, size };
}
