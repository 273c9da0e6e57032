// The signs that a mode belongs to the integrator and not to the equations.
import { norm2 } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { range } from '../core/lists.js';
import type { Matrix } from '../core/matrix.js';
import type { Complex } from '../core/types.js';

/** With fewer nodes, roughness says nothing. */
const LEAST_NODES = 12;

/** ‖second difference‖ / (4‖v‖) between entries `stride` apart: 1 for a sawtooth, 0 for a line. */
function roughness(v: Float64Array, stride: number): number {
  let total = 0;
  for (let i = stride; i + stride < v.length; i++) {
    total += (v[i - stride] - 2 * v[i] + v[i + stride]) ** 2;
  }
  return Math.sqrt(total) / (4 * norm2(v));
}

/** The least spacing of entries at which the state is smooth, if it looks like a grid at all. */
function gridStride(state: Float64Array): number | undefined {
  if (norm2(state) === 0) return 1;
  const strides = range(8).map((j) => j + 1);
  const measures = strides.map((s) =>
    state.length >= LEAST_NODES * s ? roughness(state, s) : Infinity,
  );
  const least = Math.min(...measures);
  return least < 0.1 ? strides.find((_, j) => measures[j] <= least) : undefined;
}

/** Which modes look spurious. `state` shows how the unknowns lie on the grid. */
export function lookSpurious(
  multipliers: Complex[],
  vectors: Matrix<'complex'>,
  state: Float64Array,
  components?: number,
): boolean[] {
  const stride = components ?? gridStride(state);
  const isGrid = stride !== undefined && state.length >= LEAST_NODES * stride;
  return multipliers.map((multiplier, j) => {
    // The flow of a differential equation cannot reverse a mode.
    if (multiplier.re < 0 && Math.abs(multiplier.im) <= 1e-4 * complex.abs(multiplier)) return true;
    return isGrid && roughness(vectors.columnsView(j).data, 2 * stride) > 0.7;
  });
}
