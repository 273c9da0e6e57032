// Derivatives of a noisy map, with a step chosen from its measured noise and curvature.
import { norm2 } from '../core/arrays.js';
import { hasCode } from '../core/errors.js';
import type { Random } from '../core/random.js';

export type VectorMap = (x: Float64Array) => Promise<Float64Array>;

export interface Accuracy {
  /** The norm of the error in one evaluation. */
  noise: number;
  /** The distance over which the derivative changes by about 1. */
  length: number;
  /** The norm of the state at which these were measured. */
  size: number;
}

/** a·x + b·y */
export function mix(a: number, x: Float64Array, b: number, y: Float64Array): Float64Array {
  const result = new Float64Array(x.length);
  for (let i = 0; i < x.length; i++) result[i] = a * x[i] + b * y[i];
  return result;
}

/** Forward differences lose half the digits, which a noisy map cannot spare. */
export const isNoisy = ({ noise, length }: Accuracy): boolean => noise > 1e-11 * length;

/** The expected error of a derivative along a unit vector. */
export const derivativeError = (accuracy: Accuracy): number =>
  2 * (accuracy.noise / accuracy.length) ** (isNoisy(accuracy) ? 2 / 3 : 1 / 2);

export const differenceStep = (accuracy: Accuracy): number =>
  accuracy.length * (accuracy.noise / accuracy.length) ** (isNoisy(accuracy) ? 1 / 3 : 1 / 2);

/** The derivative at `x`, whose image is `image`, along a unit vector. */
export async function differentiate(
  map: VectorMap,
  x: Float64Array,
  image: Float64Array,
  direction: Float64Array,
  accuracy: Accuracy,
): Promise<Float64Array> {
  const h = differenceStep(accuracy);
  const at = (t: number) => map(mix(1, x, t, direction));
  const isCentral = isNoisy(accuracy);
  const [ahead, behind] = await Promise.all([at(h), isCentral ? at(-h) : image]);
  const width = isCentral ? 2 * h : h;
  for (let i = 0; i < ahead.length; i++) ahead[i] = (ahead[i] - behind[i]) / width;
  return ahead;
}

/** First and second differences. Uneven spacing keeps rounding errors from cancelling. */
async function probe(map: VectorMap, x: Float64Array, image: Float64Array, step: Float64Array) {
  const ratio = 0.618;
  const ends = await Promise.all([1, -ratio].map((t) => map(mix(1, x, t, step))));
  const [ahead, behind] = ends.map((end) => mix(1, end, -1, image));
  return { first: norm2(ahead), second: norm2(mix(ratio, ahead, 1, behind)) / 2 };
}

/** Widens a tiny step until the change that it makes stands clear of the noise. */
async function measureNoise(
  map: VectorMap,
  x: Float64Array,
  image: Float64Array,
  way: Float64Array,
) {
  let noise = 0;
  for (let h = 1e-8; h < 1e-3; h *= 30) {
    const { first, second } = await probe(map, x, image, mix(h, way, 0, way));
    const hasLevelled = noise > 0 && second < 5 * noise;
    noise = Math.max(noise, second);
    if (hasLevelled || second < 0.01 * first) break;
  }
  return noise;
}

/** The length scale of the curvature. A step that repeatably blows the map up is too long. */
async function measureLength(
  map: VectorMap,
  x: Float64Array,
  image: Float64Array,
  way: Float64Array,
  noise: number,
  longest: number,
): Promise<number> {
  for (let retries = 0; ; retries++, longest /= 1e4) {
    const h = Math.min(10 * Math.sqrt(noise * longest), 0.03 * longest);
    const attempt = () => probe(map, x, image, mix(h, way, 0, way));
    try {
      const { second } = await attempt();
      return second > 10 * noise ? Math.min(longest, (h * h) / (4 * second)) : longest;
    } catch (error) {
      if (retries === 3 || !hasCode(error, 'SIMULATOR_NOT_FINITE')) throw error;
      const repeats = await attempt().then(
        () => false,
        () => true,
      );
      if (!repeats) throw error;
    }
  }
}

/** `floor` is the least size that the state is taken to have. */
export async function measureAccuracy(
  map: VectorMap,
  x: Float64Array,
  image: Float64Array,
  { random, floor, stated }: { random: Random; floor: number; stated?: number },
): Promise<Accuracy> {
  const size = Math.max(norm2(x), norm2(image), floor) || 1;
  const root = Math.sqrt(x.length);
  const signs = x.map(() => (random.uniform() < 0.5 ? -1 : 1) * (0.5 + random.uniform()));
  // Each entry moves in proportion to its size, so that small ones do not pass curvature as noise.
  const least = (size > Math.max(norm2(x), norm2(image)) ? size : 1e-9 * size) / root;
  const way = signs.map((sign, i) => sign * Math.max(Math.abs(x[i]), Math.abs(image[i]), least));
  const measured = stated ?? (await measureNoise(map, x, image, way));
  const noise = Math.max(measured, Number.EPSILON * size);
  const length = await measureLength(
    map,
    x,
    image,
    mix(1 / root, signs, 0, signs),
    noise,
    Math.max(size, 1),
  );
  return { noise, length: Math.max(length, 100 * noise), size };
}
