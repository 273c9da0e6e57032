import { interleave, norm2 } from '../core/arrays.js';
import { type MatrixLike, asSquare } from '../core/matrix-input.js';
import { Matrix } from '../core/matrix.js';
import { requireMemory } from '../core/memory.js';
import { oneOf, readOptions, required } from '../core/options.js';
import { Random } from '../core/random.js';
import type { Complex, Evidence, Field } from '../core/types.js';
import { denseProduct } from '../linalg/products.js';
import { combine, scaled } from '../linalg/sums.js';
import { chainResiduals, chainWarnings, shiftedSeries } from './chain.js';
import { coalesce, requireCoalescence } from './coalesce.js';
import {
  COALESCENCE_OPTIONS,
  type CoalescenceOptions,
  requireDenseCluster,
} from './exceptional-point.js';
import { type DenseFamily, versalCluster } from './versal.js';

export interface NearestDefectiveOptions extends CoalescenceOptions {
  /** The field of the perturbation. By default, that of A. */
  field?: Field;
}

export interface NearestDefectiveResult extends Evidence<{ iterations: number }> {
  /** The defective matrix. */
  matrix: Matrix;
  /** `matrix` − A, with the digits that rounding the sum loses. */
  perturbation: Matrix;
  /** The Frobenius norm of the perturbation. */
  distance: number;
  /** The merged eigenvalue. */
  value: Complex;
  /** The unit eigenvector, then the generalized eigenvectors, which are orthogonal to it. */
  chain: Matrix;
}

const OPTIONS = { ...COALESCENCE_OPTIONS, field: oneOf('real', 'complex') };

/** A + E, where the coordinates are the data of E. */
function freeEntries(a: Matrix, field: Field): DenseFamily {
  const asMatrix = (point: Float64Array) => new Matrix(a.rows, a.rows, field, point);
  const project = (left: Matrix, right: Matrix) => ({
    along: (step: Float64Array) => denseProduct(left, denseProduct(asMatrix(step), right)),
    gradient: (weights: Matrix) => {
      const slopes = denseProduct(denseProduct(right, weights), left).transpose().over('complex');
      if (field === 'real') return new Matrix(a.rows ** 2, 1, 'complex', slopes.data);
      // The slope in the imaginary part of an entry is i times that in its real part.
      const turned = scaled({ re: 0, im: 1 }, slopes);
      const re = interleave(slopes.realPart().data, turned.realPart().data);
      const im = interleave(slopes.imaginaryPart().data, turned.imaginaryPart().data);
      return new Matrix(re.length, 1, 'complex', interleave(re, im));
    },
  });
  return (point) => {
    const matrix = combine([1, 1], [a, asMatrix(point)]);
    const weight = Math.max(a.norm1(), matrix.norm1());
    return { matrix, weight, staysReal: matrix.field === 'real', project };
  };
}

/** The locally nearest matrix in which the eigenvalues nearest `near` form one Jordan block. */
export function nearestDefective(
  A: MatrixLike,
  options: NearestDefectiveOptions,
): NearestDefectiveResult {
  const settings = readOptions('nearestDefective', options, OPTIONS);
  const input = asSquare(A, 'A');
  const { multiplicity = 2, prescribe: prescribed = {}, field = input.field } = settings;
  const near = required(settings.near, 'The option near', 'a guess of the eigenvalue');
  const n = input.rows;
  if (multiplicity > n) requireDenseCluster(n, multiplicity);
  requireMemory((600 + 200 * multiplicity) * n * n, `nearestDefective at order ${n}`);
  const family = freeEntries(input.toDense(), field);
  const origin = new Matrix(n, n, field).data;
  const search = { ...settings, origin, prescribed, random: new Random(settings.seed) };
  const outcome = coalesce(versalCluster(family, origin, near, multiplicity), search);
  const { point, cluster, iterations } = outcome;
  const [{ matrix, weight }, chain] = [family(point), cluster.chain()];
  const residuals = chainResiduals(shiftedSeries(matrix, weight, cluster.value), chain);
  return requireCoalescence(outcome, {
    matrix,
    perturbation: new Matrix(n, n, field, point),
    distance: norm2(point),
    value: cluster.value,
    chain,
    residuals,
    warnings: [...outcome.warnings, ...chainWarnings(residuals, settings.tolerance ?? 1e-8)],
    stats: { iterations },
  });
}
