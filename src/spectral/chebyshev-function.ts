import {
  commonField,
  complexAxpy,
  conjugateInPlace,
  maxAbs,
  packComplex,
  partOf,
  unpackComplex,
} from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { invalidArgument } from '../core/errors.js';
import { largest, range } from '../core/lists.js';
import { complexNumber, integerFrom } from '../core/options.js';
import type { Complex, Entry, Field, Scalar } from '../core/types.js';
import * as series from './series.js';

/** What a Chebyshev function is made of. Unlike the function itself, it can be sent to a thread. */
export interface ChebyshevData<F extends Field = Field> {
  /** The ends of the pieces, ascending. */
  readonly domain: readonly number[];
  readonly field: F;
  /** The coefficients of each piece, with real and imaginary parts interleaved in either field. */
  readonly pieces: readonly Float64Array[];
}

/** A piecewise Chebyshev series. Call it to evaluate; at an interface it takes the right limit. */
export interface ChebyshevFunction<F extends Field = Field> extends ChebyshevData<F> {
  (x: number): Entry<F>;
  /** The highest degree of any piece. */
  readonly degree: number;
  derivative(order?: number): ChebyshevFunction<F>;
  /** The integral from the left end, as a function. */
  antiderivative(): ChebyshevFunction<F>;
  /** The integral over the domain. */
  integral(): Entry<F>;
  /** The integral of conj(this)·other. */
  inner(other: ChebyshevFunction): Complex;
  /** The L² norm. */
  norm(): number;
  plus(other: ChebyshevFunction | Scalar): ChebyshevFunction;
  times(other: ChebyshevFunction | Scalar): ChebyshevFunction;
  toJSON(): { domain: readonly number[]; coefficients: Entry<F>[][] };
}

export const toLocal = (x: number, a: number, b: number): number => (x - a - (b - x)) / (b - a);
export const fromLocal = (t: number, a: number, b: number): number =>
  (a * (1 - t) + b * (1 + t)) / 2;

const halfWidth = ({ domain }: ChebyshevData, piece: number) =>
  (domain[piece + 1] - domain[piece]) / 2;
const scaledSeries = (coefficients: series.Series, factor: number) =>
  coefficients.map((entry) => entry * factor);

/** The piece that holds `x`: the right one at an interface. */
export function pieceAt(domain: readonly number[], x: number): number {
  let [low, high] = [0, domain.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (x < domain[middle]) high = middle;
    else low = middle;
  }
  return low;
}

/** The same function, cut at more points. */
function refined(f: ChebyshevData, domain: readonly number[]): series.Series[] {
  return range(domain.length - 1).map((k) => {
    const piece = pieceAt(f.domain, domain[k]);
    const [source, a, b] = [f.pieces[piece], f.domain[piece], f.domain[piece + 1]];
    if (a === domain[k] && b === domain[k + 1]) return source;
    const count = series.lengthOf(source);
    const points = range(count).map((j) =>
      toLocal(fromLocal(series.chebyshevPoint(j, count), domain[k], domain[k + 1]), a, b),
    );
    return series.seriesFromValues(packComplex(points.map((t) => series.evaluate(source, t))));
  });
}

function combined(
  f: ChebyshevData,
  other: unknown,
  join: (a: series.Series, b: series.Series) => series.Series,
): ChebyshevFunction {
  const ends = [f.domain[0], f.domain[f.domain.length - 1]];
  const isFunction = typeof other === 'function' && 'pieces' in other;
  const value = isFunction ? undefined : complexNumber(other, 'other');
  const g = value
    ? { domain: ends, field: commonField(value), pieces: [packComplex([value])] }
    : (other as ChebyshevFunction);
  if (g.domain[0] !== ends[0] || g.domain.at(-1) !== ends[1])
    throw invalidArgument('other', `a function on [${ends.join(', ')}]`, [
      g.domain[0],
      g.domain.at(-1),
    ]);
  const domain = [...new Set([...f.domain, ...g.domain])].sort((a, b) => a - b);
  const [left, right] = [refined(f, domain), refined(g, domain)];
  return chebyshevFunction({
    domain,
    field: commonField(f, g),
    pieces: left.map((a, k) => join(a, right[k])),
  });
}

function sumOf(a: series.Series, b: series.Series): series.Series {
  const sum = series.resized(a, Math.max(a.length, b.length) / 2);
  complexAxpy(complex.of(1), b, 'complex', sum);
  return sum;
}

/** Drops the coefficients that are negligible beside the largest of all the pieces. */
export function trimmed(
  pieces: readonly series.Series[],
  tolerance = Number.EPSILON / 64,
): series.Series[] {
  const scale = largest(pieces.map(maxAbs));
  return pieces.map((piece) => series.chopped(piece, scale, tolerance));
}

export function chebyshevFunction<F extends Field>(data: ChebyshevData<F>): ChebyshevFunction<F> {
  const { domain, field, pieces } = data;
  const [first, last] = [domain[0], domain[domain.length - 1]];
  const entry = (z: Complex) => (field === 'real' ? z.re : z) as Entry<F>;
  const withPieces = (changed: readonly series.Series[]) =>
    chebyshevFunction({ domain, field, pieces: changed });
  const evaluate = (x: number) => {
    const slack = 1e-12 * (last - first);
    if (typeof x !== 'number' || !(x >= first - slack && x <= last + slack))
      throw invalidArgument('x', `a number in [${first}, ${last}]`, x);
    const piece = pieceAt(domain, x);
    return entry(series.evaluate(pieces[piece], toLocal(x, domain[piece], domain[piece + 1])));
  };
  const self: ChebyshevFunction<F> = Object.assign(evaluate, {
    domain,
    field,
    pieces,
    degree: largest(pieces.map(series.lengthOf)) - 1,
    derivative: (order = 1): ChebyshevFunction<F> =>
      integerFrom(0, 100)(order, 'order') === 0
        ? self
        : withPieces(
            pieces.map((piece, k) =>
              scaledSeries(series.derivative(piece), 1 / halfWidth(data, k)),
            ),
          ).derivative(order - 1),
    antiderivative: () => {
      let start = complex.of(0);
      return withPieces(
        pieces.map((piece, k) => {
          const result = sumOf(
            scaledSeries(series.antiderivative(piece), halfWidth(data, k)),
            packComplex([start]),
          );
          start = series.evaluate(result, 1);
          return result;
        }),
      );
    },
    integral: () =>
      entry(
        pieces.reduce(
          (total, piece, k) =>
            complex.add(total, complex.mul(halfWidth(data, k), series.integrate(piece))),
          complex.of(0),
        ),
      ),
    inner: (other: ChebyshevFunction) =>
      complex.from(
        combined(data, other, (a, b) => series.product(conjugateInPlace(a.slice()), b)).integral(),
      ),
    norm: () => Math.sqrt(Math.abs(self.inner(self).re)),
    plus: (other: ChebyshevFunction | Scalar) => combined(data, other, sumOf),
    times: (other: ChebyshevFunction | Scalar) =>
      combined(data, other, (a, b) => series.chopped(series.product(a, b))),
    toJSON: () => ({
      domain,
      coefficients: pieces.map(
        (piece) =>
          (field === 'real' ? Array.from(partOf(piece, 0)) : unpackComplex(piece)) as Entry<F>[],
      ),
    }),
  });
  return self;
}

/** The unknowns of a system as one function, which returns their values in order. */
export interface SystemFunction<F extends Field = Field> {
  (x: number): Entry<F>[];
  readonly components: Readonly<Record<string, ChebyshevFunction<F>>>;
  toJSON(): object;
}

/** A ChebyshevFunction for one unknown, and a SystemFunction for several. */
export type SolutionFunction<F extends Field = Field> = ChebyshevFunction<F> | SystemFunction<F>;

export function solutionOf<F extends Field>(
  names: readonly string[],
  parts: readonly ChebyshevFunction<F>[],
): SolutionFunction<F> {
  if (parts.length === 1) return parts[0];
  const components = Object.fromEntries(names.map((name, j) => [name, parts[j]]));
  return Object.assign((x: number) => parts.map((part) => part(x)), {
    components,
    toJSON: () => ({ components }),
  });
}
