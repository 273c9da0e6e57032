// A space of trial functions as its Gram matrices, from any of the forms that a user may give.
import { commonField, maxAbs } from '../../core/arrays.js';
import { ResolventError, invalidArgument } from '../../core/errors.js';
import { largest, linspace } from '../../core/lists.js';
import {
  type MatrixLike,
  asColumns,
  asSquare,
  findAsymmetry,
  requireHermitian,
  requireRows,
} from '../../core/matrix-input.js';
import { Matrix } from '../../core/matrix.js';
import {
  type Reader,
  anything,
  isRecord,
  listOf,
  readFields,
  required,
} from '../../core/options.js';
import type { ParameterDefinitions } from '../../equations/scope.js';
import { denseProduct, times } from '../../linalg/products.js';
import type { ChebyshevFunction } from '../../spectral/chebyshev-function.js';
import { chebyshev } from '../../spectral/chebyshev.js';

/** Text in `x`, a function, or a constant. */
export type FunctionOfX = string | number | ((x: number) => number);

/** −u″ + potential·u = λu on an interval, with u = 0 at both ends. */
export interface SchrodingerProblem {
  domain: readonly (number | string)[];
  potential?: FunctionOfX;
  parameters?: ParameterDefinitions;
}

/** Trial functions: by their Gram matrices, as vectors for a matrix, or as functions on an interval. */
export type TrialProblem =
  | {
      /** M(vᵢ, vⱼ) and N(vᵢ, vⱼ), for the problem M(f, u) = λN(f, u). */
      stiffness: MatrixLike;
      mass: MatrixLike;
      /** (Lvᵢ, Lvⱼ), if M(f, u) = (f, Lu) and N is the inner product. */
      square?: MatrixLike;
      /** M(wᵢ, wⱼ), where M(f, wᵢ) = N(f, vᵢ) for all f, or Goerisch's substitute for it. */
      goerisch?: MatrixLike;
    }
  | { matrix: MatrixLike; trials: MatrixLike | ArrayLike<number> }
  | (SchrodingerProblem & { trials: readonly FunctionOfX[] });

export interface TrialSpace {
  stiffness: Matrix;
  mass: Matrix;
  square?: Matrix;
  goerisch?: Matrix;
  assumptions: string[];
}

export const SCHRODINGER_FIELDS = { domain: anything, potential: anything, parameters: anything };

/** A real function on the domain of a problem. */
export function functionOn(
  { domain, parameters }: { domain?: unknown; parameters?: unknown },
  source: unknown,
  name: string,
): ChebyshevFunction<'real'> {
  const ends = required(domain, 'problem.domain', 'an interval [a, b]') as number[];
  const f = chebyshev(source as string, ends, { parameters: parameters as ParameterDefinitions });
  if (f.field !== 'real') throw invalidArgument(name, 'real', source);
  return f as ChebyshevFunction<'real'>;
}

export const endsOf = ({ domain }: ChebyshevFunction) => [domain[0], domain[domain.length - 1]];

export const readSymmetric: Reader<Matrix> = (value, name) => {
  const matrix = asSquare(value, name).toDense();
  if (matrix.rows === 0) throw invalidArgument(name, 'of order 1 or more', value);
  // Entries from a quadrature are symmetric only to its accuracy.
  if (findAsymmetry(matrix, 1e-10)) requireHermitian(matrix, name);
  return matrix;
};

function fromGramMatrices(problem: unknown): TrialSpace {
  const read = readSymmetric;
  const given = readFields('problem', problem, {
    stiffness: read,
    mass: read,
    square: read,
    goerisch: read,
  });
  const stiffness = required(given.stiffness, 'problem.stiffness', 'the matrix M(vᵢ, vⱼ)');
  const mass = required(given.mass, 'problem.mass', 'the matrix N(vᵢ, vⱼ)');
  for (const [name, matrix] of Object.entries(given)) requireRows(matrix, name, mass.rows, 'mass');
  const field = commonField(stiffness, mass);
  const assumptions = [
    'The matrices are exact, for admissible trial functions of a self-adjoint problem.',
  ];
  return { ...given, stiffness: stiffness.over(field), mass: mass.over(field), assumptions };
}

function fromMatrix(problem: unknown): TrialSpace {
  const given = readFields('problem', problem, { matrix: asSquare, trials: asColumns });
  const matrix = required(given.matrix, 'problem.matrix', 'a symmetric matrix');
  const trials = required(given.trials, 'problem.trials', 'trial vectors, as columns').over(
    commonField(matrix, given.trials),
  );
  requireHermitian(matrix, 'problem.matrix');
  requireRows(trials, 'trials', matrix.rows, 'matrix');
  const images = times(matrix, trials);
  return {
    stiffness: denseProduct(trials, images, 'C'),
    mass: denseProduct(trials, trials, 'C'),
    square: denseProduct(images, images, 'C'),
    assumptions: [],
  };
}

const sizeOf = (f: ChebyshevFunction<'real'>) =>
  largest(linspace(endsOf(f)[0], endsOf(f)[1], 101).map((x) => Math.abs(f(x))));

function vanishesAtEnds(f: ChebyshevFunction<'real'>): boolean {
  const [a, b] = endsOf(f);
  // Far from the origin, the rounding of x itself moves the values.
  const slack = 1e-12 + (100 * Number.EPSILON * maxAbs([a, b])) / (b - a);
  return maxAbs([f(a), f(b)]) <= slack * sizeOf(f);
}

function isContinuous(f: ChebyshevFunction<'real'>): boolean {
  const [a, b] = endsOf(f);
  const jumps = f.domain.slice(1, -1).map((x) => Math.abs(f(x) - f(x - 1e-12 * (b - a))));
  return largest(jumps) <= 1e-8 * sizeOf(f);
}

function fromInterval(problem: unknown): TrialSpace {
  const given = readFields('problem', problem, {
    ...SCHRODINGER_FIELDS,
    trials: listOf(anything, 1),
  });
  const potential = functionOn(given, given.potential ?? 0, 'problem.potential');
  const trials = required(given.trials, 'problem.trials', 'trial functions').map((source, i) => {
    const v = functionOn(given, source, `problem.trials[${i}]`);
    if (vanishesAtEnds(v) && isContinuous(v)) return v;
    throw new ResolventError(
      'INADMISSIBLE',
      `problem.trials[${i}] must be continuous, and 0 at both ends.`,
    );
  });
  const gram = (f: ChebyshevFunction[], g = f) =>
    Matrix.fromFunction(f.length, f.length, (i, j) => f[i].inner(g[j]).re);
  const slopes = trials.map((v) => v.derivative());
  const weighted = trials.map((v) => v.times(potential));
  const stiffness = gram(slopes);
  gram(trials, weighted).data.forEach((entry, i) => (stiffness.data[i] += entry));
  const images = slopes.map((slope, i) => weighted[i].plus(slope.derivative().times(-1)));
  // A trial function with a kink is outside the domain of the operator.
  const square = slopes.every(isContinuous) ? gram(images) : undefined;
  return { stiffness, mass: gram(trials), square, assumptions: [] };
}

export function readTrialSpace(problem: unknown): TrialSpace {
  if (isRecord(problem) && 'matrix' in problem) return fromMatrix(problem);
  return isRecord(problem) && 'domain' in problem
    ? fromInterval(problem)
    : fromGramMatrices(problem);
}
