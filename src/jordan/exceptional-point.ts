import { norm2 } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { ResolventError, invalidArgument } from '../core/errors.js';
import { range } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import { requireMemory } from '../core/memory.js';
import {
  COMMON_OPTIONS,
  anything,
  complexNumber,
  finiteNumber,
  integerFrom,
  oneOf,
  readFields,
  readOptions,
  required,
} from '../core/options.js';
import { Random } from '../core/random.js';
import type { CommonOptions, Complex, Evidence, Scalar } from '../core/types.js';
import {
  type Family,
  type FamilyParameters,
  type MatrixFamily,
  type MatrixFunctionFamily,
  readFamily,
} from '../equations/family.js';
import { qr } from '../linalg/dense/orthogonal.js';
import { releasing } from '../linalg/factorization.js';
import { Factorizer } from '../linalg/solve.js';
import { chainResiduals, chainWarnings } from './chain.js';
import type { Cluster } from './cluster.js';
import { coalesce, requireCoalescence } from './coalesce.js';
import { type Prescribed, linearize } from './conditions.js';
import { asDenseFamily, asSeriesFamily, fromCoordinates, toCoordinates } from './coordinates.js';
import { determinantCluster } from './implicit-determinant.js';
import { versalCluster } from './versal.js';

/** What `exceptionalPoint` and `nearestDefective` share. */
export interface CoalescenceOptions extends CommonOptions {
  /** A guess of the eigenvalue. The eigenvalues nearest it are the ones that merge. */
  near: Scalar;
  /** The size of the Jordan block, 2 by default. */
  multiplicity?: number;
  /** Fixes the real part of the merged eigenvalue, its imaginary part, or both. */
  prescribe?: { re?: number; im?: number };
}

export interface ExceptionalPointOptions extends CoalescenceOptions {
  /** The parameters that may move. One given as a number stays real. */
  free: string | readonly string[];
  /** By default, Schur forms for a small family, and otherwise bordered factorizations. */
  method?: 'auto' | 'versal' | 'determinant';
}

export interface ExceptionalPointResult<P = FamilyParameters> extends Evidence<{
  method: 'versal' | 'determinant';
  iterations: number;
  factorizations: number;
}> {
  /** All the parameters, with the free ones moved. */
  parameters: P;
  /** The merged eigenvalue. */
  value: Complex;
  /** The unit eigenvector, then the generalized eigenvectors, which are orthogonal to it. */
  chain: Matrix;
  /** How far the free parameters moved, in the Euclidean norm. */
  distance: number;
  /** For each free parameter p, the a in λ ≈ value + a·(p − p*)^(1/multiplicity). */
  splitting: Record<string, Complex>;
  /** An orthonormal basis, over the reals, of the moves that keep the block to first order. */
  tangents: Record<string, Scalar>[];
}

const MAX_MULTIPLICITY = 30;

export const COALESCENCE_OPTIONS = {
  ...COMMON_OPTIONS,
  near: complexNumber,
  multiplicity: integerFrom(2, MAX_MULTIPLICITY),
  prescribe: (value: unknown, name: string): Prescribed =>
    readFields(name, value, { re: finiteNumber, im: finiteNumber }),
};

const OPTIONS = {
  ...COALESCENCE_OPTIONS,
  free: anything,
  method: oneOf('auto', 'versal', 'determinant'),
};

export function requireDenseCluster(order: number, multiplicity: number): void {
  if (multiplicity > order)
    throw invalidArgument(
      'multiplicity',
      `at most the order of the matrix, ${order}`,
      multiplicity,
    );
  requireMemory(200 * order * order, `A Schur form of order ${order}`);
}

function chooseMethod(
  family: Family,
  multiplicity: number,
  asked: ExceptionalPointOptions['method'] = 'auto',
) {
  if (family.hasEigenvalue && asked === 'versal') {
    throw new ResolventError(
      'INVALID_ARGUMENT',
      "The method 'versal' needs a matrix family. For terms in the eigenvalue, use 'determinant'.",
    );
  }
  if (family.hasEigenvalue) return 'determinant';
  const isSmall = family.size <= (multiplicity > 2 ? 400 : 100);
  const method = asked !== 'auto' ? asked : isSmall ? 'versal' : 'determinant';
  if (method === 'versal' || multiplicity > family.size)
    requireDenseCluster(family.size, multiplicity);
  return method;
}

function localGeometry(family: Family, cluster: Cluster, prescribed: Prescribed) {
  const { invariants } = cluster;
  const { gradient } = invariants[invariants.length - 1];
  const named = <T>(values: T[]) =>
    Object.fromEntries(family.free.map((name, j) => [name, values[j]]));
  const firstCoordinates = fromCoordinates(family, range(gradient.rows)).map(complex.re);
  const root = (z: Complex) =>
    invariants.length === 1 ? complex.sqrt(z) : complex.pow(z, 1 / (invariants.length + 1));
  const { normals } = linearize(cluster, prescribed);
  const basis = normals.cols ? qr(normals, { full: true }).Q : Matrix.identity(normals.rows);
  return {
    splitting: named(firstCoordinates.map((row) => root(gradient.get(row, 0)))),
    tangents: range(basis.cols - normals.cols).map((j) =>
      named(fromCoordinates(family, basis.columnsView(normals.cols + j).data)),
    ),
  };
}

/** The parameters nearest the given ones at which eigenvalues merge into one Jordan block. */
export function exceptionalPoint<P extends FamilyParameters>(
  problem: MatrixFamily<P> | MatrixFunctionFamily<P>,
  options: ExceptionalPointOptions,
): ExceptionalPointResult<P> {
  const settings = readOptions('exceptionalPoint', options, OPTIONS);
  const { multiplicity = 2, prescribe: prescribed = {} } = settings;
  const near = required(settings.near, 'The option near', 'a guess of the eigenvalue');
  const family = readFamily(problem, settings.free, near);
  const method = chooseMethod(family, multiplicity, settings.method);
  const [origin, random] = [toCoordinates(family.start), new Random(settings.seed)];
  const [series, dense] = [asSeriesFamily(family, near), asDenseFamily(family)];
  const stats = { factorizations: 0 };
  const counted = (point: Float64Array) => {
    stats.factorizations++;
    return dense(point);
  };
  const outcome = releasing(new Factorizer(), (factorizer) => {
    const setting = { family: series, multiplicity, factorizer, random, stats };
    const first =
      method === 'versal'
        ? versalCluster(counted, origin, near, multiplicity)
        : determinantCluster(setting, origin, near);
    return coalesce(first, { ...settings, origin, prescribed, random });
  });
  const { point, cluster, iterations } = outcome;
  const chain = cluster.chain();
  const residuals = chainResiduals(series.series(point, cluster.value, multiplicity), chain);
  return requireCoalescence(outcome, {
    parameters: family.parametersAt(fromCoordinates(family, point)) as P,
    value: cluster.value,
    chain,
    distance: norm2(point.map((entry, j) => entry - origin[j])),
    ...localGeometry(family, cluster, prescribed),
    residuals,
    warnings: [...outcome.warnings, ...chainWarnings(residuals, settings.tolerance ?? 1e-8)],
    stats: { method, iterations, ...stats },
  });
}
