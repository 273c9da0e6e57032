// Finds the point nearest a given one at which a cluster merges. Each step is Newton's across the
// set of such points, and a quasi-Newton one along it.
import { axpy, dot, norm2 } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { hasCode } from '../core/errors.js';
import type { Random } from '../core/random.js';
import type { CommonOptions, Complex, Warning } from '../core/types.js';
import { type Cluster, isCrowded, spreadOf } from './cluster.js';
import { type Conditions, type Prescribed, linearize } from './conditions.js';

export interface Search extends Omit<CommonOptions, 'seed'> {
  origin: Float64Array;
  prescribed: Prescribed;
  random: Random;
}

export interface Iterate {
  point: Float64Array;
  cluster: Cluster;
}

export interface Coalescence extends Iterate {
  status: 'converged' | 'semisimple' | 'stalled' | 'exhausted';
  defect: number;
  iterations: number;
  warnings: Warning[];
}

/** A relative backward error that is only rounding, and the most that still counts as a solution. */
const ROUNDING = 4e-15;
const ACCEPTABLE = 1e-13;

export const stretched = (factor: number, x: Float64Array) => x.map((entry) => factor * entry);

function plus(x: Float64Array, factor: number, y: Float64Array): Float64Array {
  const result = x.slice();
  axpy(factor, y, result);
  return result;
}

/** The inverse Hessian of the distance along the set, by limited-memory BFGS from the identity. */
class Curvature {
  #pairs: { step: Float64Array; change: Float64Array }[] = [];

  record(step: Float64Array, change: Float64Array): void {
    const isConvex = dot(step, change) > 1e-3 * dot(step, step);
    this.#pairs = isConvex ? [{ step, change }, ...this.#pairs.slice(0, 7)] : [];
  }

  descent(gradient: Float64Array): Float64Array {
    const direction = gradient.map((entry) => -entry);
    const shares = this.#pairs.map(({ step, change }) => {
      const share = dot(step, direction) / dot(step, change);
      axpy(-share, change, direction);
      return { step, change, share };
    });
    for (const { step, change, share } of shares.reverse())
      axpy(share - dot(change, direction) / dot(step, change), step, direction);
    return direction;
  }
}

const missOf = ({ value }: Cluster, { re, im }: Prescribed) =>
  complex.distance(value, complex.of(re ?? value.re, im ?? value.im));

const defectOf = (cluster: Cluster, prescribed: Prescribed) =>
  Math.max(cluster.defect, missOf(cluster, prescribed) / cluster.valueScale);

/** How far the eigenvalues are from where they should meet. It ranks the iterates of a failure. */
export const misfitOf = (cluster: Cluster, prescribed: Prescribed) =>
  spreadOf(cluster) +
  missOf(cluster, prescribed) +
  complex.distance(cluster.value, cluster.center.value);

function predictedCenter({ center }: Cluster, step: Float64Array): Complex {
  const { gradient, value } = center;
  const [re, im] = [gradient.realPart().data, gradient.imaginaryPart().data];
  return complex.add(value, complex.of(dot(re, step), dot(im, step)));
}

/** Nothing if the step leaves the domain of the problem, or loses the cluster. */
export function advance({ point, cluster }: Iterate, step: Float64Array): Iterate | undefined {
  const moved = plus(point, 1, step);
  if (!Number.isFinite(norm2(moved))) return undefined;
  try {
    return { point: moved, cluster: cluster.movedTo(moved, predictedCenter(cluster, step)) };
  } catch (error) {
    if (hasCode(error, 'NOT_FINITE', 'SINGULAR', 'ILL_CONDITIONED')) return undefined;
    throw error;
  }
}

/** Shortens a step until the correction that would follow it is smaller than the step was. */
function dampedStep(from: Iterate, step: Float64Array, conditions: Conditions, first: number) {
  const across = norm2(conditions.correction(from.cluster));
  const along = norm2(conditions.tangential(step));
  for (let fraction = first, tries = 0; tries < 8; fraction /= 3, tries++) {
    const next = advance(from, stretched(fraction, step));
    const allowed = (1 - 0.1 * fraction) * across + 0.5 * fraction * along;
    if (next && norm2(conditions.correction(next.cluster)) <= allowed) return { next, tries };
  }
  return undefined;
}

/** Where the parameters cannot improve, the eigenvalue alone may. */
function recentred(from: Iterate, prescribed: Prescribed): Iterate | undefined {
  const { point, cluster } = from;
  if (complex.distance(cluster.value, cluster.center.value) === 0) return undefined;
  const next = advance(from, new Float64Array(point.length));
  const target = 0.9 * defectOf(cluster, prescribed);
  return next && defectOf(next.cluster, prescribed) < target ? next : undefined;
}

interface Ending {
  /** The last steps across and along the set, which were not taken. */
  across: number;
  along: number;
  /** How many steps in a row shrank only by a constant factor. */
  slowSteps: number;
  isSolvable: boolean;
  isExhausted: boolean;
}

function judge(last: Iterate, ending: Ending, iterations: number, search: Search): Coalescence {
  const { origin, prescribed, tolerance = 0 } = search;
  const { point, cluster } = last;
  const defect = defectOf(cluster, prescribed);
  const size = Math.max(norm2(point), norm2(origin));
  const isMerged =
    defect <= Math.max(ACCEPTABLE, tolerance) ||
    (ending.isSolvable && defect <= 1e-10 && ending.across <= 1e-10 * size);
  const warnings: Warning[] = [];
  if (ending.along > 1e-3 * norm2(plus(point, -1, origin)) + 10 * ending.across + ROUNDING * size) {
    const message =
      'The eigenvalues merge here, but the search for the nearest such point did not settle.';
    warnings.push({ code: 'NOT_NEAREST', message });
  }
  if (ending.slowSteps >= 8) {
    const message =
      'Convergence was only linear, so the parameters do not unfold this point, or more eigenvalues merge at it. It may have half the usual digits.';
    warnings.push({ code: 'DEGENERATE', message });
  }
  if (isCrowded(cluster)) {
    const message = `Another eigenvalue lies within about ${cluster.separation.toExponential(1)} of the cluster. The multiplicity may be higher.`;
    warnings.push({ code: 'NEARBY_EIGENVALUE', message });
  }
  const failure = ending.isExhausted ? 'exhausted' : 'stalled';
  const status = !isMerged ? failure : cluster.isDerogatory ? 'semisimple' : 'converged';
  return { ...last, status, defect, iterations, warnings: isMerged ? warnings : [] };
}

export function descend(start: Iterate, search: Search): Coalescence {
  const { origin, prescribed, tolerance = 1e-14, maxIterations = 200, onProgress } = search;
  const curvature = new Curvature();
  let [current, best] = [start, start];
  let previous: { point: Float64Array; gradient: Float64Array; size: number } | undefined;
  let [maxStrain, leastSize, idleSteps, slowSteps] = [2, Infinity, 0, 0];
  for (let iterations = 0; ; iterations++) {
    const { point, cluster } = current;
    onProgress?.({ stage: 'iterating', done: iterations });
    const conditions = linearize(cluster, prescribed);
    const correction = conditions.correction(cluster);
    const offset = plus(point, -1, origin);
    const gradient = conditions.tangential(offset);
    if (previous) {
      const taken = plus(point, -1, previous.point);
      const slid = conditions.tangential(taken);
      if (norm2(slid) > 0.7 * norm2(taken))
        curvature.record(slid, conditions.tangential(plus(gradient, -1, previous.gradient)));
    }
    const step = plus(correction, 1, conditions.tangential(curvature.descent(gradient)));
    const [across, along, size] = [norm2(correction), norm2(gradient), norm2(step)];
    const defect = defectOf(cluster, prescribed);
    const isRounding = defect <= ROUNDING;
    if (defect <= ACCEPTABLE || misfitOf(cluster, prescribed) <= misfitOf(best.cluster, prescribed))
      best = current;
    const ratio = size / (previous?.size ?? Infinity);
    if (!isRounding) slowSteps = ratio > 0.3 && across > along ? slowSteps + 1 : 0;
    idleSteps = isRounding && size > 0.75 * leastSize ? idleSteps + 1 : 0;
    leastSize = isRounding ? Math.min(leastSize, size) : Infinity;

    const isExhausted = iterations >= maxIterations;
    const ending = { across, along, slowSteps, isSolvable: conditions.isSolvable, isExhausted };
    const isTiny = size <= tolerance * Math.max(norm2(point), norm2(origin));
    const isIdle = idleSteps >= (along <= 1e-9 * norm2(offset) + across ? 1 : 6);
    if (isExhausted || isIdle || (isTiny && isRounding) || (isRounding && cluster.isDerogatory))
      return judge(best, ending, iterations, search);

    const fraction = Math.min(1, maxStrain / cluster.strain(step)) || 1;
    const damped =
      isTiny || isRounding ? undefined : dampedStep(current, step, conditions, fraction);
    if (damped && fraction < 1) maxStrain *= damped.tries === 0 ? 3 : 0.5;
    const moved = isRounding ? advance(current, stretched(fraction, step)) : damped?.next;
    const next = moved ?? recentred(current, prescribed);
    if (!next) return judge(best, ending, iterations, search);
    [previous, current] = [{ point, gradient, size }, next];
  }
}
