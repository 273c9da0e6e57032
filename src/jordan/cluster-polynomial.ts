// The factor of a Taylor series that holds its d smallest zeros, and how that factor moves.
import * as complex from '../core/complex.js';
import { largest, orderBy, pick, range } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import type { Complex } from '../core/types.js';
import { eigenvalues } from '../linalg/dense/eigensystem.js';
import { DenseLU } from '../linalg/dense/triangular.js';
import type { Cluster, Linearized } from './cluster.js';
import { shiftPolynomial } from './power-series.js';

const [ZERO, ONE] = [complex.of(0), complex.of(1)];

function divide(dividend: readonly Complex[], monic: readonly Complex[]) {
  const d = monic.length - 1;
  const work = [...dividend];
  for (let k = work.length - 1; k >= d; k--) {
    for (let j = 0; j < d; j++)
      work[k - d + j] = complex.sub(work[k - d + j], complex.mul(work[k], monic[j]));
  }
  return { quotient: work.slice(d), remainder: range(d).map((k) => work[k] ?? ZERO) };
}

/** A first guess of the monic factor, for a series whose small zeros are at most of size 1. */
function guessFactor(series: readonly Complex[], d: number): Complex[] {
  let degree = series.length - 1;
  while (degree > d && !(complex.abs(series[degree]) > 1e-8)) degree--;
  if (degree === d) return series.slice(0, d + 1);
  const isReal = series.every((z) => z.im === 0);
  const entry = (i: number, j: number) =>
    i === 0
      ? complex.neg(complex.div(series[degree - 1 - j], series[degree]))
      : Number(i === j + 1);
  const roots = eigenvalues(
    Matrix.fromFunction(degree, degree, entry, isReal ? 'real' : 'complex'),
  );
  const factor = pick(roots, orderBy(roots, complex.abs).slice(0, d)).reduce(
    (product, root) =>
      [ZERO, ...product].map((z, k) => complex.sub(z, complex.mul(root, product[k] ?? 0))),
    [ONE],
  );
  const staysReal = isReal && factor.every((z) => Math.abs(z.im) < 1e-10);
  return staysReal ? factor.map((z) => complex.of(z.re)) : factor;
}

/** From f = P·U follows δP = δf/U modulo P. With δf = f, that is a Newton step for P. */
function factorChange(series: readonly Complex[], monic: readonly Complex[]) {
  const d = monic.length - 1;
  const { quotient } = divide(series, monic);
  const reduced = (p: readonly Complex[]) => Matrix.fromVector(divide(p, monic).remainder);
  const factor = new DenseLU(
    Matrix.joinColumns(range(d).map((k) => reduced([...range(k).map(() => ZERO), ...quotient]))),
  );
  return (change: readonly Complex[]) => [
    ...factor.applyInverse(reduced(change)).over('complex').column(0),
    ZERO,
  ];
}

function smallFactor(series: readonly Complex[], slopes: Complex[][], d: number) {
  const ratios = range(d).map((k) => complex.abs(complex.div(series[k], series[d])));
  const radius = Math.max(
    largest(ratios.map((ratio, k) => ratio ** (1 / (d - k)))),
    1e-200 ** (1 / d),
  );
  const scale = (p: readonly Complex[]) =>
    p.map((z, k) => complex.mul(complex.div(z, series[d]), radius ** (k - d)));
  const unscale = (p: Complex[]) => p.map((z, k) => complex.mul(z, radius ** (d - k)));
  const unit = scale(series);
  if (!unit.every(complex.isFinite)) return undefined;
  const guess = guessFactor(unit, d);
  const change = factorChange(unit, guess);
  return {
    monic: unscale(change(unit).map((z, k) => complex.add(z, guess[k]))),
    changes: slopes.map((slope) => unscale(change(scale(slope)))),
  };
}

/**
 * The center and invariants of the d zeros nearest `lambda`, from the series about that point and
 * its slope in each coordinate. The last slope is a generic one, which gives the bounds. Nothing
 * is returned if the series shows no such zeros.
 */
export function clusterOfSeries(
  series: readonly Complex[],
  slopes: Complex[][],
  lambda: Complex,
  d: number,
): Pick<Cluster, 'center' | 'invariants'> | undefined {
  const factor = smallFactor(series, slopes, d);
  if (!factor || ![factor.monic, ...factor.changes].flat().every(complex.isFinite))
    return undefined;
  const offset = complex.div(factor.monic[d - 1], -d);
  const shifted = shiftPolynomial(factor.monic, offset);
  const moves = factor.changes.map((change) => ({
    drift: complex.div(change[d - 1], -d),
    change: shiftPolynomial(change, offset),
  }));
  const linearized = (value: Complex, entries: Complex[], isBounded: boolean): Linearized => ({
    value,
    gradient: Matrix.fromVector(entries.slice(0, -1)).over('complex'),
    bound: isBounded ? complex.abs(entries[entries.length - 1]) : 0,
  });
  const invariant = (k: number) =>
    linearized(
      complex.neg(shifted[k]),
      moves.map(({ drift, change }) =>
        complex.sub(complex.mul(-(k + 1), complex.mul(shifted[k + 1], drift)), change[k]),
      ),
      d > 2,
    );
  return {
    center: linearized(
      complex.add(lambda, offset),
      moves.map((move) => move.drift),
      true,
    ),
    invariants: range(d - 1).map((i) => invariant(d - 2 - i)),
  };
}
