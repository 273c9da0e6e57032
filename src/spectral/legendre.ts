// The Legendre polynomials, and their integrals.

/** The polynomials of degree 0 to `degree` at `t`. */
export function legendreValues(degree: number, t: number): Float64Array {
  const values = new Float64Array(degree + 1);
  values[0] = 1;
  for (let k = 1; k <= degree; k++)
    values[k] = ((2 * k - 1) * t * values[k - 1] - (k > 1 ? (k - 1) * values[k - 2] : 0)) / k;
  return values;
}

/** An integral of polynomial `k`, from the values of all. From k = 1 on, it vanishes at ±1. */
export const legendreIntegral = (values: Float64Array, k: number): number =>
  (values[k + 1] - (k > 0 ? values[k - 1] : 0)) / (2 * k + 1);
