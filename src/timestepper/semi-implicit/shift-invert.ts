// The eigenvalues nearest a shift, by Arnoldi on an inverse that GMRES applies.
import { interleave, partOf } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { ConvergenceError, hasCode } from '../../core/errors.js';
import { largest, pick } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import { complexNumber, positiveInteger } from '../../core/options.js';
import { Random } from '../../core/random.js';
import type { Complex, Evidence, Scalar } from '../../core/types.js';
import { conditionWarnings, residualWarnings } from '../../core/warnings.js';
import { columnsOf, normalizeColumns } from '../../linalg/columns.js';
import { standardEigensystem } from '../../linalg/dense/eigensystem.js';
import { mostWanted, nearnessTo } from '../../linalg/krylov/selection.js';
import { denseProduct } from '../../linalg/products.js';
import { combine } from '../../linalg/sums.js';
import { findLeading } from '../residual-arnoldi.js';
import { awaitedGmres } from '../awaited.js';
import { stateVector } from '../problem.js';
import { SIMULATOR_OPTIONS, type SimulatorOptions } from '../simulator/session.js';
import { type AsyncOperator, Subspace } from '../subspace.js';

export interface InverseArnoldiOptions extends SimulatorOptions {
  /** The steady state. */
  state: ArrayLike<number>;
  /** How many eigenvalues. The default is 4. */
  k?: number;
  /** The shift that they are nearest. */
  sigma?: Scalar;
}

/** `solves` counts the shifted systems, and `calls` the implicit solves within them. */
export interface InverseArnoldiResult extends Evidence<{ calls: number; solves: number }> {
  /** Nearest `sigma` first. */
  values: Complex[];
  vectors: Matrix<'complex'>;
}

export const SHIFT_OPTIONS = {
  ...SIMULATOR_OPTIONS,
  state: stateVector,
  k: positiveInteger,
  sigma: complexNumber,
};

/** A real operator A with a preconditioner P. */
export interface Preconditioned {
  size: number;
  /** P·(A·v − extra) */
  apply(v: Float64Array, extra: Float64Array): Promise<Float64Array>;
  /** P·v */
  precondition(v: Float64Array): Promise<Float64Array>;
  /** Projects on an invariant subspace to which the search is limited. */
  confine?: (x: Matrix) => Matrix;
  calls(): number;
}

/** Applies a real map of several vectors to real and imaginary parts. */
async function byParts(
  map: (...parts: Float64Array[]) => Promise<Float64Array>,
  ...columns: Matrix[]
) {
  const { rows, field } = columns[0];
  if (field === 'real')
    return new Matrix(rows, 1, field, await map(...columns.map(({ data }) => data)));
  const [re, im] = await Promise.all(
    ([0, 1] as const).map((part) => map(...columns.map(({ data }) => partOf(data, part)))),
  );
  return new Matrix(rows, 1, field, interleave(re, im));
}

const shifted =
  (operator: Preconditioned, shift: Scalar): AsyncOperator =>
  (x) =>
    byParts(operator.apply, x, combine([shift], [x]).over(x.field));

/** ‖P·(A − λ)·v‖ / (‖v‖ + |λ|·‖P·v‖). P·L is of order 1. */
async function residualOf(
  operator: Preconditioned,
  value: Complex,
  vector: Matrix,
): Promise<number> {
  const error = await shifted(operator, value)(vector);
  const smoothed = await byParts(operator.precondition, vector);
  return error.normFrobenius() / (1 + complex.abs(value) * smoothed.normFrobenius());
}

interface Settings extends SimulatorOptions {
  k?: number;
  sigma?: Complex;
}

async function searchNear(
  operator: Preconditioned,
  shift: Complex,
  count: number,
  settings: Settings,
) {
  const { tolerance = 1e-8, maxIterations = 500, seed, onProgress } = settings;
  const { size, confine = (x: Matrix) => x } = operator;
  const space = new Subspace(size, shift.im === 0 ? 'real' : 'complex');
  const inner = {
    tolerance: Math.max(1e-13, tolerance / 10),
    maxIterations: 3000,
    basisSize: size > 2e5 ? 40 : 150,
  };
  let solves = 0;
  const invert: AsyncOperator = async (b) => {
    const rhs = await byParts(operator.precondition, b);
    const { x, residual } = await awaitedGmres(rhs, inner, shifted(operator, shift));
    solves++;
    onProgress?.({ stage: 'inverse Arnoldi', done: solves });
    if (residual <= 100 * inner.tolerance) return confine(x);
    const message = `The solve with the shift ${complex.format(shift)} stalls at a residual of ${residual.toExponential(1)}. Move sigma, try another dt, or give stepper.derivative.`;
    throw new ConvergenceError(message, { values: [] });
  };
  const { Q, T, converged } = await findLeading(space, invert, {
    howMany: () => count,
    tolerance: (moduli) => tolerance * moduli[moduli.length - 1],
    maxProducts: maxIterations,
    random: new Random(seed),
    confine,
  });
  const system = standardEigensystem(T, false);
  const values = system.values.map((theta) => complex.add(shift, complex.div(1, theta)));
  const vectors = denseProduct(denseProduct(space.basis, Q), system.right).over('complex');
  const moduli = system.values.map(complex.abs);
  const isLopsided = largest(moduli) > 1e5 * Math.min(...moduli);
  return { values, vectors, conditions: system.conditions, converged, solves, isLopsided };
}

/** The size of A on a smooth vector, which is that of its small eigenvalues. */
async function smallScale(operator: Preconditioned): Promise<number> {
  const smooth = await byParts(operator.precondition, new Random().matrix(operator.size, 1));
  const [image, smoother] = [
    await shifted(operator, 0)(smooth),
    await byParts(operator.precondition, smooth),
  ];
  return image.normFrobenius() / smoother.normFrobenius() || 1;
}

export async function nearestValues(
  operator: Preconditioned,
  settings: Settings,
): Promise<InverseArnoldiResult> {
  const { sigma = complex.of(0), k = 4, tolerance = 1e-8 } = settings;
  let found = await searchNear(operator, sigma, k, settings).catch((error: unknown) => {
    if (hasCode(error, 'NO_CONVERGENCE')) return undefined;
    throw error;
  });
  if (!found || found.isLopsided) {
    // The shift is an eigenvalue, as 0 is under a symmetry. One beside it finds the same values.
    const reach = found && largest(found.values.map((z) => complex.distance(z, sigma)));
    const nudge = 0.01 * (reach ?? Math.max(complex.abs(sigma), await smallScale(operator)));
    found = await searchNear(operator, complex.add(sigma, nudge), k + 1, settings);
  }
  const order = mostWanted(found.values, nearnessTo(sigma), k, sigma.im === 0);
  const values = pick(found.values, order);
  const vectors = normalizeColumns(found.vectors.selectColumns(order)).over('complex');
  const residuals = await Promise.all(
    columnsOf(vectors).map((v, j) => residualOf(operator, values[j], v)),
  );
  const stats = { calls: operator.calls(), solves: found.solves };
  const result = {
    values,
    vectors,
    residuals,
    warnings: [
      ...residualWarnings(residuals, 100 * tolerance),
      ...conditionWarnings(values, pick(found.conditions, order)),
    ],
    stats,
  };
  if (found.converged) return result;
  const message = `The eigenvalues near ${complex.format(sigma)} did not converge in ${found.solves} solves. Move sigma nearer to them, or raise maxIterations.`;
  throw new ConvergenceError(message, result);
}
