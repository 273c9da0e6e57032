// Elimination in small row-major blocks, where a call to LAPACK would cost more than the work.
// A block starts at `at` in its array, and has `rows` rows of `width` entries.

/** Eliminates the first `count` columns with row pivoting. Multipliers replace the zeros. */
export function eliminate(
  a: Float64Array,
  at: number,
  rows: number,
  width: number,
  count: number,
  pivots: Int32Array,
  pivotsAt: number,
): void {
  for (let k = 0; k < count; k++) {
    const top = at + k * width;
    let best = k;
    for (let i = k + 1, size = Math.abs(a[top + k]); i < rows; i++) {
      const candidate = Math.abs(a[at + i * width + k]);
      if (candidate > size) {
        size = candidate;
        best = i;
      }
    }
    pivots[pivotsAt + k] = best;
    if (best !== k)
      for (let j = k, other = at + best * width; j < width; j++) {
        const kept = a[top + j];
        a[top + j] = a[other + j];
        a[other + j] = kept;
      }
    const inverse = 1 / a[top + k];
    for (let row = top + width, end = at + rows * width; row < end; row += width) {
      const factor = (a[row + k] *= inverse);
      if (factor !== 0) for (let j = k + 1; j < width; j++) a[row + j] -= factor * a[top + j];
    }
  }
}

/** Repeats the row operations of `eliminate` on the vector that starts at `from` in `b`. */
export function applyElimination(
  a: Float64Array,
  at: number,
  rows: number,
  width: number,
  count: number,
  pivots: Int32Array,
  pivotsAt: number,
  b: Float64Array,
  from: number,
): void {
  for (let k = 0; k < count; k++) {
    const other = from + pivots[pivotsAt + k];
    const value = b[other];
    b[other] = b[from + k];
    b[from + k] = value;
    if (value !== 0)
      for (let i = k + 1; i < rows; i++) b[from + i] -= a[at + i * width + k] * value;
  }
}

/** Solves the first `count` rows for the first `count` entries of `x`, which hold the right side. */
export function backSubstitute(
  a: Float64Array,
  at: number,
  width: number,
  count: number,
  x: Float64Array,
): void {
  for (let k = count - 1; k >= 0; k--) {
    const row = at + k * width;
    let value = x[k];
    for (let j = k + 1; j < width; j++) value -= a[row + j] * x[j];
    x[k] = value / a[row + k];
  }
}

/**
 * Makes the first `count` columns triangular by Householder reflections I − τ·v·vᵀ. Each v starts
 * with 1, and its other entries replace the zeros.
 */
export function reflect(
  a: Float64Array,
  at: number,
  rows: number,
  width: number,
  count: number,
  taus: Float64Array,
  tausAt: number,
): void {
  const end = at + rows * width;
  for (let k = 0; k < count; k++) {
    const top = at + k * width;
    let square = 0;
    for (let row = top; row < end; row += width) square += a[row + k] * a[row + k];
    const diagonal = a[top + k] > 0 ? -Math.sqrt(square) : Math.sqrt(square);
    const head = a[top + k] - diagonal;
    const tau = (taus[tausAt + k] = square > 0 ? -head / diagonal : 0);
    if (tau === 0) continue;
    a[top + k] = diagonal;
    for (let row = top + width; row < end; row += width) a[row + k] /= head;
    for (let j = k + 1; j < width; j++) {
      let total = a[top + j];
      for (let row = top + width; row < end; row += width) total += a[row + k] * a[row + j];
      total *= tau;
      a[top + j] -= total;
      for (let row = top + width; row < end; row += width) a[row + j] -= total * a[row + k];
    }
  }
}

/** Applies reflection `k` of `reflect` to the first `rows` entries of `b`. */
export function applyReflection(
  a: Float64Array,
  at: number,
  rows: number,
  width: number,
  k: number,
  tau: number,
  b: Float64Array,
): void {
  let total = b[k];
  for (let i = k + 1; i < rows; i++) total += a[at + i * width + k] * b[i];
  total *= tau;
  b[k] -= total;
  for (let i = k + 1; i < rows; i++) b[i] -= total * a[at + i * width + k];
}
