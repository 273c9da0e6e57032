// The nearest singularity of the pointwise Green's function.
import * as complex from '../../core/complex.js';
import { Matrix } from '../../core/matrix.js';
import {
  COMMON_OPTIONS,
  complexNumber,
  interval,
  readOptions,
  required,
} from '../../core/options.js';
import type { CommonOptions, Complex, Evidence, Pair, Scalar, Warning } from '../../core/types.js';
import type { OperatorProblem } from '../../equations/operator.js';
import { singularValues } from '../../linalg/dense/orthogonal.js';
import { combine } from '../../linalg/sums.js';
import type { SolutionFunction } from '../../spectral/chebyshev-function.js';
import { windowWarnings } from '../far-field.js';
import { readLineOperator } from '../line-operator.js';
import { isLocalized, modeFunction, modeResidual } from './modes.js';
import { type LinePencil, linePencil, squareOf } from './pencil.js';
import { Search, type Singularity } from './restarts.js';
import { approachFromRight } from './splitting.js';

export interface PointwiseSpectrumOptions extends CommonOptions {
  /** The singularity nearest to this point is found, on the sheet reached from the far right. */
  near: Scalar;
  /** The interval outside which the coefficients are taken as constant. */
  window?: Pair;
}

export interface PointwiseSpectrumResult extends Evidence<{
  restarts: number;
  iterations: number;
  elements: number;
  window: readonly [number, number];
}> {
  value: Complex;
  /** A pole is an eigenvalue if its mode decays at both ends, and a resonance if not. */
  kind: 'eigenvalue' | 'resonance' | 'branch-point';
  /** `value` alone, to go with `residuals`. */
  values: Complex[];
  /** An estimate of the absolute error of `value`. */
  error: number;
  /** At a branch point, the double root ν of the solutions exp(νx) of the far field. */
  exponent?: Complex;
  /** The mode of an eigenvalue or a resonance, on the window. Empty at a branch point. */
  functions: SolutionFunction<'complex'>[];
}

const OPTIONS = { ...COMMON_OPTIONS, near: complexNumber, window: interval };

/** How far the limit of A at `value` is from having the exponent `nu`, at the end where it is nearest. */
export function exponentResidual(pencil: LinePencil, value: Complex, nu: Complex): number {
  const identity = Matrix.identity(pencil.size);
  const residuals = pencil.ends.map((end) => {
    const limit = squareOf(end.at(value));
    const sizes = singularValues(combine([1, complex.neg(nu)], [limit, identity]));
    return sizes[sizes.length - 1] / (limit.norm1() || 1);
  });
  return Math.min(...residuals);
}

export function accuracyWarnings(value: Complex, error: number, limit: number): Warning[] {
  if (error <= limit) return [];
  const message = `The value ${complex.format(value)} moved by ${error.toExponential(1)} when the discretization was refined. It may be a multiple eigenvalue, or the coefficients may settle too slowly for it.`;
  return [{ code: 'INACCURATE', message }];
}

type Finding = Omit<PointwiseSpectrumResult, 'values' | 'stats' | 'warnings'> &
  Pick<Singularity, 'grid'>;

function classify(search: Search, found: Singularity): Finding {
  const { value, pinch, grid, error } = found;
  if (pinch) {
    const residuals = [exponentResidual(grid.pencil, value, pinch)];
    return { value, kind: 'branch-point', exponent: pinch, functions: [], error, residuals, grid };
  }
  const fine = search.recomputed(found);
  const hasWidth = fine.grid.halfWidth(0) > 0;
  return {
    value: fine.value,
    kind: isLocalized(fine) ? 'eigenvalue' : 'resonance',
    functions: hasWidth ? [modeFunction(fine)] : [],
    error: complex.distance(fine.value, value) + fine.error,
    residuals: [modeResidual(fine)],
    grid: fine.grid,
  };
}

/** The singularity of the pointwise Green's function that is nearest to `near`, and its kind. */
export function pointwiseSpectrum(
  problem: OperatorProblem,
  options: PointwiseSpectrumOptions,
): PointwiseSpectrumResult {
  const settings = readOptions('pointwiseSpectrum', options, OPTIONS);
  const near = required(
    settings.near,
    'The option near',
    'a point to the right of the spectrum of interest',
  );
  const pencil = linePencil(readLineOperator(problem, 'pointwiseSpectrum'), complex.abs(near));
  const search = new Search(pencil, settings);
  const [nearest] = search.nearest(near, approachFromRight(pencil, near));
  const { grid, ...finding } = classify(search, nearest);
  const { value, error } = finding;
  const scale = Math.max(pencil.unit, complex.abs(value));
  return {
    ...finding,
    values: [value],
    warnings: [
      ...windowWarnings(pencil.system, settings.window),
      ...accuracyWarnings(value, error, Math.max(1e-7, settings.tolerance ?? 0) * scale),
    ],
    stats: {
      ...search.stats,
      elements: grid.elements,
      window: [grid.mesh[0], grid.mesh[grid.elements]],
    },
  };
}
