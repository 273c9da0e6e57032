// Finds the units in which badly scaled data would be well scaled, if there are any.
import { maxAbs } from '../core/arrays.js';
import { asColumn } from '../linalg/columns.js';
import { cgSteps, runSteps } from '../linalg/krylov/linear-solvers.js';

/** Visits each nonzero entry, with the indices of the three scales that multiply it. */
export type ScaledEntries = (
  visit: (size: number, a: number, b: number, c: number) => void,
) => void;

/** No entry of well scaled data exceeds the geometric mean by more than this many bits. */
const HEADROOM = 6;
/** Picks the smallest exponents where the entries leave them free. */
const RIDGE = 1e-6;

/**
 * The binary exponents of `count` scales that bring all the entries nearest 1, in least squares.
 * Negligible entries drag such a fit far off, and then leave others large: nothing is returned.
 */
export function evenExponents(count: number, entries: ScaledEntries): Float64Array | undefined {
  const spread = (into: Float64Array, amount: number, a: number, b: number, c: number) => {
    into[a] += amount;
    into[b] += amount;
    into[c] += amount;
  };
  const [side, degrees] = [new Float64Array(count), new Float64Array(count).fill(RIDGE)];
  entries((size, a, b, c) => {
    spread(side, -Math.log2(size), a, b, c);
    spread(degrees, 1, a, b, c);
  });
  if (maxAbs(side) === 0) return side;
  const exponents = runSteps(
    cgSteps(asColumn(side), { tolerance: 1e-6, maxIterations: 200 }),
    ({ data }) => {
      const image = data.map((entry) => RIDGE * entry);
      entries((_, a, b, c) => spread(image, data[a] + data[b] + data[c], a, b, c));
      return asColumn(image);
    },
    ({ data }) => asColumn(data.map((entry, i) => entry / degrees[i])),
  ).x.data;
  let highest = 0;
  entries((size, a, b, c) => {
    highest = Math.max(highest, Math.log2(size) + exponents[a] + exponents[b] + exponents[c]);
  });
  return highest <= HEADROOM ? exponents.map(Math.round) : undefined;
}
