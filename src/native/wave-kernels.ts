// The kernels of Hill's method and the Evans function. See hill.h, galerkin.h and exterior.h.
import type { Matrix } from '../core/matrix.js';
import type { Scalar } from '../core/types.js';

declare module './kernels.js' {
  interface Kernels {
    exteriorShoot(
      fixed: Matrix,
      positions: Int32Array,
      polynomials: Matrix,
      breaks: Float64Array,
      start: Matrix,
      shift: Scalar,
      tolerance: number,
      u: Float64Array,
    ): number;
    galerkinSpectrum(
      matrices: Matrix,
      unknowns: number,
      count: number,
      reports: Float64Array,
      vectors: Matrix,
    ): boolean;
    hillSpectra(
      terms: Int32Array,
      coefficients: Matrix,
      wavenumber: number,
      modes: number,
      extra: number,
      exponents: Float64Array,
      radius: number,
      reports: Float64Array,
      summaries: Float64Array,
      vectors?: Float64Array,
    ): void;
  }
}
