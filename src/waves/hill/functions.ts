// Eigenvectors in the Fourier or Hermite basis, as functions of the variable.
import { packComplex } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import { finiteNumber } from '../../core/options.js';
import type { Scalar } from '../../core/types.js';
import { fixPhases, normalizeColumns } from '../../linalg/columns.js';
import { denseProduct } from '../../linalg/products.js';
import {
  type ChebyshevFunction,
  type SolutionFunction,
  chebyshevFunction,
  solutionOf,
  trimmed,
} from '../../spectral/chebyshev-function.js';
import { chebyshevPoint, seriesFromValues } from '../../spectral/series.js';
import type { Cell } from './coefficients.js';
import type { Spectrum } from './spectrum.js';

/** Functions that are orthonormal within `half` of `center`. */
export interface Basis {
  center: number;
  half: number;
  /** The greatest wavenumber among them. */
  wavenumber: number;
  /** Their values at a distance from the center. */
  at(x: number): Scalar[];
  /** The exponent with which they repeat. Without it, they vanish outside. */
  exponent?: number;
}

export function fourierBasis({ center, period }: Cell, modes: number, exponent?: number): Basis {
  const wavenumberOf = (j: number) => (exponent ?? 0) + (2 * Math.PI * (j - modes)) / period;
  return {
    center,
    half: period / 2,
    wavenumber: (2 * Math.PI * (modes + 0.5)) / period,
    at: (x) => range(2 * modes + 1).map((j) => complex.polar(period ** -0.5, wavenumberOf(j) * x)),
    exponent,
  };
}

/** The same function, evaluable on the whole line. */
function extended(f: ChebyshevFunction<'complex'>, basis: Basis): ChebyshevFunction<'complex'> {
  const { center, half, exponent } = basis;
  const evaluate = (x: number) => {
    if (finiteNumber(x, 'x') >= center - half && x <= center + half) return f(x);
    if (exponent === undefined) return complex.of(0);
    const shift = 2 * half * Math.round((x - center) / (2 * half));
    const inside = Math.max(center - half, Math.min(center + half, x - shift));
    return complex.mul(f(inside), complex.polar(1, exponent * shift));
  };
  return Object.assign(evaluate, f, {
    derivative: (order?: number) => extended(f.derivative(order), basis),
  });
}

/** The eigenfunctions of the survivors, with unit norm over the span of the basis. */
export function eigenfunctions(
  { vectors, survivors }: Spectrum,
  basis: Basis,
  names: readonly string[],
): SolutionFunction<'complex'>[] {
  if (!vectors || survivors.length === 0) return [];
  const chosen = normalizeColumns(vectors.selectColumns(survivors.map((entry) => entry.column)));
  const size = chosen.rows / names.length;
  const count = Math.ceil(1.15 * basis.wavenumber * basis.half) + 40;
  const table = new Matrix(size, count, 'complex');
  for (let j = 0; j < count; j++)
    table.columnsView(j).data.set(packComplex(basis.at(basis.half * chebyshevPoint(j, count))));
  return survivors.map((_, j) => {
    const byUnknown = new Matrix(names.length, size, 'complex', chosen.columnsView(j).data);
    const values = denseProduct(table, byUnknown, 'T', 'T');
    // So a function that can be real is real.
    fixPhases(new Matrix(count * names.length, 1, 'complex', values.data));
    const parts = names.map((_, unknown) => {
      const pieces = trimmed([seriesFromValues(values.columnsView(unknown).data)]);
      const domain = [basis.center - basis.half, basis.center + basis.half];
      return extended(chebyshevFunction({ domain, field: 'complex', pieces }), basis);
    });
    return solutionOf(names, parts);
  });
}
