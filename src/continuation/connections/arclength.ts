// Connecting orbits by their own arclength, v′ = L·f/‖f‖ on [0, 1], which needs neither truncation
// nor a phase condition. The unknowns are v, its two end slopes, L and the free parameters. With the
// end slopes as unknowns, the singular ends leave the block structure as it is.
import { dot, norm2 } from '../../core/arrays.js';
import { ResolventError } from '../../core/errors.js';
import { range } from '../../core/lists.js';
import type { CurveNode } from '../../linalg/arclength/types.js';
import { type Pointwise, collocated, sparseCondition } from '../collocation/equations.js';
import { assessMesh } from '../collocation/mesh-quality.js';
import { sample, valueCount } from '../collocation/mesh.js';
import { type MeshContext, meshContext, scalesOf } from '../collocation/meshing.js';
import { orbitOf } from '../collocation/orbit.js';
import type { Model } from '../model.js';
import { concatenate, mix } from '../vectors.js';
import type { Form, FormSetup } from './form.js';
import { type Connection, distanceBetween, interpolate } from './paths.js';
import { equilibriumConditions, splitAt, subspaceConditions } from './saddles.js';

function unitFlow({ field }: FormSetup): Pointwise {
  const n = field.size;
  const argument = new Float64Array(field.width);
  const linear = new Float64Array(n * (field.width + 1));
  const result = new Float64Array(n * (field.width + 2 * n + 2));
  return (t, z, isLinearized) => {
    result.fill(0);
    if (t === 0 || t === 1) {
      for (let c = 0, at = n + t * n; c < n; c++)
        [result[c], result[(1 + at + c) * n + c]] = [z[at + c], 1];
      return result;
    }
    for (let j = 0; j < field.width; j++) argument[j] = z[j < n ? j : j + 2 * n + 1];
    const f = (
      isLinearized ? field.linearize(argument, linear) : field.value(argument, linear)
    ).subarray(0, n);
    const [speed, length] = [norm2(f), z[3 * n]];
    for (let c = 0; c < n; c++)
      [result[c], result[(1 + 3 * n) * n + c]] = [(length * f[c]) / speed, f[c] / speed];
    for (let j = 0; isLinearized && j < field.width; j++) {
      const column = linear.subarray((j + 1) * n, (j + 2) * n);
      const along = dot(f, column) / speed ** 2;
      const at = (1 + (j < n ? j : j + 2 * n + 1)) * n;
      for (let c = 0; c < n; c++) result[at + c] = (length / speed) * (column[c] - along * f[c]);
    }
    return result;
  };
}

function arclengthModel(setup: FormSetup): Model<MeshContext> {
  const { field, dimensions, settings } = setup;
  const [n, slope] = [field.size, unitFlow(setup)];
  return {
    ...settings,
    discretize({ mesh, scales }, reference) {
      const count = valueCount(mesh);
      const ends = ([1, -1] as const).map((side, k) => {
        const [equilibrium, at] = [k * (count - n), count + k * n];
        const inSubspace = subspaceConditions(
          field,
          { side, dimension: dimensions[k], equilibrium, terms: [{ at, sign: 1 }] },
          reference,
        );
        return (x: Float64Array) => {
          const end = x.subarray(at, at + n);
          const speed = sparseCondition(x.length, norm2(end) - x[count + 2 * n], (row) => {
            row.set(mix([1 / norm2(end), end]), at);
            row[count + 2 * n] = -1;
          });
          return [...equilibriumConditions(field, x, equilibrium), ...inSubspace(x), speed];
        };
      });
      return collocated({ mesh, slope, scales, includesEnds: true }, (x) =>
        ends.flatMap((end) => end(x)),
      );
    },
  };
}

/** The orbit spirals into a focus, and so has no tangent there. */
function requireTangents(
  { field, dimensions }: FormSetup,
  { source, target, free }: Connection,
): void {
  for (const [k, side] of ([1, -1] as const).entries()) {
    const { values } = splitAt(field, concatenate(k ? target : source, free), side, dimensions[k]);
    if (values.toSorted((a, b) => Math.abs(a.re) - Math.abs(b.re))[0].im !== 0)
      throw new ResolventError(
        'SADDLE_FOCUS',
        `The orbit spirals at its ${k ? 'target' : 'source'}, where the arclength method needs a tangent. Use the projection method.`,
      );
  }
}

function discretize(setup: FormSetup, connection: Connection) {
  const { field, meshing, weights } = setup;
  const { source, target, free, at } = connection;
  const given = Array.from(connection.times);
  const times = given.flatMap((time, i) =>
    i ? range(4).map((k) => time + ((given[i - 1] - time) * (3 - k)) / 4) : [time],
  );
  const states = times.map(at);
  let length = 0;
  const places = states.map(
    (state, i) => (length += distanceBetween(state, states[i - 1] ?? source)),
  );
  length += distanceBetween(states[states.length - 1], target);
  const shape = (t: number) =>
    t === 0 ? source : t === 1 ? target : at(interpolate(places, times, t * length));
  const slopes = [
    mix([1, states[0]], [-1, source]),
    mix([1, target], [-1, states[states.length - 1]]),
  ];
  const scalars = concatenate(
    ...slopes.map((slope) => mix([length / norm2(slope), slope])),
    [length],
    free,
  );
  const mesh = meshing.uniform(field.size, 40);
  const x = sample(mesh, shape, scalars);
  const lengths = range(2 * field.size + 1).map(() => 1e-2 / length ** 2);
  return { x, context: meshContext(mesh, scalesOf(mesh, x), [...lengths, ...weights]) };
}

export function arclengthForm(setup: FormSetup): Form<MeshContext> {
  const { meshing, field } = setup;
  const model = arclengthModel(setup);
  return {
    solve(connection) {
      requireTangents(setup, connection);
      const { x, context } = discretize(setup, connection);
      return meshing.settle(model, x, context);
    },
    correct: (guess, row, from) => meshing.correct(model, guess, row, from),
    adapt: (node) => meshing.adapt(node),
    describe({ x, context: { mesh } }: CurveNode<MeshContext>) {
      const [n, count] = [field.size, valueCount(mesh)];
      const length = x[count + 2 * n];
      const ends = { source: x.slice(0, n), target: x.slice(count - n, count) };
      return {
        ...orbitOf(mesh, x, [0, length]),
        meshError: assessMesh(mesh, x).error,
        ...ends,
        length,
      };
    },
  };
}
