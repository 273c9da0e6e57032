// The leading multipliers of a steady state, by Arnoldi, and what they say about its stability.
import { interleave, norm2, partOf } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { indicesWhere, orderBy, pick, range } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import type { Complex } from '../core/types.js';
import { asColumn, columnNorms, columnsOf, normalizeColumns } from '../linalg/columns.js';
import { standardEigensystem } from '../linalg/dense/eigensystem.js';
import { mostWanted } from '../linalg/krylov/selection.js';
import { denseProduct } from '../linalg/products.js';
import { combine, scaleColumns, scaled } from '../linalg/sums.js';
import { type ArnoldiOutcome, findLeading } from './residual-arnoldi.js';
import { differenceStep, differentiate, isNoisy } from './differences.js';
import type { StateFunction } from './problem.js';
import { eigenvalueOf } from './schemes.js';
import { lookSpurious } from './spurious.js';
import type { Iterate, SteadyEquation } from './steady/equation.js';
import type { AsyncOperator, Subspace } from './subspace.js';

/** The leading modes of a steady state of a simulator. */
export interface TimestepperModes {
  /** Largest modulus first: at least `k`, and all that are not inside the unit circle. */
  multipliers: Complex[];
  /** The eigenvalue of the differential equation for each multiplier. */
  values: Complex[];
  /** Whether each mode seems to come from the integrator. */
  spurious: boolean[];
  /** The number of multipliers outside the unit circle, spurious or not. */
  unstable: number;
  stable: boolean;
}

export interface Stability {
  modes: TimestepperModes;
  vectors: Matrix<'complex'>;
  residuals: number[];
  /** The error of each multiplier if it were well conditioned, and its condition number. */
  errors: number[];
  conditions: number[];
  /** How near each multiplier must be to the unit circle not to be told from one on it. */
  margins: number[];
  converged: boolean;
}

/** However poorly a multiplier is known, one this far outside the circle counts as unstable. */
const WIDEST_MARGIN = 0.02;
/** Without `k`, this many multipliers are wanted, if they stand clear of the noise. */
const DEFAULT_COUNT = 4;

export interface StabilitySettings {
  /** Without it, up to four multipliers that stand clear of the noise. */
  k?: number;
  /**
   * A final result is checked against differences in the opposite direction. One on a branch keeps
   * the first stable multiplier, even beyond `k`, so that its approach to the circle is seen.
   */
  isFinal: boolean;
}

const applyToAll = async (apply: AsyncOperator, x: Matrix) =>
  Matrix.joinColumns(await Promise.all(columnsOf(x).map(apply)));

/** The derivative of the simulator, or of `step` in its place, on each column of `basis`. */
async function imagesOf(
  equation: SteadyEquation,
  at: Iterate,
  basis: Matrix,
  { step, isCentral }: { step?: StateFunction; isCentral?: boolean },
): Promise<Matrix> {
  const [state, parameters] = [equation.stateOf(at.x), equation.parametersOf(at.x)];
  const map = (u: Float64Array) => equation.flow.advance(u, parameters, step);
  const [image, accuracy] = [step ? await map(state) : at.image, await equation.measure(at)];
  const apply: AsyncOperator = async (v) =>
    asColumn(await differentiate(map, state, image, v.data, accuracy, isCentral));
  return applyToAll(apply, basis);
}

/** Which modes the simulator with a smaller time step moves by more than a tenth. */
async function movedByRefining(equation: SteadyEquation, at: Iterate, basis: Matrix, pairs: Pairs) {
  const images = await imagesOf(equation, at, basis, { step: equation.flow.stepper.refined });
  const moves = residualsOf(basis, images, pairs);
  return moves.map((move, j) => move > 0.1 * complex.abs(pairs.multipliers[j]));
}

/**
 * How far the forward derivative of each mode is from the central one in `images`, where that is
 * more than curvature explains, as it is if the simulator clips or switches at the state.
 */
async function kinksOf(
  equation: SteadyEquation,
  at: Iterate,
  { basis, searched, images }: Record<'basis' | 'searched' | 'images', Matrix>,
  { weights }: Pairs,
): Promise<number[]> {
  const accuracy = await equation.measure(at);
  const isCentral = isNoisy(accuracy);
  const forward = isCentral ? await imagesOf(equation, at, basis, { isCentral: false }) : searched;
  const curvature = differenceStep(accuracy, isCentral) / accuracy.length;
  const gaps = columnNorms(denseProduct(combine([1, -1], [forward, images]), weights));
  return gaps.map((gap) => (gap > (isCentral ? 20 : 200) * curvature ? gap : 0));
}

interface Pairs {
  multipliers: Complex[];
  /** The unit eigenvectors, in the coordinates of the basis. */
  weights: Matrix;
}

function residualsOf(basis: Matrix, images: Matrix, { multipliers, weights }: Pairs): number[] {
  return multipliers.map((multiplier, j) => {
    const y = weights.columnsView(j);
    const parts = [denseProduct(images, y), denseProduct(basis, scaleColumns(y, [multiplier]))];
    return columnNorms(combine([1, -1], parts))[0];
  });
}

function search(
  space: Subspace,
  { apply, error }: { apply: AsyncOperator; error: number },
  { k, isFinal }: StabilitySettings,
  random: Random,
): Promise<ArnoldiOutcome> {
  const threshold = 1 - 10 * error;
  return findLeading(space, apply, {
    howMany: (moduli) => {
      const above = (level: number) => moduli.filter((modulus) => modulus > level).length;
      const visible = above(1e3 * error);
      const usual = visible === moduli.length ? DEFAULT_COUNT : Math.min(DEFAULT_COUNT, visible);
      return Math.max(1, above(threshold) + Number(!isFinal), k ?? usual);
    },
    // The errors of the differences are absolute, so a huge multiplier does not excuse the others.
    tolerance: ([top]) => Math.max(error, 1e3 * Number.EPSILON * top),
    threshold,
    maxProducts: 4000,
    random,
  });
}

/** The condition number of each multiplier, as far as the space shows it. */
function conditionsWithin(space: Subspace, multipliers: Complex[]): number[] {
  const { values, conditions } = standardEigensystem(space.projected, false);
  return multipliers.map((z) => conditions[orderBy(values, (w) => complex.distance(z, w))[0]]);
}

/** `space` may hold any vectors, with their images at this state. It is left holding the modes. */
export async function analyseStability(
  equation: SteadyEquation,
  at: Iterate,
  space: Subspace,
  settings: StabilitySettings,
): Promise<Stability> {
  const { stepper } = equation.flow;
  const derivative = await equation.linearize(at);
  const { apply, error } = derivative;
  const { Q, converged } = await search(space, derivative, settings, equation.settings.random);
  const basis = denseProduct(space.basis, Q);
  const searched = denseProduct(space.images, Q);
  const images = settings.isFinal
    ? combine([0.5, -0.5], [searched, await applyToAll((v) => apply(scaled(-1, v)), basis)])
    : searched;
  const system = standardEigensystem(denseProduct(basis, images, 'C'), false);
  const order = mostWanted(system.values, complex.abs, basis.cols, true);
  // Noise splits a double real multiplier into a pair that is barely complex.
  const multipliers = pick(system.values, order).map((z) =>
    Math.abs(z.im) > error ? z : complex.of(z.re),
  );
  const pairs = { multipliers, weights: system.right.selectColumns(order) };
  const kinks = settings.isFinal
    ? await kinksOf(equation, at, { basis, searched, images }, pairs)
    : [];
  const misfits = residualsOf(basis, images, pairs).map((each, j) => Math.max(each, kinks[j] ?? 0));
  const errors = misfits.map((misfit) => Math.max(misfit, error));
  const conditions = conditionsWithin(space, multipliers);
  const margins = errors.map((each, j) =>
    Math.min(WIDEST_MARGIN, each * Math.max(5, conditions[j])),
  );
  const vectors = normalizeColumns(denseProduct(basis, pairs.weights)).over('complex');
  const state = equation.stateOf(at.x);
  const suspects = stepper.refined
    ? await movedByRefining(equation, at, basis, pairs)
    : lookSpurious(multipliers, vectors, state, stepper.components);
  const spurious = suspects.map((is, j) => is && isMeasurable(multipliers[j], errors[j]));
  const values = multipliers.map((z, j) => eigenvalueOf(z, stepper, spurious[j]));
  const unstable = multipliers.filter((z, j) => complex.abs(z) > 1 + margins[j]).length;
  return {
    modes: { multipliers, values, spurious, unstable, stable: unstable === 0 },
    vectors,
    residuals: misfits.map((misfit) => misfit / Math.max(1, complex.abs(multipliers[0]))),
    errors,
    conditions,
    margins,
    converged,
  };
}

/** Whether a multiplier stands clear of 0, so that its logarithm means something. */
export const isMeasurable = (multiplier: Complex, error: number): boolean =>
  complex.abs(multiplier) > Math.min(0.4, 100 * error);

/** The positions of the multipliers that cannot be told from ones on the unit circle. */
export const marginalModes = ({ modes, margins }: Stability): number[] =>
  indicesWhere(modes.multipliers, (z, j) => Math.abs(complex.abs(z) - 1) <= margins[j]);

/** The eigenvectors in the user's coordinates, with zeros for the algebraic unknowns. */
export function userVectors(
  { flow }: SteadyEquation,
  vectors: Matrix<'complex'>,
): Matrix<'complex'> {
  if (!flow.scale && !flow.stepper.algebraic) return vectors;
  const zeros = new Float64Array(flow.template.length);
  const result = new Matrix(zeros.length, vectors.cols, 'complex');
  for (const j of range(vectors.cols)) {
    const [re, im] = ([0, 1] as const).map((part) =>
      flow.expand(partOf(vectors.columnsView(j).data, part), zeros),
    );
    const column = interleave(re, im);
    const length = norm2(column);
    result.columnsView(j).data.set(column.map((entry) => entry / length));
  }
  return result;
}
