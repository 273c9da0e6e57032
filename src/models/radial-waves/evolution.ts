// Evolves f = r^((d−1)/2)·φ in retarded time u = t − r and x = 1/r, where it satisfies
// 2f_ux + (x²f_x)_x − qf + source = 0. Infinity is at x = 0, and needs no condition.
import { axpy, maxAbs } from '../../core/arrays.js';
import { range, sum } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import { DenseLU } from '../../linalg/dense/triangular.js';
import { denseProduct } from '../../linalg/products.js';
import { combine, scaleRowsAndColumns, scaled } from '../../linalg/sums.js';
import type { RadialEquation } from './equation.js';

/** exp(a) and its relatives φ₁, φ₂, φ₃, by Taylor series and repeated doubling. */
function exponentials(a: Matrix): Matrix[] {
  const doublings = Math.max(0, Math.ceil(Math.log2(a.norm1())) + 4);
  const small = scaled(2 ** -doublings, a);
  const identity = Matrix.identity(a.rows);
  const tails: Matrix[] = [identity];
  // Horner's rule gives k!·φ_k for descending k.
  for (let k = 11; k >= 1; k--)
    tails.unshift(combine([1, 1 / k], [identity, denseProduct(small, tails[0])]));
  let phi = [1, 1, 2, 6].map((factorial, k) => scaled(1 / factorial, tails[k]));
  for (let doubling = 0; doubling < doublings; doubling++) {
    const grown = phi.map((part) => denseProduct(phi[0], part));
    phi = [
      grown[0],
      combine([1 / 2, 1 / 2], [grown[1], phi[1]]),
      combine([1 / 4, 1 / 4, 1 / 4], [grown[2], phi[1], phi[2]]),
      combine([1 / 8, 1 / 16, 1 / 8, 1 / 8], [grown[3], phi[1], phi[2], phi[3]]),
    ];
  }
  return phi;
}

/** Chebyshev collocation in x, and the fourth-order exponential integrator of Cox and Matthews in u. */
export class Evolution {
  /** The Chebyshev points but x = 1, where f vanishes. */
  readonly points: number[];
  /** The matrix of the free equation, f_u = generator·f. */
  readonly generator: Matrix;
  /** What a source adds to f_u. */
  readonly response: Matrix;
  readonly step: number;
  readonly #equation: RadialEquation;
  readonly #derivative: Matrix;
  readonly #maps: Record<'whole' | 'half' | 'halfForced' | 'first' | 'middle' | 'last', Matrix>;

  constructor(equation: RadialEquation, degree: number, step: number) {
    const all = range(degree + 1).map((j) => Math.sin((Math.PI * j) / (2 * degree)) ** 2);
    const weight = (j: number) => (-1) ** j * (j === 0 || j === degree ? 0.5 : 1);
    const apart = (i: number, j: number) =>
      i === j ? 0 : weight(j) / weight(i) / (all[i] - all[j]);
    const d = Matrix.fromFunction(degree + 1, degree + 1, (i, j) =>
      i === j ? -sum(all.map((_, k) => apart(i, k))) : apart(i, j),
    );
    const inner = (a: Matrix) => a.block(0, 0, degree, degree);
    const spatial = combine(
      [1, 2, -equation.barrier],
      [
        scaleRowsAndColumns(
          denseProduct(d, d),
          all.map((x) => x * x),
        ),
        scaleRowsAndColumns(d, all),
        Matrix.identity(degree + 1),
      ],
    );
    const integral = scaled(-0.5, new DenseLU(inner(d)).applyInverse(Matrix.identity(degree)));
    this.points = all.slice(0, degree);
    this.generator = denseProduct(integral, inner(spatial));
    this.response = integral;
    this.step = step;
    this.#equation = equation;
    this.#derivative = inner(d);
    const [whole, half] = [step, step / 2].map((h) => exponentials(scaled(h, this.generator)));
    const forced = (weights: number[], phi: Matrix[]) =>
      scaled(step, denseProduct(combine(weights, phi.slice(1)), integral));
    this.#maps = {
      whole: whole[0],
      half: half[0],
      halfForced: forced([0.5, 0, 0], half),
      first: forced([1, -3, 4], whole),
      middle: forced([0, 2, -4], whole),
      last: forced([0, -1, 4], whole),
    };
  }

  #source(f: Float64Array): Float64Array {
    const { dimension } = this.#equation;
    return f.map((value, j) => {
      const x = this.points[j] || 1e-12;
      const decay = x ** ((dimension - 1) / 2);
      return this.#equation.force(1 / x, value * decay) / (decay * x * x);
    });
  }

  advance(f: Float64Array): Float64Array {
    const { whole, half, halfForced, first, middle, last } = this.#maps;
    const apply = (map: Matrix, x: Float64Array) =>
      denseProduct(map, new Matrix(x.length, 1, 'real', x)).data;
    const plus = (x: Float64Array, y: Float64Array) => (axpy(1, y, x), x);
    const [source, drifted] = [this.#source(f), apply(half, f)];
    const a = plus(apply(halfForced, source), drifted);
    const sourceA = this.#source(a);
    const sourceB = this.#source(plus(apply(halfForced, sourceA), drifted));
    const sourceC = this.#source(
      plus(
        apply(half, a),
        apply(
          halfForced,
          sourceB.map((value, j) => 2 * value - source[j]),
        ),
      ),
    );
    return [
      apply(first, source),
      apply(middle, plus(sourceA, sourceB)),
      apply(last, sourceC),
    ].reduce(plus, apply(whole, f));
  }

  /** ∫ x²f_x² + qf² dx, twice the energy that f would have in the free equation. */
  freeEnergy(f: Float64Array): number {
    const slope = denseProduct(this.#derivative, new Matrix(f.length, 1, 'real', f)).data;
    const density = (x: number, j: number) =>
      ((x * slope[j]) ** 2 + this.#equation.barrier * f[j] ** 2) * Math.sqrt(x * (1 - x));
    return (sum(this.points.map(density)) * Math.PI) / f.length;
  }

  /**
   * Whether the data blow up, or nothing if that is undecided by `duration`. Below 0.4 of the free
   * energy of the ground state, a solution is trapped in the potential well, and disperses.
   */
  blowsUp(start: Float64Array, groundState: Float64Array, duration: number): boolean | undefined {
    const [safe, huge] = [
      0.4 * this.freeEnergy(groundState),
      100 * Math.max(maxAbs(start), maxAbs(groundState)),
    ];
    for (let f = start, count = 0; count * this.step < duration; count++, f = this.advance(f)) {
      if (!(maxAbs(f) < huge)) return true;
      if (count % 10 === 0 && this.freeEnergy(f) < safe) return false;
    }
    return undefined;
  }
}
