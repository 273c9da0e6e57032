// The one integrator for a stiff linear part: the fourth-order method of Cox and Matthews,
// "Exponential time differencing for stiff systems".
import { axpy } from '../core/arrays.js';
import { factorial, range } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import { asColumn } from './columns.js';
import { denseProduct } from './products.js';
import { combine, scaled } from './sums.js';

/** exp(a) and its relatives φ₁, φ₂, φ₃, by Taylor series and repeated doubling. */
function exponentials(a: Matrix): Matrix[] {
  const doublings = Math.max(0, Math.ceil(Math.log2(a.norm1())) + 4);
  const small = scaled(2 ** -doublings, a);
  const identity = Matrix.identity(a.rows);
  const tails: Matrix[] = [identity];
  // Horner's rule gives k!·φ_k for descending k.
  for (let k = 11; k >= 1; k--)
    tails.unshift(combine([1, 1 / k], [identity, denseProduct(small, tails[0])]));
  let phi = range(4).map((k) => scaled(1 / factorial(k), tails[k]));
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

const apply = (map: Matrix, x: Float64Array) => denseProduct(map, asColumn(x)).data;

/** Adds `y` to `x` in place. */
function plus(x: Float64Array, y: Float64Array): Float64Array {
  axpy(1, y, x);
  return x;
}

/** The map over one `step` of the real system x′ = generator·x + response·source(x). */
export function exponentialStepper(
  generator: Matrix,
  response: Matrix,
  source: (x: Float64Array) => Float64Array,
  step: number,
): (x: Float64Array) => Float64Array {
  const [whole, half] = [step, step / 2].map((h) => exponentials(scaled(h, generator)));
  const forced = (weights: number[], phi: Matrix[]) =>
    scaled(step, denseProduct(combine(weights, phi.slice(1)), response));
  const halfForced = forced([0.5, 0, 0], half);
  const [first, middle, last] = [
    forced([1, -3, 4], whole),
    forced([0, 2, -4], whole),
    forced([0, -1, 4], whole),
  ];
  return (x) => {
    const [initial, drifted] = [source(x), apply(half[0], x)];
    const a = plus(apply(halfForced, initial), drifted);
    const sourceA = source(a);
    const sourceB = source(plus(apply(halfForced, sourceA), drifted));
    const extrapolated = sourceB.map((value, j) => 2 * value - initial[j]);
    const sourceC = source(plus(apply(half[0], a), apply(halfForced, extrapolated)));
    const parts = [
      apply(first, initial),
      apply(middle, plus(sourceA, sourceB)),
      apply(last, sourceC),
    ];
    return parts.reduce(plus, apply(whole[0], x));
  };
}
