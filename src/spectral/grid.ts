// Where the coefficients of all unknowns on all pieces go in one vector, at a chosen resolution.
import { complexAxpy, maxAbs } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { ResolventError } from '../core/errors.js';
import { largest, range, sum } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import type { Complex, Field } from '../core/types.js';
import { native } from '../native/addon.js';
import { type ChebyshevFunction, chebyshevFunction } from './chebyshev-function.js';
import type { IntervalOperator } from './interval-operator.js';
import { type Series, basisIntegral, chop, lengthOf, chopped } from './series.js';

export const FIRST_LENGTH = 32;
const MAX_LENGTH = 2 ** 17;
/** A piece below this share of the domain is short beside the solution's own scale. */
const SHORT_PIECE = 0.05;
const ONE = Float64Array.of(1, 0);

/** The derivative of the given order of each T_k at t. */
export function pointRow(t: number, order: number, length: number): Float64Array {
  let row = new Float64Array(length);
  if (Math.abs(t) === 1) {
    return row.map((_, k) => {
      let value = t ** (k + order);
      for (let d = 0; d < order; d++) value *= (k * k - d * d) / (2 * d + 1);
      return value;
    });
  }
  for (let d = 0; d <= order; d++) {
    const lower = row;
    row = new Float64Array(length);
    [row[0], row[1]] = [Number(d === 0), d === 0 ? t : Number(d === 1)];
    for (let k = 2; k < length; k++)
      row[k] = 2 * t * row[k - 1] + 2 * d * lower[k - 1] - row[k - 2];
  }
  return row;
}

/** The integral of weight·T_k⁽ᵒʳᵈᵉʳ⁾ for each k, interleaved. */
function integralRow(weight: Series, order: number, length: number): Float64Array {
  let row = new Float64Array(2 * length).map((_, i) => {
    let total = 0;
    for (let j = 0, k = i >> 1; j < lengthOf(weight); j++)
      total += (weight[2 * j + (i & 1)] * (basisIntegral(j + k) + basisIntegral(j - k))) / 2;
    return total;
  });
  for (let d = 0; d < order; d++) {
    const sums = row.map((entry, i) => (i < 2 ? entry / 2 : entry));
    for (let i = 4; i < sums.length; i++) sums[i] += sums[i - 4];
    row = sums.map((_, i) => (i < 2 ? 0 : 2 * (i >> 1) * sums[i - 2]));
  }
  return row;
}

/** The coefficients of a Chebyshev series in an ultraspherical basis. */
export function toUltraspherical(series: Series, basis: number): Series {
  const result = new Float64Array(series.length);
  native().ultrasphericalApply(ONE, 0, basis, series, result, new Float64Array(lengthOf(series)));
  return result;
}

/**
 * On each piece the unknowns are interleaved by degree, which keeps a system banded. A right-hand
 * side has the same layout: its equations, then a zero for each homogeneous solution.
 */
export class Grid {
  readonly operator: IntervalOperator;
  /** The number of coefficients of each unknown, on each piece. */
  readonly lengths: readonly number[];
  readonly starts: number[] = [0];
  readonly size: number;
  /** For each piece and equation, the position of each of its rows within the piece. */
  readonly positions: Int32Array[][];
  readonly #width: number;
  /** The highest order of any equation. */
  readonly #order: number;
  readonly #pointRows = new Map<string, Float64Array>();

  constructor(
    operator: IntervalOperator,
    lengths: readonly number[] = operator.pieces.map(() => FIRST_LENGTH),
  ) {
    this.operator = operator;
    this.lengths = lengths;
    this.#width = operator.source.unknowns.length;
    this.#order = largest(operator.pieces[0].rows.map((row) => row.basis));
    for (const length of lengths)
      this.starts.push(this.starts[this.starts.length - 1] + length * this.#width);
    this.size = sum(lengths) * this.#width;
    this.positions = operator.pieces.map(({ rows }, piece) => {
      const positions = rows.map((row) => new Int32Array(lengths[piece] - row.freedom));
      const byUnknown = range(rows.length).sort(
        (i, j) => rows[i].lead.unknown - rows[j].lead.unknown,
      );
      for (let k = 0, next = 0; k < lengths[piece]; k++) {
        for (const i of byUnknown)
          if (k >= rows[i].freedom) positions[i][k - rows[i].freedom] = next++;
      }
      return positions;
    });
  }

  /** A finer grid on the chosen pieces, for the twin of the operator. */
  refined(factor: number, isChosen: (piece: number) => boolean = () => true): Grid {
    const lengths = this.lengths.map((length, piece) =>
      isChosen(piece) ? 8 * Math.ceil((factor * length) / 8) : length,
    );
    const { a, b } = this.operator.pieces[lengths.indexOf(largest(lengths))];
    if (largest(lengths) <= MAX_LENGTH) return new Grid(this.operator.twin, lengths);
    throw new ResolventError(
      'UNRESOLVED',
      `The solution is not resolved on [${a}, ${b}] by ${MAX_LENGTH} Chebyshev coefficients. It may be singular there, or the conditions may not determine it.`,
    );
  }

  series(u: Matrix, piece: number, unknown: number): Series {
    const result = new Float64Array(2 * this.lengths[piece]);
    for (
      let i = 0, from = 2 * (this.starts[piece] + unknown);
      i < result.length;
      i += 2, from += 2 * this.#width
    ) {
      result[i] = u.data[from];
      result[i + 1] = u.data[from + 1];
    }
    return result;
  }

  /** Adds a series to the coefficients of one unknown, as far as they reach. */
  addSeries(u: Matrix, piece: number, unknown: number, series: Series): void {
    for (let i = 0; i < Math.min(series.length, 2 * this.lengths[piece]); i++) {
      u.data[2 * (this.starts[piece] + (i >> 1) * this.#width + unknown) + (i & 1)] += series[i];
    }
  }

  /** Adds ultraspherical coefficients to one equation of a right-hand side, as far as it reaches. */
  addToEquation(rhs: Matrix, piece: number, row: number, coefficients: Series): void {
    const positions = this.positions[piece][row];
    for (let i = 0; i < Math.min(coefficients.length, 2 * positions.length); i++) {
      rhs.data[2 * (this.starts[piece] + positions[i >> 1]) + (i & 1)] += coefficients[i];
    }
  }

  /** A right-hand side from a Chebyshev series for each piece and equation. */
  rightSide(seriesOf: (piece: number, row: number) => Series | undefined): Matrix<'complex'> {
    const rhs = new Matrix(this.size, 1, 'complex');
    this.operator.pieces.forEach(({ rows }, piece) =>
      rows.forEach(({ basis }, row) => {
        const series = seriesOf(piece, row);
        if (series) this.addToEquation(rhs, piece, row, toUltraspherical(series, basis));
      }),
    );
    return rhs;
  }

  /** A solution from another grid, on this one. */
  adopt(u: Matrix, from: Grid): Matrix<'complex'> {
    const result = new Matrix(this.size, 1, 'complex');
    this.lengths.forEach((length, piece) => {
      const count = Math.min(length, from.lengths[piece]) * this.#width;
      result.data.set(
        u.data.subarray(2 * from.starts[piece], 2 * (from.starts[piece] + count)),
        2 * this.starts[piece],
      );
    });
    return result;
  }

  /** A column for each functional of the operator, whose plain product with a solution is its value. */
  functionals(lambda: Complex, slope = false): Matrix<'complex'> {
    const columns = new Matrix(this.size, this.operator.functionals.length, 'complex');
    this.operator.functionals.forEach((terms, index) => {
      for (const { piece, unknown, order, t, coefficient } of terms) {
        const [weight, length] = [coefficient(lambda, slope), this.lengths[piece]];
        const row =
          t === undefined ? integralRow(weight, order, length) : new Float64Array(2 * length);
        if (t !== undefined)
          complexAxpy(
            complex.of(weight[0], weight[1]),
            this.#pointRow(t, order, length),
            'real',
            row,
          );
        this.addSeries(columns.columnsView(index), piece, unknown, row);
      }
    });
    return columns;
  }

  #pointRow(t: number, order: number, length: number): Float64Array {
    const key = `${t} ${order} ${length}`;
    if (!this.#pointRows.has(key)) this.#pointRows.set(key, pointRow(t, order, length));
    return this.#pointRows.get(key) as Float64Array;
  }

  #components(u: Matrix): Series[][] {
    return range(this.#width).map((unknown) =>
      this.lengths.map((_, piece) => this.series(u, piece, unknown)),
    );
  }

  /** The size that errors in a series count against, if its derivatives up to `order` matter. */
  #scaleOn(piece: number, series: Series, overall: number, order: number): number {
    const share = this.shortness(piece) ** order;
    return share < 1
      ? Math.min(overall, Math.max(share * overall, maxAbs(series.subarray(2 * order))))
      : overall;
  }

  /** The length of a piece over the scale of a typical solution, or 1 if it is not shorter. */
  shortness(piece: number): number {
    const { domain } = this.operator;
    const typical = SHORT_PIECE * (domain[domain.length - 1] - domain[0]);
    return Math.min(1, (domain[piece + 1] - domain[piece]) / typical);
  }

  /** Whether each piece needs more coefficients. */
  unresolved(u: Matrix, tolerance: number): boolean[] {
    const components = this.#components(u);
    // An unknown that is zero but for rounding cannot be resolved to its own size.
    const scales = components.map((pieces) =>
      Math.max(largest(pieces.map(maxAbs)), 1e-3 * maxAbs(u.data)),
    );
    return this.lengths.map((_, piece) =>
      components.some((pieces, j) => {
        const scale = this.#scaleOn(piece, pieces[piece], scales[j], this.#order - 1);
        return chop(pieces[piece], scale, tolerance) === undefined;
      }),
    );
  }

  /** The user's unknowns. */
  functions<F extends Field>(u: Matrix, field: F): ChebyshevFunction<F>[] {
    const { domain, weight } = this.operator;
    return this.#components(u).map((pieces) => {
      // Each piece keeps the digits that it has, however much larger the others are.
      const kept = pieces.map((series, k) =>
        chopped(series, this.#scaleOn(k, series, maxAbs(series), this.#order), Number.EPSILON / 64),
      );
      const part = chebyshevFunction({ domain, field, pieces: kept });
      return weight ? (part.times(weight) as ChebyshevFunction<F>) : part;
    });
  }
}
