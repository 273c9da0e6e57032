// Chooses a scale for each unknown when the user gave none and one is plainly needed.
import { maxAbs } from '../core/arrays.js';
import { Random } from '../core/random.js';
import { nearestPowerOfTwo } from '../linalg/sums.js';
import { measureAccuracy } from './differences.js';
import type { Flow } from './flow.js';

const leastNonzero = (sizes: Float64Array) =>
  sizes.reduce((least, size) => (size === 0 ? least : Math.min(least, Math.abs(size))), Infinity);

/**
 * Small entries may be the tail of a profile, and need nothing. They get a scale of their own only
 * if the map is also nonlinear over distances far below the size of the state. No scale exceeds 1,
 * so a scaled residual bounds the true one.
 */
export async function balance(flow: Flow): Promise<void> {
  const state = flow.reduce(flow.template);
  if (flow.scale || !(maxAbs(state) > 1e3 * leastNonzero(state))) return;
  const map = (u: Float64Array) => flow.advance(u, flow.stepper.parameters);
  const image = await map(state);
  const { length, size } = await measureAccuracy(map, state, image, {
    random: new Random(),
    floor: 0,
  });
  if (length > 1e-4 * size) return;
  const sizes = state.map((entry, i) => Math.max(Math.abs(entry), Math.abs(image[i])));
  const [least, most] = [Math.max(length, leastNonzero(sizes)), maxAbs(sizes)];
  const scales = sizes.map((entry) => nearestPowerOfTwo(Math.max(entry, least) / most));
  flow.scale = flow.expand(scales, new Float64Array(flow.template.length).fill(1));
}
