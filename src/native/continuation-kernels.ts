// The kernels of collocation and of Floquet multipliers. See collocation.h and floquet.h.
import type { Matrix } from '../core/matrix.js';

declare module './kernels.js' {
  interface Kernels {
    factorCollocation(
      breaks: Float64Array,
      scales: Float64Array,
      first: Matrix,
      inner: Matrix,
      last: Matrix,
      slopes: Matrix,
      conditions: Matrix,
    ): Handle;
    solveCollocation(factors: Handle, b: Float64Array, x: Float64Array): void;
    collocationSign(factors: Handle): number;
    transfersAcrossFlow(
      gauss: Matrix,
      radau: Matrix,
      degrees: Int32Array,
      counts: Int32Array,
      jacobians: Matrix,
      flows: Matrix,
      across: Matrix,
    ): number;
    productEigenvalues(factors: Matrix, logarithms: Float64Array, phases: Float64Array): void;
  }
}
