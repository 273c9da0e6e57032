// Connecting orbits on a finite time span, whose ends lie in the subspaces of their equilibria.
// The unknowns are the orbit, the equilibria and the free parameters.
import { norm2 } from '../../core/arrays.js';
import { sum } from '../../core/lists.js';
import type { Corrected, CurveNode, Failure } from '../../linalg/arclength/types.js';
import {
  type Pointwise,
  collocated,
  integralOf,
  phaseCondition,
} from '../collocation/equations.js';
import { assessMesh } from '../collocation/mesh-quality.js';
import { type Mesh, sample, valueAt, valueCount } from '../collocation/mesh.js';
import { type MeshContext, meshContext, scalesOf } from '../collocation/meshing.js';
import { orbitOf } from '../collocation/orbit.js';
import { type Model, lengthIn } from '../model.js';
import { concatenate, mix } from '../vectors.js';
import type { Form, FormSetup } from './form.js';
import { type Connection, amplitudeOf, distanceBetween, pathOf, truncated } from './paths.js';
import { equilibriumConditions, subspaceConditions } from './saddles.js';

export interface ProjectionContext extends MeshContext {
  span: [number, number];
}

type Node = CurveNode<ProjectionContext>;

export class ProjectionForm implements Form<ProjectionContext> {
  readonly model: Model<ProjectionContext>;
  readonly #setup: FormSetup;
  readonly #endDistance: number;
  /** The number of unknowns that the equilibria take. */
  readonly #ends: number;

  constructor(setup: FormSetup) {
    this.#setup = setup;
    this.#endDistance = setup.settings.endDistance ?? 1e-6;
    this.#ends = setup.field.size * (setup.isHomoclinic ? 1 : 2);
    this.model = {
      ...setup.settings,
      discretize: (context, reference) => this.#equations(context, reference),
    };
  }

  #flow(duration: number): Pointwise {
    const { field } = this.#setup;
    const [n, ends] = [field.size, this.#ends];
    const argument = new Float64Array(field.width);
    const linear = new Float64Array(n * (field.width + 1));
    const result = new Float64Array(linear.length + n * ends);
    return (_, z, isLinearized) => {
      for (let j = 0; j < field.width; j++) argument[j] = z[j < n ? j : j + ends];
      if (isLinearized) field.linearize(argument, linear);
      else field.value(argument, linear);
      for (let at = isLinearized ? linear.length : n; at-- > 0;)
        result[at < n * (n + 1) ? at : at + n * ends] = duration * linear[at];
      return result;
    };
  }

  #equations({ mesh, scales, span }: ProjectionContext, reference: Float64Array) {
    const { field, dimensions } = this.#setup;
    const [n, count] = [field.size, valueCount(mesh)];
    const places = [count, count + this.#ends - n];
    const subspaces = ([1, -1] as const).map((side, k) => {
      const terms = [
        { at: k * (count - n), sign: 1 },
        { at: places[k], sign: -1 },
      ];
      return subspaceConditions(
        field,
        { side, dimension: dimensions[k], equilibrium: places[k], terms },
        reference,
      );
    });
    const phase = phaseCondition(mesh, reference, scales);
    return collocated({ mesh, scales, slope: this.#flow(span[1] - span[0]) }, (x) => [
      ...[...new Set(places)].flatMap((at) => equilibriumConditions(field, x, at)),
      ...subspaces.flatMap((conditions) => conditions(x)),
      phase(x),
    ]);
  }

  /** Truncates a connection, and samples it on a mesh that suits it. */
  discretize(connection: Connection, intervals = 80): Pick<Node, 'x' | 'context'> {
    const { field, meshing, weights } = this.#setup;
    const cut = truncated(this.#setup, connection, this.#endDistance);
    const { times } = cut;
    const span: [number, number] = [times[0], times[times.length - 1]];
    const mesh = meshing.following(field.size, times, intervals);
    const x = this.sampleLike(cut, { mesh, span });
    return { x, context: { ...this.#context(mesh, x, weights), span } };
  }

  /** The unknowns of a connection on the mesh and span of `context`. */
  sampleLike(
    { at, source, target, free }: Connection,
    { mesh, span }: Pick<ProjectionContext, 'mesh' | 'span'>,
  ) {
    const ends = concatenate(source, target).subarray(0, this.#ends);
    return sample(mesh, (t) => at(span[0] + t * (span[1] - span[0])), concatenate(ends, free));
  }

  /** Whether a corrected orbit is close to the guess, for its size. */
  isNear({ x, context }: Node, guess: Float64Array): boolean {
    return lengthIn(mix([1, x], [-1, guess]).subarray(0, valueCount(context.mesh)), context) < 0.05;
  }

  #context(mesh: Mesh, x: Float64Array, weights: number[]): MeshContext {
    const scales = scalesOf(mesh, x);
    // The equilibria are already counted by the tails.
    return meshContext(mesh, scales, [
      ...Array.from({ length: this.#ends }, (_, j) => 1e-4 / scales[j % mesh.size] ** 2),
      ...weights,
    ]);
  }

  connectionOf({ x, context: { mesh, span } }: Pick<Node, 'x' | 'context'>): Connection {
    const scalars = x.slice(valueCount(mesh));
    return {
      ...pathOf(orbitOf(mesh, x, span).orbit),
      source: scalars.slice(0, mesh.size),
      target: scalars.slice(this.#ends - mesh.size, this.#ends),
      free: scalars.slice(this.#ends),
    };
  }

  /** The distance of each end from its equilibrium, over the distance that is wanted. */
  #gaps(connection: Connection): number[] {
    const wanted = this.#endDistance * amplitudeOf(connection);
    return [
      distanceBetween(connection.at(-Infinity), connection.source) / wanted,
      distanceBetween(connection.at(Infinity), connection.target) / wanted,
    ];
  }

  #isWellCut(connection: Connection): boolean {
    return this.#gaps(connection).every((gap) => gap > 1e-2 && gap < 10);
  }

  solve(guess: Connection): Corrected<ProjectionContext> | Failure {
    let connection = guess;
    for (let pass = 0; ; pass++) {
      const { x, context } = this.discretize(connection);
      const node = this.#setup.meshing.settle(this.model, x, context);
      if ('failure' in node) return node;
      connection = this.connectionOf(node);
      if (!(amplitudeOf(connection) > 0.05 * amplitudeOf(guess)))
        return { failure: 'the orbit collapses to a point' };
      if (this.#isWellCut(connection)) return node;
      if (pass === 4)
        return Math.max(...this.#gaps(connection)) < 100
          ? node
          : { failure: 'the orbit does not approach its ends' };
    }
  }

  correct(guess: Float64Array, row: Float64Array, from: Node) {
    const node = this.#setup.meshing.correct(this.model, guess, row, from);
    if ('failure' in node || Number.isNaN(from.residual)) return node;
    const [before, after] = [from, node].map((at) =>
      Math.max(10, ...this.#gaps(this.connectionOf(at))),
    );
    return after > 10 * before ? { failure: 'the ends of the orbit leave their equilibria' } : node;
  }

  adapt(node: Node): Node | undefined {
    const connection = this.connectionOf(node);
    const { mesh, span, scales } = node.context;
    const hasShrunk =
      sum(scalesOf(mesh, node.x).map((scale, c) => scale / scales[c])) < mesh.size / 3;
    if (this.#isWellCut(connection) && !hasShrunk) return this.#setup.meshing.adapt(node);
    const { x, context } = this.discretize(
      connection,
      Math.min(2000, assessMesh(mesh, node.x).intervalsFor(1e-7) + 10),
    );
    const [from, to] = context.span;
    const earlier = (t: number) => (from + t * (to - from) - span[0]) / (span[1] - span[0]);
    const tangent = sample(
      context.mesh,
      (t) => valueAt(mesh, node.tangent, earlier(t)),
      node.tangent.subarray(valueCount(mesh)),
    );
    return { ...node, x, context, tangent };
  }

  describe(node: Node) {
    const {
      x,
      context: { mesh, span },
    } = node;
    const connection = this.connectionOf(node);
    const { source, target } = connection;
    const flow = this.#flow(span[1] - span[0]);
    const inside = integralOf(mesh, x, (t, z) =>
      Float64Array.of(norm2(flow(t, z, false).subarray(0, mesh.size))),
    ).value;
    const tails =
      distanceBetween(connection.at(span[0]), source) +
      distanceBetween(connection.at(span[1]), target);
    return {
      ...orbitOf(mesh, x, span),
      meshError: assessMesh(mesh, x).error,
      source,
      target,
      length: inside + tails,
    };
  }
}
