// Turns estimates into verified eigenpairs: simple ones by Newton, multiple ones by their null space.
import { firstNonFinite } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { hasCode } from '../../core/errors.js';
import { largest, range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import type { Complex } from '../../core/types.js';
import { columnsOf } from '../../linalg/columns.js';
import { qr, svd } from '../../linalg/dense/orthogonal.js';
import { releasing } from '../../linalg/factorization.js';
import { inner } from '../../linalg/products.js';
import { scaled } from '../../linalg/sums.js';
import type { Estimate } from './moments.js';
import type { Eigenpair, Linearization, Resolvent } from './problem.js';

/** A backward error that cannot be told from zero. */
const ROUNDING = 1e-14;

export interface Polisher {
  resolvent: Resolvent;
  /** The radius of the cell. */
  scale: number;
  /** The largest residual that is accepted. */
  tolerance: number;
}

const unit = (x: Matrix) => scaled(1 / x.normFrobenius(), x);

export const meanOf = (group: readonly Estimate[]): Complex =>
  complex.div(group.map(({ value }) => value).reduce(complex.add), group.length);

export const spreadOf = (group: readonly Estimate[]): number =>
  largest(group.map(({ value }) => complex.distance(value, meanOf(group))));

/**
 * Whether the group lies evenly round its mean, as rounding scatters a zero of high order. The
 * squares of the offsets then cancel.
 */
export function isRing(group: readonly Estimate[]): boolean {
  const mean = meanOf(group);
  const squares = group.map(({ value }) => complex.pow(complex.sub(value, mean), 2));
  return group.length > 2 && complex.abs(squares.reduce(complex.add)) < 1e-2 * spreadOf(group) ** 2;
}

/** The classes of items that chains of steps within `reach` connect. */
export function linkedGroups<T extends { value: Complex }>(
  estimates: readonly T[],
  reach: number,
): T[][] {
  const rest = new Set(estimates);
  return estimates.flatMap((seed) => {
    const group = rest.delete(seed) ? [seed] : [];
    for (const member of group) {
      for (const other of rest)
        if (complex.distance(member.value, other.value) <= reach && rest.delete(other))
          group.push(other);
    }
    return group.length ? [group] : [];
  });
}

/** A step off an exact eigenvalue, at which nothing can be factored. */
const nudged = (z: Complex, scale: number, times: number) =>
  complex.add(z, 30 ** times * Number.EPSILON * (complex.abs(z) + 1e-3 * scale));

/** The next pair, from T(value) factored. Returns nothing if the step is not finite. */
function inverseStep(linearization: Linearization, value: Complex, vector: Matrix) {
  const image = linearization.newtonImage(vector);
  const step = complex.div(1, inner(vector, image));
  if (!complex.isFinite(step) || firstNonFinite(image.data) >= 0) return undefined;
  return { image, length: complex.abs(step), value: complex.sub(value, step), vector: unit(image) };
}

/** Nonlinear inverse iteration. Returns nothing if it strays beyond `reach` or does not converge. */
export function inverseIteration(
  { resolvent, scale, tolerance }: Polisher,
  estimate: Estimate,
  reach: number,
): Eigenpair | undefined {
  let [value, vector] = [estimate.value, unit(estimate.vector())];
  for (let iteration = 0, previous = Infinity, nudges = 0; iteration < 12; iteration++) {
    let linearization: Linearization | undefined;
    try {
      linearization = resolvent.linearize(value);
      const next = linearization && inverseStep(linearization, value, vector);
      if (!linearization || !next) {
        value = nudged(value, scale, ++nudges);
        continue;
      }
      if (!(complex.distance(next.value, estimate.value) <= reach)) return undefined;
      const [residual, size] = [
        resolvent.residual(next.value, next.vector),
        complex.abs(next.value),
      ];
      const isStalled = next.length > previous / 4;
      const isSettled =
        isStalled ||
        next.length <= 1e-14 * size ||
        (residual <= ROUNDING && next.length <= 1e-8 * Math.min(reach, size));
      if (isSettled && residual <= tolerance) {
        const { condition, error } = linearization.assess(next.value, vector, next.image);
        if (Number.isNaN(error)) return undefined;
        const pair = {
          value: next.value,
          vector: next.vector,
          residual,
          condition,
          multiplicity: 1,
        };
        return { ...pair, error: isStalled ? Math.max(error, next.length) : error };
      }
      [value, vector, previous] = [next.value, next.vector, next.length];
    } catch (error) {
      // An artefact can lead to where the problem is not defined.
      if (hasCode(error, 'NOT_FINITE')) return undefined;
      throw error;
    } finally {
      linearization?.release();
    }
  }
  return undefined;
}

/** The `count` directions that T(z) comes nearest to annihilating, with their residuals. */
function nullVectors({ resolvent, scale }: Polisher, z: Complex, count: number) {
  const probes = Math.min(resolvent.size, count + 1);
  // Cancellation can make T exactly singular for some way round z.
  for (let nudges = 0; nudges < 11; nudges++) {
    const [{ data }] = resolvent.solve([nudges ? nudged(z, scale, nudges - 1) : z], probes);
    if (firstNonFinite(data) >= 0) continue;
    const { U } = svd(new Matrix(resolvent.size, probes, 'complex', data));
    return range(Math.min(count, probes)).map((j) => ({
      vector: U.block(0, j, U.rows, 1),
      residual: resolvent.residual(z, U.columnsView(j)),
    }));
  }
  return [];
}

/** Treats the group as one eigenvalue with a full set of vectors, if it is one. */
export function asSemisimple(
  polisher: Polisher,
  group: readonly Estimate[],
  reach: number,
): Eigenpair[] | undefined {
  const first = inverseIteration(polisher, { ...group[0], value: meanOf(group) }, reach);
  if (!first) return undefined;
  const { resolvent, scale } = polisher;
  const { Q } = qr(Matrix.joinColumns(group.map((member) => member.vector())));
  // A short way off the eigenvalue, the resolvent magnifies all its vectors alike.
  const z = complex.add(nudged(first.value, scale, 2), Math.min(100 * first.error, 1e-4 * reach));
  const linearization = Q.cols === group.length && resolvent.linearize(z);
  if (!linearization) return undefined;
  const images = releasing(linearization, () =>
    columnsOf(Q).map((column) => {
      const next = inverseStep(linearization, z, column);
      return next && inverseStep(linearization, z, next.vector);
    }),
  );
  if (!images.every((image) => image !== undefined)) return undefined;
  // In a badly scaled problem, residuals alone cannot tell small eigenvalues apart.
  const allowed = 1e3 * first.error + 1e-13 * (complex.abs(first.value) + 1e-3 * scale);
  if (images.some(({ value }) => complex.distance(value, first.value) > allowed)) return undefined;
  const basis = qr(Matrix.joinColumns(images.map(({ vector }) => vector))).Q;
  const pairs = group.map((_, j) => {
    const vector = basis.selectColumns([j]);
    return {
      ...first,
      vector,
      residual: resolvent.residual(first.value, vector),
      multiplicity: group.length,
    };
  });
  return pairs.every((pair) => pair.residual <= 10 * Math.max(ROUNDING, first.residual))
    ? pairs
    : undefined;
}

/**
 * Treats the group as one defective eigenvalue, if the points between its members are eigenvalues
 * too, to rounding. Its members scatter by a root of the rounding error, but their mean does not.
 */
export function asDefective(
  polisher: Polisher,
  group: readonly Estimate[],
): Eigenpair[] | undefined {
  const [value, spread] = [meanOf(group), spreadOf(group)];
  const between = group.map((member) =>
    complex.add(value, complex.mul(0.37, complex.sub(member.value, value))),
  );
  if (!between.every((z) => nullVectors(polisher, z, 1)[0]?.residual <= 100 * ROUNDING))
    return undefined;
  const vectors = nullVectors(polisher, value, group.length).filter(
    ({ residual }) => residual <= polisher.tolerance,
  );
  if (vectors.length === 0 || vectors.length === group.length) return undefined;
  return group.map((_, j) => ({
    value,
    ...vectors[j % vectors.length],
    condition: Infinity,
    error: spread,
    multiplicity: group.length,
  }));
}

/** Resolves a cluster whose members are known accurately, from a contour round it alone. */
export function resolveCluster(
  polisher: Polisher,
  group: readonly Estimate[],
  reach: number,
): Eigenpair[] | undefined {
  if (group.length === 1) {
    const pair = inverseIteration(polisher, group[0], reach);
    return pair && [pair];
  }
  const whole = asSemisimple(polisher, group, reach) ?? asDefective(polisher, group);
  if (whole) return whole;
  for (let link = spreadOf(group); link > 0; link /= 2) {
    const parts = linkedGroups(group, link);
    if (parts.length === 1) continue;
    const resolved = parts.map((part) => resolveCluster(polisher, part, link / 2));
    return resolved.every((pairs) => pairs !== undefined) ? resolved.flat() : undefined;
  }
  return undefined;
}
