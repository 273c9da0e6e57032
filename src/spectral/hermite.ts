// The orthonormal Hermite functions.

/** Functions 0 … count − 1 at `x`. The Gaussian is applied late, so that it does not underflow. */
export function hermiteFunctions(count: number, x: number): Float64Array {
  const values = new Float64Array(count);
  let [previous, current, exponent] = [0, Math.PI ** -0.25, (-x * x) / 2];
  for (let n = 0; n < count; n++) {
    values[n] = current * Math.exp(exponent);
    const next = Math.sqrt(2 / (n + 1)) * x * current - Math.sqrt(n / (n + 1)) * previous;
    const shrink = Math.abs(next) > 1e30 ? 1e-30 : 1;
    [previous, current] = [current * shrink, next * shrink];
    exponent -= Math.log(shrink);
  }
  return values;
}

/** The derivatives of all but the last of the functions, from their values at one point. */
export const hermiteDerivatives = (values: Float64Array): Float64Array =>
  values
    .subarray(1)
    .map((next, n) => Math.sqrt(n / 2) * (n ? values[n - 1] : 0) - Math.sqrt((n + 1) / 2) * next);

/** Beyond this distance the first `count` functions are negligible. */
export const hermiteExtent = (count: number): number => Math.sqrt(2 * count + 1) + 7;
