// Checks each zero against a finer Evans function, and tells a close cluster from a multiple zero.
import * as complex from '../../core/complex.js';
import { range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import type { Complex } from '../../core/types.js';
import { eigenvalues } from '../../linalg/dense/eigensystem.js';
import type { Cluster, LogValue, Zero, ZeroFinder } from '../../linalg/zeros.js';
import { distanceTo } from '../splitting.js';

export type Located = Omit<Zero, 'circle'>;

/** Rounding in the function, relative to the terms that cancel at a zero. */
const ROUNDING = 1e-14;
/** A spread is real if it is this many times its uncertainty. */
const SIGNIFICANT = 30;

/** The monic polynomial whose roots have these power sums, in descending powers: Newton's identities. */
function polynomialOf(powerSums: readonly Complex[]): Complex[] {
  const coefficients = [complex.of(1)];
  for (let k = 1; k <= powerSums.length; k++) {
    const terms = range(k).map((j) => complex.mul(coefficients[j], powerSums[k - 1 - j]));
    coefficients.push(complex.div(terms.reduce(complex.add), -k));
  }
  return coefficients;
}

/** The same polynomial in the distance from the mean of its roots. */
function centered(coefficients: readonly Complex[]): Complex[] {
  const degree = coefficients.length - 1;
  const [shifted, mean] = [[...coefficients], complex.div(coefficients[1], -degree)];
  for (let last = degree; last > 0; last--)
    for (let j = 1; j <= last; j++)
      shifted[j] = complex.add(shifted[j], complex.mul(mean, shifted[j - 1]));
  return shifted;
}

function rootsOf(coefficients: readonly Complex[]): Complex[] {
  const indices = range(coefficients.length - 1);
  const entry = (i: number, j: number) =>
    i === 0 ? complex.neg(coefficients[j + 1]) : complex.of(Number(i === j + 1));
  return eigenvalues(Matrix.from(indices.map((i) => indices.map((j) => entry(i, j)))));
}

/** The members of a cluster, if both functions agree that they are apart. */
function membersOf(coarse: Cluster, fine: Cluster, radius: number): Located[] | undefined {
  const polynomials = [coarse, fine].map(({ powerSums }) => centered(polynomialOf(powerSums)));
  const noise = coarse.tail + ROUNDING / coarse.residual;
  const isSpread = polynomials[0].some(
    (a, k) =>
      k > 1 && complex.abs(a) > SIGNIFICANT * (noise + complex.distance(a, polynomials[1][k])),
  );
  if (!isSpread) return undefined;
  const [first, second] = [coarse, fine].map(({ value }, j) =>
    rootsOf(polynomials[j]).map((root) => complex.add(value, complex.mul(radius, root))),
  );
  return first.map((value) => ({
    value,
    multiplicity: 1,
    error: coarse.error + distanceTo(value, second),
  }));
}

/** Adds to the error of a zero its distance from that of the finer function. */
export function confirmed<S extends LogValue>(
  { value, multiplicity, error, circle }: Zero,
  finder: ZeroFinder<S>,
  finer: ZeroFinder<S>,
): Located[] {
  const fine = finer.meanWithin(circle, multiplicity);
  if (!fine) return [{ value, multiplicity, error: Infinity }];
  const mayBeCluster = multiplicity > 1 && fine.powerSums.length === multiplicity;
  const coarse = mayBeCluster ? finder.meanWithin(circle, multiplicity) : undefined;
  const whole = { value, multiplicity, error: error + complex.distance(fine.value, value) };
  return (coarse && membersOf(coarse, fine, circle.radius)) ?? [whole];
}
