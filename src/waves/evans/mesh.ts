// The varying entries of A(x, λ) as piecewise polynomials in x.
import { complexAxpy, maxAbs } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { ResolventError } from '../../core/errors.js';
import { largest, linspace, range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import type { Complex } from '../../core/types.js';
import { Program } from '../../equations/compile.js';
import { EIGENVALUE, type Expression, VARIABLE, constant } from '../../equations/expression.js';
import { powersOfEigenvalue } from '../../equations/polynomial.js';
import { denseProduct } from '../../linalg/products.js';
import { fromLocal } from '../../spectral/chebyshev-function.js';
import { GENERIC_EIGENVALUE } from '../../spectral/coefficient.js';
import { chebyshevPoint } from '../../spectral/series.js';
import type { Window } from '../far-field.js';
import { withFeatures } from '../landmarks.js';

/** The number of coefficients on each piece. */
const LENGTH = 16;
const MOST_PIECES = 1500;

const tabulate = (entry: (i: number, j: number) => number) =>
  Matrix.from(range(LENGTH).map((i) => range(LENGTH).map((j) => entry(i, j)))).over('complex');

function transforms() {
  const powers = [[1], [0, 1]];
  for (let k = 2; k < LENGTH; k++)
    powers.push(range(k + 1).map((i) => 2 * (powers[k - 1][i - 1] ?? 0) - (powers[k - 2][i] ?? 0)));
  return {
    toChebyshev: tabulate(
      (k, j) => ((k ? 2 : 1) / LENGTH) * Math.cos((k * Math.PI * (j + 0.5)) / LENGTH),
    ),
    toPowers: tabulate((i, k) => powers[k][i] ?? 0),
  };
}

/** Evaluates expressions at the Chebyshev points of a piece, one column for each. */
function samplerOf(expressions: Expression[]) {
  const program = new Program(expressions, [VARIABLE, EIGENVALUE]);
  return (a: number, b: number, lambda: Complex): Matrix => {
    const values = new Matrix(expressions.length, LENGTH, 'complex');
    for (let j = 0; j < LENGTH; j++) {
      const x = fromLocal(chebyshevPoint(j, LENGTH), a, b);
      const column = program.complex([x, 0, lambda.re, lambda.im], values.columnsView(j).data);
      if (column.every(Number.isFinite)) continue;
      throw new ResolventError(
        'NOT_FINITE',
        `The equations cannot be solved for their highest derivatives at x = ${x}, λ = ${complex.format(lambda)}: a coefficient is not finite, or the leading one vanishes.`,
      );
    }
    return values.transpose();
  };
}

export interface HalfLine {
  /** From the far end to the matching point. */
  breaks: Float64Array;
  /** The coefficients of the powers of t: a column for each entry on each piece. */
  polynomials(lambda: Complex): Matrix;
}

export class Mesh {
  /** The accuracy reached, which is worse than that asked for if the coefficients are noisy. */
  readonly accuracy: number;
  /** Where the wave is: half of the variation of the coefficients lies on each side. */
  readonly middle: number;
  readonly left: HalfLine;
  readonly right: HalfLine;
  readonly #transforms = transforms();
  readonly #entries: Expression[];
  readonly #powers: Expression[][] | undefined;
  readonly #sample: ReturnType<typeof samplerOf>;

  constructor(entries: Expression[], ends: Window, tolerance: number) {
    const powers = entries.map(powersOfEigenvalue);
    this.#entries = entries;
    this.#powers = powers.every((list) => list !== undefined) ? powers : undefined;
    this.#sample = samplerOf(this.#powers?.flat() ?? entries);
    const coarse = withFeatures(linspace(ends[0], ends[1], 17), entries);
    let points: number[] | undefined;
    for (this.accuracy = tolerance; !(points = this.#refine(coarse)); this.accuracy *= 30) {
      if (this.accuracy < 1e-5) continue;
      throw new ResolventError(
        'UNRESOLVED',
        `${MOST_PIECES} polynomial pieces do not resolve the coefficients. They are noisy or singular, or the leading one vanishes.`,
      );
    }
    const split = this.#median(points);
    this.middle = points[split];
    this.left = this.#halfLine(points.slice(0, split + 1));
    this.right = this.#halfLine(points.slice(split).reverse());
  }

  #seriesOn(a: number, b: number): Float64Array[] {
    const series = denseProduct(
      this.#transforms.toChebyshev,
      this.#sample(a, b, GENERIC_EIGENVALUE),
    );
    return range(series.cols).map((j) => series.columnsView(j).data);
  }

  /** Bisects each piece until its error, weighted by its width, is small. So a jump is fenced in. */
  #refine(coarse: number[]): number[] | undefined {
    const first = coarse.slice(1).map((b, k) => this.#seriesOn(coarse[k], b));
    const sizes = first[0].map((_, j) => largest(first.map((series) => maxAbs(series[j]))));
    const unit = (coarse[coarse.length - 1] - coarse[0]) / 64;
    const [points, pending] = [[coarse[0]], coarse.slice(1).reverse()];
    while (pending.length > 0 && points.length + pending.length < MOST_PIECES) {
      const [a, b] = [points[points.length - 1], pending[pending.length - 1]];
      const isResolved = this.#seriesOn(a, b).every((series, j) => {
        sizes[j] = Math.max(sizes[j], maxAbs(series));
        return (
          maxAbs(series.subarray(-4)) * Math.min(1, (b - a) / unit) <= this.accuracy * sizes[j]
        );
      });
      if (isResolved) points.push(...pending.splice(-1));
      else pending.push((a + b) / 2);
    }
    return pending.length === 0 ? points : undefined;
  }

  #median(points: number[]): number {
    const pieces = points.slice(1).map((b, k) => this.#seriesOn(points[k], b));
    const sizes = pieces[0].map((_, j) => largest(pieces.map((series) => maxAbs(series[j]))) || 1);
    const means = pieces.map((series) =>
      series.map((s, j) => complex.div(complex.of(s[0], s[1]), sizes[j])),
    );
    let total = 0;
    const variation = means.map(
      (mean, k) =>
        (total += largest(mean.map((z, j) => complex.distance(z, (means[k - 1] ?? mean)[j])))),
    );
    return variation.findIndex((passed) => passed >= total / 2);
  }

  #halfLine(points: number[]): HalfLine {
    const { toChebyshev, toPowers } = this.#transforms;
    const expand = (sample: ReturnType<typeof samplerOf>, lambda: Complex): Matrix => {
      const pieces = points.slice(1).map((b, k) => sample(points[k], b, lambda));
      if (pieces.length === 0) return new Matrix(LENGTH, 0, 'complex');
      return denseProduct(toPowers, denseProduct(toChebyshev, Matrix.joinColumns(pieces)));
    };
    const [breaks, powers] = [Float64Array.from(points), this.#powers];
    if (!powers) return { breaks, polynomials: (lambda) => expand(this.#sample, lambda) };
    const parts = range(
      largest(
        powers.map((list) => list.length),
        1,
      ),
    ).map((power) =>
      expand(
        samplerOf(this.#entries.map((_, j) => powers[j][power] ?? constant(0))),
        complex.of(0),
      ),
    );
    const polynomials = (lambda: Complex) => {
      const total = parts[0].clone();
      for (let power = 1; power < parts.length; power++)
        complexAxpy(complex.pow(lambda, power), parts[power].data, 'complex', total.data);
      return total;
    };
    return { breaks, polynomials };
  }
}
