// Regular pencils: by reduction to a standard problem where that is as accurate, otherwise by QZ.
import { unpackComplex } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { hasCode } from '../../core/errors.js';
import { indicesWhere, largest } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import { native } from '../../native/addon.js';
import { normalizeColumns } from '../columns.js';
import { denseProduct, inner } from '../products.js';
import { addScaled, scaleColumns } from '../sums.js';
import { type Eigensystem, measure, sortPairs, stableResidual } from './eigensystem.js';
import { nullSpace } from './orthogonal.js';
import { DenseLU } from './triangular.js';

/** Below this order, QZ takes too little time to be worth avoiding. */
const REDUCTION_ORDER = 24;
const REDUCTION_CONDITION = 1e8;

function emptyPairs(n: number) {
  return {
    packed: new Float64Array(2 * n),
    right: new Matrix(n, n, 'complex'),
    left: new Matrix(n, n, 'complex'),
  };
}

/** One Newton step on all the eigenpairs at once, which the left vectors make two products. */
function refine(a: Matrix, b: Matrix, system: Eigensystem): Eigensystem {
  const { values, right, left } = system;
  const bx = denseProduct(b, right);
  const residual = addScaled(denseProduct(a, right), -1, scaleColumns(bx, values));
  const dual = scaleColumns(
    left,
    values.map((_, j) =>
      complex.conj(complex.div(1, inner(left.columnsView(j), bx.columnsView(j)))),
    ),
  );
  const error = denseProduct(dual, residual, 'C').over('complex');
  const improved = values.map((value, j) => complex.add(value, error.get(j, j)));
  const step = Matrix.fromFunction(
    a.rows,
    a.rows,
    (i, j) => {
      const entry = complex.div(error.get(i, j), complex.sub(values[j], values[i]));
      // Vectors of a cluster are left as they are, since first-order theory fails there.
      return i === j ? 1 : Math.abs(entry.re) + Math.abs(entry.im) < 1e-6 ? entry : 0;
    },
    'complex',
  );
  const vectors = denseProduct(right, step).over('complex');
  if (a.field === 'real') {
    values.forEach((value, j) => {
      if (value.im === 0) {
        improved[j].im = 0;
        vectors.setBlock(0, j, vectors.columnsView(j).realPart());
      } else if (j > 0 && complex.distance(values[j - 1], complex.conj(value)) === 0) {
        improved[j] = complex.conj(improved[j - 1]);
        vectors.setBlock(0, j, vectors.columnsView(j - 1).conjugate());
      }
    });
  }
  if (!improved.every(complex.isFinite)) return system;
  normalizeColumns(vectors);
  return sortPairs(measure(a, b, { ...system, values: improved, right: vectors }));
}

/** Solves B⁻¹A, and returns nothing unless the backward errors are as small as QZ would give. */
function byReduction(a: Matrix, b: Matrix, factor: DenseLU): Eigensystem | undefined {
  const { packed, right, left } = emptyPairs(a.rows);
  native()[a.field].standardEigen(factor.applyInverse(a), true, packed, right, left);
  const adjointVectors = normalizeColumns(factor.applyInverse(left, 'C')).over('complex');
  const isStable = (system: Eigensystem) => largest(system.residuals) <= stableResidual(a.rows);
  const system = measure(a, b, {
    values: unpackComplex(packed),
    right,
    left: adjointVectors,
    method: 'reduction',
  });
  if (isStable(system)) return system;
  const refined = refine(a, b, system);
  return isStable(refined) ? refined : undefined;
}

function byQz(a: Matrix, b: Matrix, blocked: boolean): Eigensystem {
  const { packed, right, left } = emptyPairs(a.rows);
  try {
    native()[a.field].generalizedEigen(a, b, blocked, packed, right, left);
    const system = measure(a, b, { values: unpackComplex(packed), right, left, method: 'qz' });
    if (!blocked || largest(system.residuals) < 1e-11) return system;
  } catch (error) {
    if (!blocked || !hasCode(error, 'NO_CONVERGENCE', 'NOT_FINITE')) throw error;
  }
  // The blocked routine is faster, but in some LAPACK releases less reliable.
  return byQz(a, b, false);
}

/** Rounding scatters a defective infinite eigenvalue into large finite ones. This restores them. */
function restoreInfinite(a: Matrix, b: Matrix, system: Eigensystem): Eigensystem {
  const unit = a.norm1() / b.norm1();
  const scattered = indicesWhere(system.values, (value, j) => {
    const distance = unit / complex.abs(value);
    return distance > 0 && distance < Math.min(1e-3, system.conditions[j] * stableResidual(a.rows));
  });
  if (scattered.length === 0) return system;
  const kernels = [nullSpace(b), nullSpace(b.adjoint())];
  if (kernels[0].cols === 0 || kernels[1].cols === 0) return system;
  for (const j of scattered) {
    const projections = [system.right, system.left].map((vectors, side) =>
      denseProduct(kernels[side], denseProduct(kernels[side], vectors.columnsView(j), 'C')),
    );
    if (projections.some((vector) => vector.normFrobenius() < 0.99)) continue;
    system.values[j] = complex.of(Infinity);
    system.right.setBlock(0, j, normalizeColumns(projections[0]));
    system.left.setBlock(0, j, normalizeColumns(projections[1]));
  }
  return sortPairs(measure(a, b, system));
}

/** `a` and `b` are over one field. */
export function regularEigensystem(a: Matrix, b: Matrix, factor = new DenseLU(b)): Eigensystem {
  const condition = factor.condition();
  const reduced =
    a.rows >= REDUCTION_ORDER && condition < REDUCTION_CONDITION && byReduction(a, b, factor);
  if (reduced) return reduced;
  const system = byQz(a, b, a.rows > 100);
  return condition < 1e12 ? system : restoreInfinite(a, b, system);
}
