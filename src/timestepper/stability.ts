// The leading multipliers of a steady state, by Arnoldi, and what they say about its stability.
import { interleave, norm2, partOf } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { largest, pick, range } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import type { Complex, Warning } from '../core/types.js';
import { columnNorms, normalizeColumns } from '../linalg/columns.js';
import { standardEigensystem } from '../linalg/dense/eigensystem.js';
import { mostWanted } from '../linalg/krylov/selection.js';
import { denseProduct } from '../linalg/products.js';
import { combine, scaleColumns, scaled } from '../linalg/sums.js';
import { type ArnoldiOutcome, findLeading } from './arnoldi.js';
import { differentiate } from './differences.js';
import { eigenvalueOf } from './schemes.js';
import { looksSpurious } from './spurious.js';
import type { Iterate, SteadyEquation } from './steady/equation.js';
import { type AsyncOperator, type Subspace, asColumn, columnsOf } from './subspace.js';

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

export interface Stability extends TimestepperModes {
  vectors: Matrix<'complex'>;
  residuals: number[];
  /** A multiplier this near the unit circle cannot be told from one on it. */
  margin: number;
  converged: boolean;
}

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

/** Which modes the simulator with a smaller time step moves by more than a tenth. */
async function movedByRefining(equation: SteadyEquation, at: Iterate, basis: Matrix, pairs: Pairs) {
  const { flow } = equation;
  const [state, parameters] = [equation.stateOf(at.x), equation.parametersOf(at.x)];
  const map = (u: Float64Array) => flow.advance(u, parameters, flow.stepper.refined);
  const [image, accuracy] = [await map(state), await equation.measure(at)];
  const apply: AsyncOperator = async (v) =>
    asColumn(await differentiate(map, state, image, v.data, accuracy));
  const moves = residualsOf(basis, await applyToAll(apply, basis), pairs);
  return moves.map((move, j) => move > 0.1 * complex.abs(pairs.multipliers[j]));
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
  apply: AsyncOperator,
  error: number,
  k: number | undefined,
  equation: SteadyEquation,
): Promise<ArnoldiOutcome> {
  return findLeading(space, apply, {
    howMany: (moduli) => {
      const above = (level: number) => moduli.filter((modulus) => modulus > level).length;
      // The first multiplier inside the circle is the evidence that the count is complete.
      const verdict = above(1 - 10 * error) + 1;
      const visible =
        moduli.length < 4 && above(1e3 * error) === moduli.length ? 4 : above(1e3 * error);
      return Math.max(verdict, k ?? Math.min(4, visible));
    },
    tolerance: ([top]) => error * Math.max(1, top),
    maxProducts: 4000,
    random: equation.settings.random,
  });
}

/** `space` may hold any vectors, with their images at this state. It is left holding the modes. */
export async function analyseStability(
  equation: SteadyEquation,
  at: Iterate,
  space: Subspace,
  { k, isFinal }: StabilitySettings,
): Promise<Stability> {
  const { stepper } = equation.flow;
  const { apply, error } = await equation.linearize(at);
  const { Q, converged } = await search(space, apply, error, k, equation);
  const basis = denseProduct(space.basis, Q);
  let images = denseProduct(space.images, Q);
  if (isFinal) {
    images = combine([0.5, -0.5], [images, await applyToAll((v) => apply(scaled(-1, v)), basis)]);
  }
  const system = standardEigensystem(denseProduct(basis, images, 'C'), false);
  const critical = system.values.filter((z) => complex.abs(z) > 1 - 10 * error).length;
  const count = isFinal && k !== undefined ? Math.max(k, critical) : basis.cols;
  const order = mostWanted(system.values, complex.abs, count, true);
  const multipliers = pick(system.values, order);
  const pairs = { multipliers, weights: system.right.selectColumns(order) };
  const top = Math.max(1, complex.abs(multipliers[0]));
  const residuals = residualsOf(basis, images, pairs).map((residual) => residual / top);
  const vectors = normalizeColumns(denseProduct(basis, pairs.weights)).over('complex');
  const margin = Math.min(0.02, 5 * top * Math.max(error, largest(residuals)));
  const state = equation.stateOf(at.x);
  const suspects = stepper.refined
    ? await movedByRefining(equation, at, basis, pairs)
    : multipliers.map((z, j) =>
        looksSpurious(z, vectors.columnsView(j).data, state, stepper.components),
      );
  const spurious = suspects.map((is, j) => is && complex.abs(multipliers[j]) > 20 * margin);
  const values = multipliers.map((z, j) => eigenvalueOf(z, stepper, spurious[j]));
  const unstable = multipliers.filter((z) => complex.abs(z) > 1 + margin).length;
  const stable = unstable === 0;
  return { multipliers, values, spurious, unstable, stable, vectors, residuals, margin, converged };
}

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

export function stabilityWarnings({
  multipliers,
  spurious,
  residuals,
  margin,
}: Stability): Warning[] {
  const warnings: Warning[] = [];
  const warn = (code: string, test: (z: Complex, j: number) => boolean, what: string) => {
    const count = multipliers.filter(test).length;
    if (count)
      warnings.push({ code, message: `${count} of ${multipliers.length} multipliers ${what}` });
  };
  const level = margin.toExponential(0);
  warn(
    'SPURIOUS_MODES',
    (_, j) => spurious[j],
    'seem to come from the integrator, not the equations: see `spurious`. Try a smaller time step.',
  );
  warn(
    'MARGINAL_STABILITY',
    (z) => Math.abs(complex.abs(z) - 1) <= margin,
    `are within ${level} of the unit circle, and are not counted as unstable. The cause is a symmetry, a conserved quantity, a bifurcation or a very short horizon.`,
  );
  warn(
    'UNRESOLVED',
    (z) => complex.abs(z) <= 20 * margin,
    `are too small to measure against an error of ${level}, so their eigenvalues are unreliable. Shorten the horizon to see them.`,
  );
  warn(
    'ALIASING',
    (z, j) => !spurious[j] && complex.abs(z) > 20 * margin && Math.abs(complex.arg(z)) > 2.5,
    'turn by nearly π in one call, so their frequencies may be aliased. Shorten the horizon.',
  );
  warn(
    'INACCURATE',
    (_, j) => residuals[j] > 1e-4,
    `have a residual above 1e-4. The simulator is noisy or not smooth, or its unknowns differ widely in size: see timestepper.scale.`,
  );
  const isCrowded = multipliers.every((z) => complex.distance(z, 1) < Math.min(1e-3, 1e3 * margin));
  warn(
    'SHORT_HORIZON',
    () => isCrowded && multipliers.length > 1,
    'are so near 1 that their eigenvalues have few correct digits. Lengthen the horizon.',
  );
  return warnings;
}
