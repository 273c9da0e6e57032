// Collocation problems as curves: their equations, inner product, and the choice of their mesh.
import { largest } from '../../core/lists.js';
import { requireMemory } from '../../core/memory.js';
import { COMMON_OPTIONS, type Parsed, flag, integerFrom } from '../../core/options.js';
import type { Warning } from '../../core/types.js';
import type { Corrected, CurveNode, Failure } from '../../linalg/arclength/types.js';
import { type Context, type Model, correct, correctInPlace } from '../model.js';
import { concatenate } from '../vectors.js';
import { assessMesh, meshFor } from './mesh-quality.js';
import {
  type Mesh,
  intervalsOf,
  resample,
  sample,
  uniformMesh,
  valueAt,
  valueCount,
  variationOf,
} from './mesh.js';
import { type Orbit, meshOf, shapeOf } from './orbit.js';
import { MAX_DEGREE } from './stencil.js';

export interface MeshOptions {
  /** Fixes the number of intervals. By default it follows `meshTolerance`. */
  intervals?: number;
  /** The degree of the polynomial on each interval. The default is 4. */
  degree?: number;
  /** False keeps the mesh uniform. */
  adaptive?: boolean;
  /** The largest error, relative to how much each state varies. The default is 1e-6. */
  meshTolerance?: number;
}

export const MESH_OPTIONS = {
  intervals: integerFrom(2),
  degree: integerFrom(1, MAX_DEGREE),
  adaptive: flag,
  meshTolerance: COMMON_OPTIONS.tolerance,
};

export interface MeshContext extends Context {
  mesh: Mesh;
  /** The size of each state. */
  scales: Float64Array;
}

const [LEAST_INTERVALS, MOST_INTERVALS] = [20, 2000];

/** The L² inner product of scaled states, and the given weights for the scalars. */
export function meshContext(
  mesh: Mesh,
  scales: Float64Array,
  scalars: ArrayLike<number>,
): MeshContext {
  const { size, degree, breaks } = mesh;
  const weights = new Float64Array(valueCount(mesh) + scalars.length);
  for (let i = 0; i < intervalsOf(mesh); i++)
    for (let j = 0; j <= degree; j++) {
      const share = (breaks[i + 1] - breaks[i]) / (degree * size * (j % degree ? 1 : 2));
      for (let c = 0; c < size; c++) weights[(i * degree + j) * size + c] += share / scales[c] ** 2;
    }
  weights.set(scalars, valueCount(mesh));
  return { mesh, scales, weights };
}

/** How much each state varies. One that hardly does is measured by the others. */
export function scalesOf(mesh: Mesh, x: Float64Array): Float64Array {
  const variation = variationOf(mesh, x);
  const widest = largest(variation) || 1;
  return variation.map((width) => (width > 1e-6 * widest ? width : widest));
}

/** Chooses meshes as the options ask. */
export class Meshing {
  readonly #options: Parsed<typeof MESH_OPTIONS>;
  readonly #tolerance: number;

  constructor(options: Parsed<typeof MESH_OPTIONS>) {
    this.#options = options;
    this.#tolerance = options.meshTolerance ?? 1e-6;
  }

  uniform(size: number, usual = LEAST_INTERVALS): Mesh {
    const { degree = 4, adaptive, intervals = adaptive === false ? 100 : usual } = this.#options;
    this.#requireRoom(size, degree, intervals);
    return uniformMesh(size, degree, intervals);
  }

  #requireRoom(size: number, degree: number, intervals: number): void {
    const bytes = 16 * intervals * ((degree + 1) * size + 20) ** 2;
    requireMemory(bytes, 'The collocation system', 'Use fewer intervals or states.');
  }

  /** A mesh for a function on [0, 1]. */
  fit(size: number, shape: (t: number) => ArrayLike<number>, usual = 40): Mesh {
    const mesh = this.uniform(size, usual);
    return this.#options.adaptive === false ? mesh : meshFor(mesh, shape);
  }

  /** A mesh that is dense where the ascending `times` are. */
  following(size: number, times: ArrayLike<number>, usual: number): Mesh {
    const mesh = this.uniform(size, usual);
    if (this.#options.adaptive === false) return mesh;
    const last = times.length - 1;
    const breaks = mesh.breaks.map((share) => {
      const i = Math.min(last - 1, Math.floor(share * last));
      const time = times[i] + (share * last - i) * (times[i + 1] - times[i]);
      return share === 1 ? 1 : (time - times[0]) / (times[last] - times[0]);
    });
    return { ...mesh, breaks };
  }

  /** The orbit's own mesh, unless the options ask for another. */
  meshFor(orbit: Orbit): Mesh {
    const own = meshOf(orbit);
    const wanted = this.uniform(own.size, 2 * Math.ceil(intervalsOf(own) / 2));
    const fits = wanted.degree === own.degree && intervalsOf(wanted) === intervalsOf(own);
    if (fits && this.#options.adaptive !== false) return own;
    return this.fit(own.size, shapeOf(orbit), Math.min(200, intervalsOf(wanted) + LEAST_INTERVALS));
  }

  /** A better mesh for `x`, if the present one is not good enough. */
  improve(mesh: Mesh, x: Float64Array): Mesh | undefined {
    if (this.#options.adaptive === false) return undefined;
    const quality = assessMesh(mesh, x);
    const present = intervalsOf(mesh);
    // An even count keeps the sign of the determinant from depending on the mesh.
    const needed = 2 * Math.ceil(quality.intervalsFor(this.#tolerance / 4) / 2);
    const allowed = Math.max(LEAST_INTERVALS, Math.min(needed, 4 * present, MOST_INTERVALS));
    const count = this.#options.intervals ?? allowed;
    const isCoarse = quality.error > this.#tolerance && count > present;
    const isUneven = quality.error > this.#tolerance / 100 && quality.imbalance > 1.5;
    if (!isCoarse && !isUneven && count > present / 1.5) return undefined;
    this.#requireRoom(mesh.size, mesh.degree, count);
    return quality.equidistributed(count);
  }

  /** What a `Curve` needs as its `correct`. It refuses a step in which a layer leaves the mesh behind. */
  correct<C extends MeshContext>(
    model: Model<C>,
    guess: Float64Array,
    row: Float64Array,
    from: CurveNode<C>,
  ) {
    const node = correct(model, guess, row, from);
    const { adaptive, intervals } = this.#options;
    if ('failure' in node || adaptive === false || Number.isNaN(from.residual)) return node;
    const errorAt = (x: Float64Array) => assessMesh(from.context.mesh, x).error;
    const error = errorAt(node.x);
    const [harmless, growth] = intervals ? [1e-4, 20] : [20 * this.#tolerance, 8];
    const isLost = error > harmless && error > growth * errorAt(from.x);
    return isLost ? { failure: 'the solution outruns its mesh' } : node;
  }

  /** What a `Curve` needs as its `adapt`. Scales grow with the solution. */
  adapt<C extends MeshContext>(node: CurveNode<C>): CurveNode<C> | undefined {
    const { mesh, scales, weights } = node.context;
    const grown = variationOf(mesh, node.x).map((width, c) => Math.max(width, scales[c]));
    const moved = this.improve(mesh, node.x);
    if (!moved && grown.every((scale, c) => scale < 2 * scales[c])) return undefined;
    const [x, tangent] = [node.x, node.tangent].map((v) => (moved ? resample(mesh, v, moved) : v));
    const context = meshContext(moved ?? mesh, grown, weights.subarray(valueCount(mesh)));
    return { ...node, x, tangent, context: { ...node.context, ...context } };
  }

  /** Solves with the last unknown fixed, and improves the mesh until it suits the solution. */
  settle<C extends MeshContext>(
    model: Model<C>,
    x: Float64Array,
    context: C,
  ): Corrected<C> | Failure {
    let node = correctInPlace(model, x, context);
    for (let pass = 0; pass < 8 && !('failure' in node); pass++) {
      const moved = this.adapt(node);
      const next = moved && correctInPlace(model, moved.x, moved.context);
      if (!next || 'failure' in next) break;
      node = { ...next, iterations: node.iterations + next.iterations };
    }
    return node;
  }

  warningsFor(points: readonly { meshError: number }[]): Warning[] {
    const { intervals, adaptive, meshTolerance } = this.#options;
    const isChosen = (intervals !== undefined || adaptive === false) && !meshTolerance;
    const error = largest(points.map((point) => point.meshError));
    if (error <= (isChosen ? 1e-3 : 100 * this.#tolerance)) return [];
    const message = `The mesh is too coarse: the estimated relative error reaches ${error.toExponential(1)}. Raise intervals or degree.`;
    return [{ code: 'UNRESOLVED', message }];
  }
}

/** The change from one orbit to another in the unknowns of `mesh`, then that of the scalars. */
export function chordOf(mesh: Mesh, [from, to]: Orbit[], scalars: number[]): Float64Array {
  const [before, after] = [from, to].map((orbit) => sample(mesh, shapeOf(orbit)));
  return concatenate(
    after.map((value, i) => value - before[i]),
    scalars,
  );
}

/** A few values that tell solutions apart, whatever their mesh, then the scalars. */
export function signatureOf({ x, context }: CurveNode<MeshContext>): Float64Array {
  const values = [0, 0.23, 0.5, 0.81, 1].map((t) => valueAt(context.mesh, x, t));
  return concatenate(...values, x.subarray(valueCount(context.mesh)));
}
