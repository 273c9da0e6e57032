// The eigenvalues of largest modulus of an operator that has to be awaited, by the residual Arnoldi
// method: the basis grows by the worst residual, not by the last image. So it may start from any
// subspace, such as that of a nearby state, which Krylov–Schur may not. It tests at almost every
// step, because each product is a run of a simulator.
import * as complex from '../core/complex.js';
import { largest } from '../core/lists.js';
import type { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import { columnNorms, columnsOf, orthogonalize } from '../linalg/columns.js';
import { denseProduct } from '../linalg/products.js';
import { type AsyncOperator, type Leading, Subspace } from './subspace.js';

export interface ArnoldiSettings {
  /** How many values are wanted, given all the moduli in descending order. */
  howMany: (moduli: number[]) => number;
  /** The residual to reach, given the wanted moduli. */
  tolerance: (moduli: number[]) => number;
  /** Every value above this is wanted, so the search has to show that none is left. */
  threshold?: number;
  maxProducts: number;
  random: Random;
  /** Maps a random vector into the space in which the operator works. */
  confine?: (x: Matrix) => Matrix;
}

export interface ArnoldiOutcome extends Leading {
  converged: boolean;
}

const moduliOf = ({ values }: Leading) => values.map(complex.abs).sort((a, b) => b - a);

async function converge(
  space: Subspace,
  apply: AsyncOperator,
  { howMany, tolerance, random, confine = (x) => x }: ArnoldiSettings,
  hasBudget: () => boolean,
  least = 0,
): Promise<ArnoldiOutcome> {
  const spare = space.size > 2e5 ? 16 : space.size > 2e4 ? 30 : 50;
  const grow = async (direction?: Matrix) => {
    if (direction && (await space.extend([direction], apply))[0] > 0) return true;
    const fresh = confine(random.matrix(space.size, 1, space.field));
    return (await space.extend([fresh], apply))[0] > 0;
  };
  if (space.dimension === 0 && !(await grow())) {
    return { Q: space.projected, T: space.projected, values: [], converged: true };
  }
  for (let isWhole = false; ;) {
    const leading = space.leading(howMany);
    const defects = space.defects(leading);
    const norms = columnNorms(defects);
    const [worst, limit] = [largest(norms), tolerance(moduliOf(leading))];
    const needed = Math.max(least, howMany(moduliOf(leading)));
    const converged = isWhole || (worst <= limit && space.dimension >= needed);
    if (converged || !hasBudget()) return { ...leading, converged };
    const wanted = leading.values.length;
    if (space.dimension >= 2 * wanted + spare) space.shrink(() => wanted + (spare >> 1));
    isWhole = !(await grow(
      worst > 1e-3 * limit ? defects.columnsView(norms.indexOf(worst)) : undefined,
    ));
    // A test costs a Schur form, so a large basis takes several Arnoldi steps between tests.
    for (let step = 12; step < space.dimension && !isWhole; step += 8) {
      isWhole = !(await grow(space.images.columnsView(space.dimension - 1)));
    }
  }
}

/**
 * Grows `space` until it holds the wanted Schur vectors. A Krylov space misses further copies of a
 * value, and modes that its start lacks. So a second search, from a random vector and with what was
 * found projected out, has to show that nothing larger is left.
 */
export async function findLeading(
  space: Subspace,
  operator: AsyncOperator,
  settings: ArnoldiSettings,
): Promise<ArnoldiOutcome> {
  let products = 0;
  const hasBudget = () => products < settings.maxProducts;
  const apply: AsyncOperator = (x) => (products++, operator(x));
  for (;;) {
    const found = await converge(space, apply, settings, hasBudget);
    if (!found.converged || space.dimension === space.size) return found;
    const locked = denseProduct(space.basis, found.Q);
    const deflate = (x: Matrix) => (orthogonalize(x, locked), x);
    const [moduli, tolerance] = [moduliOf(found), settings.tolerance(moduliOf(found))];
    const cutoff = Math.min(
      moduli[moduli.length - 1] + 10 * tolerance,
      settings.threshold ?? Infinity,
    );
    const rest = new Subspace(space.size, space.field);
    const search: ArnoldiSettings = {
      ...settings,
      howMany: () => 1,
      tolerance: ([top]) => Math.max(tolerance, 1e-3 * Math.abs(cutoff - top)),
      confine: (x) => deflate(settings.confine?.(x) ?? x),
    };
    const deflated: AsyncOperator = async (x) => deflate(await apply(x));
    const next = await converge(rest, deflated, search, hasBudget, 3);
    if (!next.converged) return { ...found, converged: false };
    if (!(moduliOf(next)[0] > cutoff)) return found;
    if (!hasBudget()) return { ...found, converged: false };
    const lengths = await space.extend(columnsOf(denseProduct(rest.basis, next.Q)), apply);
    if (largest(lengths) === 0) return found;
  }
}
