// A cluster of a large or nonlinear problem from one bordered factorization. The corner G(λ) of
// the inverse of [[T, B], [Cᴴ, 0]] is small, and det G has the same zeros as det T.
import { firstNonFinite } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { ResolventError } from '../core/errors.js';
import { largest, range, sum } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import { Random } from '../core/random.js';
import { type AnyMatrix, SparseMatrix } from '../core/sparse-matrix.js';
import type { Complex } from '../core/types.js';
import { factorBordered } from '../linalg/bordered.js';
import { qr, svd } from '../linalg/dense/orthogonal.js';
import { type Factorization, releasing } from '../linalg/factorization.js';
import { denseProduct, times } from '../linalg/products.js';
import type { Factorizer } from '../linalg/solve.js';
import { combine, scaled } from '../linalg/sums.js';
import { type TaylorTerm, chainResiduals, normalizeChain } from './chain.js';
import { type Cluster, hasSecondNullVector, spreadOf } from './cluster.js';
import { clusterOfSeries } from './cluster-polynomial.js';
import { convolve, seriesDeterminant } from './power-series.js';

/** T(λ, p) by its Taylor coefficients in λ: at most `count`, and the rest are zero. */
export interface SeriesFamily {
  series(point: Float64Array, lambda: Complex, count: number): TaylorTerm[];
  /** The derivatives of the coefficients in each real coordinate. */
  slopes(point: Float64Array, lambda: Complex, count: number): AnyMatrix[][];
}

export interface DeterminantSetting {
  family: SeriesFamily;
  multiplicity: number;
  factorizer: Factorizer;
  random: Random;
  stats: { factorizations: number };
}

interface Borders {
  left: Matrix;
  right: Matrix;
}

/** The cost of a determinant doubles with each border. */
const MAX_BORDERS = 6;

function requireFinite(x: Matrix): Matrix {
  if (firstNonFinite(x.data) < 0) return x;
  throw new ResolventError(
    'SINGULAR',
    'The bordered matrix is singular: more eigenvalues coincide than the multiplicity allows, or T is singular for every λ.',
  );
}

/** The singular vectors of the smallest singular values, roughly, by inverse iteration. */
function firstBorders({ matrix, weight }: TaylorTerm, setting: DeterminantSetting): Borders {
  const { multiplicity, factorizer, random, stats } = setting;
  const width = Math.min(multiplicity, matrix.rows, MAX_BORDERS);
  if (width === matrix.rows) return { left: Matrix.identity(width), right: Matrix.identity(width) };
  const nudge = SparseMatrix.diagonal(random.vector(matrix.rows));
  stats.factorizations++;
  const factor = factorizer.lu(combine([1, 64 * Number.EPSILON * (weight || 1)], [matrix, nudge]));
  return releasing(factor, () => {
    let right: Matrix = random.matrix(matrix.rows, width);
    let left = right;
    for (let step = 0; step < 6; step++) {
      left = qr(requireFinite(factor.applyInverse(right, 'C'))).Q;
      right = qr(requireFinite(factor.applyInverse(left))).Q;
    }
    return { left, right };
  });
}

/** The Taylor coefficients of the solution [X; G] for the right side [0; I]. */
function solveSeries(factor: Factorization, terms: AnyMatrix[], count: number, op: 'N' | 'C') {
  const n = terms[0].rows;
  const width = factor.size - n;
  const higher = terms.slice(1).map((term) => (op === 'C' ? term.adjoint() : term));
  const [vectors, corners]: Matrix[][] = [[], []];
  for (let k = 0; k < count; k++) {
    const part =
      k === 0
        ? Matrix.identity(width)
        : scaled(
            -1,
            convolve(k - 1, higher.length, (j, rest) => times(higher[j], vectors[rest])),
          );
    const side = new Matrix(n + width, width, part.field);
    side.setBlock(k === 0 ? n : 0, 0, part);
    const solution = requireFinite(factor.applyInverse(side, op));
    vectors.push(solution.block(0, 0, n, width));
    corners.push(solution.block(n, 0, width, width));
  }
  return { vectors, corners };
}

function factorWith(a: AnyMatrix, { left, right }: Borders, factorizer: Factorizer) {
  const corner = new Matrix(left.cols, left.cols);
  return factorBordered({ a, right: left, bottom: right.adjoint(), corner }, factorizer);
}

/** The chain of the small series G, carried back to T by the series X. */
function liftedChain(corners: Matrix[], vectors: Matrix[], setting: DeterminantSetting) {
  const { U, V } = svd(corners[0]);
  const borders = { left: U.columnsView(U.cols - 1), right: V.columnsView(V.cols - 1) };
  const factor = factorWith(corners[0], borders, setting.factorizer);
  const d = setting.multiplicity;
  // With a second null vector there is no chain, only eigenvectors.
  if (factor.singular)
    return denseProduct(vectors[0], V.selectColumns(range(d).map((k) => k % V.cols)));
  const small = solveSeries(factor, corners, d, 'N').vectors;
  return normalizeChain(
    range(d).map((k) => convolve(k, d, (j, rest) => denseProduct(vectors[j], small[rest]))),
  );
}

/** dG = −Yᴴ·dT·X, as a product of three series. */
function cornerSlope(slope: AnyMatrix[], left: Matrix[], right: Matrix[]): Matrix[] {
  const images = left.map((_, k) => convolve(k, slope.length, (j, i) => times(slope[j], right[i])));
  return left.map((_, k) =>
    scaled(
      -1,
      convolve(k, left.length, (j, rest) => denseProduct(left[j], images[rest], 'C')),
    ),
  );
}

/** `count` Taylor coefficients of G for the given borders, and one fewer of each of its slopes. */
export function borderedSeries(
  terms: AnyMatrix[],
  termSlopes: AnyMatrix[][],
  borders: Borders,
  count: number,
  factorizer: Factorizer,
) {
  const [{ vectors, corners }, adjoint] = releasing(
    factorWith(terms[0], borders, factorizer),
    (factor) => [
      solveSeries(factor, terms, count, 'N'),
      solveSeries(factor, terms, count - 1, 'C'),
    ],
  );
  const slopes = termSlopes.map((slope) => cornerSlope(slope, adjoint.vectors, vectors));
  return { vectors, corners, adjoint, slopes };
}

export function determinantCluster(
  setting: DeterminantSetting,
  point: Float64Array,
  lambda: Complex,
  inherited?: Borders,
  isTight = false,
): Cluster {
  const { family, multiplicity: d, factorizer, stats } = setting;
  // A wide cluster needs more of the series to tell its eigenvalues from the others.
  const count = isTight ? d + 2 : d + 7;
  const series = family.series(point, lambda, count);
  const terms = series.map((term) => term.matrix);
  const staysReal = terms[0].field === 'real' && inherited?.left.field === 'complex';
  const borders = inherited && !staysReal ? inherited : firstBorders(series[0], setting);
  stats.factorizations++;
  const termSlopes = family.slopes(point, lambda, count - 1);
  const { vectors, corners, adjoint, slopes } = borderedSeries(
    terms,
    termSlopes,
    borders,
    count,
    factorizer,
  );
  const determinant = seriesDeterminant(corners).value;
  const generic = slopes[0].map(({ rows }, k) =>
    scaled(
      largest(slopes.map((slope) => slope[k].norm1())) / rows,
      new Random(k).matrix(rows, rows),
    ),
  );
  const found = clusterOfSeries(
    determinant,
    [...slopes, generic].map((slope) => seriesDeterminant(corners.slice(0, -1), slope).slope),
    lambda,
    d,
  );
  if (!found) {
    throw new ResolventError(
      'SINGULAR',
      `The problem shows no cluster of ${d} eigenvalues near ${complex.format(lambda)}.`,
    );
  }
  const { center, invariants } = found;
  const separation = complex.abs(determinant[d]) / complex.abs(determinant[d + 1]);
  const chain = liftedChain(corners, vectors, setting);
  const singular = svd(corners[0]).values;
  const weight = series[0].weight || 1;
  const spread = spreadOf({ invariants });
  const blockSize = sum(
    corners.slice(0, d + 1).map((corner, k) => corner.normFrobenius() * spread ** k),
  );
  const next = { left: qr(adjoint.vectors[0]).Q, right: qr(vectors[0]).Q };
  const [slopeOfCorner, atCenter] = [corners[1], slopes.map((slope) => slope[0])];
  return {
    center,
    invariants,
    value: lambda,
    defect: Math.min(
      largest(chainResiduals(series, chain, Math.max(separation, complex.abs(lambda)))),
      (singular.at(-2) ?? Infinity) / weight,
    ),
    valueScale: weight / (series[1].weight || 1),
    isDerogatory: hasSecondNullVector(singular, weight),
    separation,
    chain: () => chain,
    strain: (step) => {
      const drift = denseProduct(Matrix.fromVector(step), center.gradient, 'T').get(0, 0);
      return combine([drift, ...step], [slopeOfCorner, ...atCenter]).normFrobenius() / blockSize;
    },
    movedTo: (moved, near) => {
      // Rounding aside, any λ within the cluster serves, and a real one keeps a real problem real.
      const isReal = Math.abs(near.im) <= 0.02 * spread;
      const reach = largest(
        [1, 2].map(
          (k) => complex.abs(complex.div(determinant[d + k] ?? 0, determinant[d])) ** (1 / k),
        ),
      );
      const shift = isReal ? complex.of(near.re) : near;
      return determinantCluster(setting, moved, shift, next, spread * reach < 0.05);
    },
  };
}
