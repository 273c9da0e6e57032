// Derivatives of a noisy map, with a step chosen from its measured noise and curvature.
import { norm2 } from '../core/arrays.js';

export type VectorMap = (x: Float64Array) => Promise<Float64Array>;

export interface Accuracy {
  /** The norm of the error in one evaluation, at the distance of a difference step. */
  noise: number;
  /** The same at the state itself, which is less if the state is nearly zero. */
  noiseAtState: number;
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

/** ‖x − y‖ over the entries of `x`, with no copy of a large state unless its square is out of range. */
export function distance(x: Float64Array, y: Float64Array): number {
  let total = 0;
  for (let i = 0; i < x.length; i++) total += (x[i] - y[i]) * (x[i] - y[i]);
  return total > 1e-280 && total < 1e280 ? Math.sqrt(total) : norm2(mix(1, x, -1, y));
}

/** Forward differences lose half the digits, which a noisy map cannot spare. */
export const isNoisy = ({ noise, length }: Accuracy): boolean => noise > 1e-11 * length;

/** The expected error of a derivative along a unit vector. */
export const derivativeError = (accuracy: Accuracy): number =>
  2 * (accuracy.noise / accuracy.length) ** (isNoisy(accuracy) ? 2 / 3 : 1 / 2);

/** The step at which noise and truncation spoil a difference equally. */
export const differenceStep = ({ noise, length }: Accuracy, isCentral: boolean): number =>
  length * (noise / length) ** (isCentral ? 1 / 3 : 1 / 2);

/** The derivative at `x`, whose image is `image`, along a unit vector. */
export async function differentiate(
  map: VectorMap,
  x: Float64Array,
  image: Float64Array,
  direction: Float64Array,
  accuracy: Accuracy,
  isCentral = isNoisy(accuracy),
): Promise<Float64Array> {
  const h = differenceStep(accuracy, isNoisy(accuracy));
  const at = (t: number) => map(mix(1, x, t, direction));
  const [ahead, behind] = await Promise.all([at(h), isCentral ? at(-h) : image]);
  const width = isCentral ? 2 * h : h;
  for (let i = 0; i < ahead.length; i++) ahead[i] = (ahead[i] - behind[i]) / width;
  return ahead;
}
