// The signs that a mode belongs to the integrator and not to the equations.
import { norm2 } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { range } from '../core/lists.js';
import type { Complex } from '../core/types.js';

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
  const measures = strides.map((s) => (state.length >= 12 * s ? roughness(state, s) : Infinity));
  const least = Math.min(...measures);
  return least < 0.1 ? strides.find((_, j) => measures[j] <= least) : undefined;
}

/** `vector` is interleaved complex. `state` shows how the unknowns lie on the grid. */
export function looksSpurious(
  multiplier: Complex,
  vector: Float64Array,
  state: Float64Array,
  components?: number,
): boolean {
  // The flow of a differential equation cannot reverse a mode.
  if (multiplier.re < 0 && Math.abs(multiplier.im) <= 1e-4 * complex.abs(multiplier)) return true;
  const stride = components ?? gridStride(state);
  if (stride === undefined || state.length < 12 * stride) return false;
  return roughness(vector, 2 * stride) > 0.7;
}
