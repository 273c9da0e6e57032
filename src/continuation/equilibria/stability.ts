// The eigenvalues that decide the stability of an equilibrium.
import * as complex from '../../core/complex.js';
import { largest } from '../../core/lists.js';
import { type Parsed, complexNumber, flag, oneOf, positiveInteger } from '../../core/options.js';
import { type AnyMatrix, SparseMatrix } from '../../core/sparse-matrix.js';
import type { Complex, Scalar, Warning } from '../../core/types.js';
import { eig } from '../../linalg/dense/eig.js';
import { eigs } from '../../linalg/krylov/eigs.js';
import { withNeutralParts } from './real-parts.js';

export interface EquilibriumStabilityOptions {
  /** False skips the eigenvalues, and with them the Hopf points. */
  stability?: boolean;
  /** The least number of eigenvalues of a large sparse Jacobian. The default is 10. */
  k?: number;
  /** For a large sparse Jacobian: takes the eigenvalues nearest this real number, unchecked. */
  sigma?: Scalar;
  /** For a large sparse Jacobian: searches for the rightmost eigenvalues at every point. */
  which?: 'LR';
}

export const STABILITY_OPTIONS = {
  stability: flag,
  k: positiveInteger,
  sigma: complexNumber,
  which: oneOf('LR'),
};
type Settings = Parsed<typeof STABILITY_OPTIONS>;

/** Up to these orders, all eigenvalues cost less than the nearest few, or the rightmost few. */
const [DENSE_FOR_NEAREST, DENSE_FOR_RIGHTMOST] = [200, 800];

const isLarge = (a: AnyMatrix) => a instanceof SparseMatrix && a.rows > DENSE_FOR_NEAREST;

const sorted = (values: Complex[]) => values.toSorted((p, q) => q.re - p.re || q.im - p.im);

/** All eigenvalues of a dense matrix. Of a sparse one, the unstable ones and a few more. */
function leadingValues(
  a: AnyMatrix,
  { k = 10, sigma = complex.of(0), which }: Settings,
): Complex[] {
  if (isLarge(a) && (!which || a.rows > DENSE_FOR_RIGHTMOST))
    for (let count = k; count < a.rows / 4; count *= 2) {
      const { values } = eigs(a, which ? { k: count, which } : { k: count, sigma });
      if (values.filter(({ re }) => re < 0).length >= count / 2) return sorted(values);
    }
  return sorted(eig(a.toDense(), { vectors: false, verify: false }).values);
}

/** Rightmost first. A real part within its error of zero is zero. */
export function stabilityOf(a: AnyMatrix, settings: Settings, isExact: boolean) {
  const values = sorted(withNeutralParts(a, leadingValues(a, settings), isExact));
  const growth = values.map(({ re }) => re);
  const unstable = growth.filter((rate) => rate > 0).length;
  return { growth, summary: { values, unstable, stable: growth[0] < 0 } };
}

/** Whether the eigenvalues nearest zero, which are cheap, include the unstable ones and `more`. */
function nearestSuffice(a: AnyMatrix, settings: Settings, more: number): boolean {
  if (!isLarge(a) || settings.stability === false || settings.sigma || settings.which) return true;
  const radius = largest(leadingValues(a, settings).map(complex.abs));
  const rightmost = leadingValues(a, { k: 4, which: 'LR' });
  const count = rightmost.filter(({ re }) => re > 0).length + more;
  return rightmost.slice(0, count).every((value) => complex.abs(value) <= radius * (1 + 1e-6));
}

/** Chooses the search for a branch from the Jacobian at its start. */
export const searchFor = (a: AnyMatrix, settings: Settings): Settings =>
  nearestSuffice(a, settings, 3) ? {} : { which: 'LR' };

/** Checks that choice at other points. */
export function searchWarnings(jacobians: AnyMatrix[], settings: Settings): Warning[] {
  if (jacobians.every((a) => nearestSuffice(a, settings, 0))) return [];
  const message = `At an end of the branch, there are unstable eigenvalues beyond those nearest zero, so stability and Hopf points are incomplete. Set which to "LR", or raise k.`;
  return [{ code: 'INCOMPLETE_SEARCH', message }];
}
