import { commonField } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { ConvergenceError, ResolventError, invalidArgument } from '../core/errors.js';
import type { Matrix } from '../core/matrix.js';
import { requireMemory } from '../core/memory.js';
import { COMMON_OPTIONS, anything, complexNumber, readOptions, required } from '../core/options.js';
import { Random } from '../core/random.js';
import type { CommonOptions, Complex, Evidence, Field, Scalar, Warning } from '../core/types.js';
import { DenseLU } from '../linalg/dense/triangular.js';
import { type Factorization, releasing } from '../linalg/factorization.js';
import {
  type Operator,
  type OperatorLike,
  SHAPE_OPTIONS,
  asOperator,
  denseOf,
  matrixOperator,
  normOf,
} from '../linalg/krylov/operator.js';
import { denseProduct, times } from '../linalg/products.js';
import { Factorizer } from '../linalg/solve.js';
import { combine } from '../linalg/sums.js';
import { normalizeChain } from './chain.js';
import { type Pair, type PairSetting, ShiftedSolver, findPair } from './pair-subspace.js';
import { trace, traceless } from './versal.js';

export interface JordanChainOptions extends CommonOptions {
  /** A guess of the double eigenvalue. */
  near: Scalar;
  /** dA/dp for a family through the defective matrix. It makes the errors of second order. */
  derivative?: OperatorLike;
  /** For a function: applies an approximation of (A − near·I)⁻¹. */
  preconditioner?: OperatorLike | Factorization;
  /** The order of an operator given as a bare function. */
  size?: number;
  /** The field of an operator given as a bare function. */
  field?: Field;
}

export interface JordanChainResult extends Evidence<{
  iterations: number;
  factorizations: number;
}> {
  /** The double eigenvalue. */
  value: Complex;
  /** The unit eigenvector x, and the Jordan vector j, which is orthogonal to it. */
  chain: Matrix;
  /** The norm of a change of the matrix that makes this chain exact. */
  distance: number;
  /** ((λ₁ − λ₂)/2)² for the two eigenvalues of A. */
  discriminant: Complex;
  /** With `derivative`: the slope of the discriminant. */
  slope?: Complex;
  /** With `derivative`: the p that makes A + p·derivative defective. */
  step?: Complex;
}

const OPTIONS = {
  ...COMMON_OPTIONS,
  ...SHAPE_OPTIONS,
  near: complexNumber,
  derivative: anything,
  preconditioner: anything,
};

/** Up to this order a function is turned into a matrix, which costs less than iterating on it. */
const SMALL = 300;

function discriminantOf({ block }: Pair): Complex {
  const nilpotent = traceless(block);
  return complex.div(trace(denseProduct(nilpotent, nilpotent)), 2);
}

/** The exact chain of the block once its smaller off-diagonal entry is changed to make it defective. */
function chainOfPair(operator: Operator, pair: Pair, norm: number) {
  const { basis, block } = pair;
  const [first, second] =
    complex.abs(block.get(0, 1)) >= complex.abs(block.get(1, 0)) ? [0, 1] : [1, 0];
  const [u, v] = [basis.columnsView(first), basis.columnsView(second)];
  const coupling = block.get(first, second);
  const value = complex.div(trace(block), 2);
  const halfGap = complex.sub(block.get(second, second), value);
  const distance = complex.abs(discriminantOf(pair)) / complex.abs(coupling) || 0;
  const departure = distance / complex.abs(coupling);
  const isSemisimple = complex.abs(coupling) <= 100 * Number.EPSILON * norm || departure > 0.25;
  const chain = isSemisimple ? basis : normalizeChain([combine([coupling, halfGap], [u, v]), v]);
  const [x, j] = [chain.columnsView(0), chain.columnsView(1)];
  const size = norm + complex.abs(value);
  const residual = (vector: Matrix, below: number) =>
    combine([1, complex.neg(value), -below], [operator.apply(vector), vector, x]).norm1() /
    (size * vector.norm1() + below * x.norm1() || 1);
  const residuals = [residual(x, 0), residual(j, isSemisimple ? 0 : 1)];
  return { value, chain, distance, residuals, departure, isSemisimple };
}

function movedAlong(a: Operator, step: Complex, direction: Operator): Operator {
  if (a.matrix && direction.matrix)
    return matrixOperator(combine([1, step], [a.matrix, direction.matrix]));
  return {
    size: a.size,
    field: commonField(a, direction, step),
    apply: (x) => combine([1, step], [a.apply(x), direction.apply(x)]),
  };
}

function pairOf(
  operator: Operator,
  start: Matrix,
  shift: Complex,
  near: Complex,
  setting: PairSetting,
) {
  return releasing(new ShiftedSolver(operator, shift, setting), (solver) =>
    findPair(operator.apply, solver, 'N', start, near, setting),
  );
}

/** tr((S − λI)·W·D·U), where W spans the left subspace and W·U = I. */
function exactSlope(pair: Pair, left: Pair, derivative: Operator): Complex {
  const overlap = new DenseLU(denseProduct(left.basis, pair.basis, 'C'));
  const change = overlap.applyInverse(denseProduct(left.basis, derivative.apply(pair.basis), 'C'));
  return trace(denseProduct(traceless(pair.block), change));
}

/** Finds the pair, and the slope of its discriminant if there is a derivative. */
function analyse(
  a: Operator,
  derivative: Operator | undefined,
  near: Complex,
  setting: PairSetting,
) {
  const start = new Random(setting.seed).matrix(a.size, Math.min(a.size, 3), commonField(a, near));
  return releasing(new ShiftedSolver(a, near, setting), (solver) => {
    const pair = findPair(a.apply, solver, 'N', start, near, setting);
    const { shift } = solver;
    if (!derivative || !isConverged(pair, setting)) return { pair, shift };
    const mean = complex.div(trace(pair.block), 2);
    if (a.matrix) {
      const adjoint = a.matrix.adjoint();
      const left = findPair((x) => times(adjoint, x), solver, 'C', start, mean, setting);
      if (isConverged(left, setting))
        return { pair, shift, slope: exactSlope(pair, left, derivative) };
    }
    // A function has no adjoint, but the discriminant is smooth, so a difference serves.
    const reach = derivative.apply(pair.basis).normFrobenius() || 1;
    const h = (1e-6 * Math.min(traceless(pair.block).normFrobenius(), pair.gap)) / reach;
    const moved = pairOf(
      movedAlong(a, complex.of(h), derivative),
      pair.space,
      shift,
      mean,
      setting,
    );
    const slope = complex.div(complex.sub(discriminantOf(moved), discriminantOf(pair)), h);
    return { pair, shift, slope };
  });
}

const isConverged = ({ residual }: Pair, { tolerance = 0 }: PairSetting) =>
  residual <= Math.max(1e-12, tolerance);

function verified(operator: Operator, pair: Pair, setting: PairSetting): JordanChainResult {
  const { departure, isSemisimple, ...found } = chainOfPair(operator, pair, setting.norm);
  const warnings: Warning[] = [];
  const result = { ...found, discriminant: discriminantOf(pair), warnings, stats: setting.stats };
  const where = complex.format(found.value);
  if (!isConverged(pair, setting)) {
    throw new ConvergenceError(
      `The subspace of the two eigenvalues near ${where} has a residual of ${pair.residual.toExponential(1)}. Give a better near${operator.matrix ? '' : ' or a preconditioner'}, or see whether a third eigenvalue is as close.`,
      result,
    );
  }
  if (isSemisimple) {
    throw new ConvergenceError(
      `The two eigenvalues near ${where} have independent eigenvectors: they are semisimple or distinct, and have no Jordan chain.`,
      result,
      'SEMISIMPLE',
    );
  }
  if (departure > 1e-3) {
    const message = `The pair is a distance of ${found.distance.toExponential(1)} from defective, so the chain has few correct digits. Locate the point with exceptionalPoint, or give derivative.`;
    warnings.push({ code: 'NOT_DEFECTIVE', message });
  }
  if (pair.gap <= 5 * Math.sqrt(complex.abs(result.discriminant))) {
    const message = `A third eigenvalue lies within about ${pair.gap.toExponential(1)} of the pair. The block may be larger than 2: see nearestDefective.`;
    warnings.push({ code: 'NEARBY_EIGENVALUE', message });
  }
  return result;
}

function readOperator(value: unknown, name: string, shape: { size?: number; field?: Field }) {
  const operator = asOperator(value, name, shape);
  return operator.matrix || operator.size > SMALL ? operator : matrixOperator(denseOf(operator));
}

/** The eigenvalue and Jordan chain of the defective matrix that A is close to. */
export function jordanChain(A: OperatorLike, options: JordanChainOptions): JordanChainResult {
  const given = readOptions('jordanChain', options, OPTIONS);
  const near = required(given.near, 'The option near', 'a guess of the double eigenvalue');
  const a = readOperator(A, 'A', given);
  if (a.size < 2) throw invalidArgument('The order of A', 'at least 2', a.size);
  requireMemory((a.matrix ? 600 : 3000) * a.size, `jordanChain at order ${a.size}`);
  const shape = { size: a.size, field: given.field ?? a.field };
  const [derivative, preconditioner] = (['derivative', 'preconditioner'] as const).map((name) =>
    given[name] === undefined ? undefined : readOperator(given[name], name, shape),
  );
  return releasing(new Factorizer(), (factorizer) => {
    const [norm, stats] = [normOf(a, new Random(given.seed)), { iterations: 0, factorizations: 0 }];
    const setting = { ...given, norm, factorizer, preconditioner, stats };
    const { pair, shift, slope } = analyse(a, derivative, near, setting);
    const first = verified(a, pair, setting);
    if (!derivative || !slope) return first;
    const step = complex.neg(complex.div(first.discriminant, slope));
    const change = complex.abs(step) * derivative.apply(pair.basis).normFrobenius();
    if (!(change <= traceless(pair.block).normFrobenius())) {
      throw new ResolventError(
        'DEGENERATE',
        'derivative hardly moves the two eigenvalues together, so no matrix along it nearby is defective. Leave it out, or give that of another parameter.',
      );
    }
    const moved = movedAlong(a, step, derivative);
    const second = verified(moved, pairOf(moved, pair.space, shift, first.value, setting), setting);
    return { ...second, discriminant: first.discriminant, slope, step };
  });
}
