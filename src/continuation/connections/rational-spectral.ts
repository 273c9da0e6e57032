// Connecting orbits on the whole line, in the basis cos(k·arccot(scale·time)). That is Chebyshev
// interpolation in y = cos θ, where scale·time = −cot θ. The unknowns are the values at the nodes,
// from the source to the target, and the free parameters.
import { dot, firstNonFinite, norm2 } from '../../core/arrays.js';
import { ResolventError } from '../../core/errors.js';
import { largest, orderBy, range, sum } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import { requireMemory } from '../../core/memory.js';
import type { Discrete } from '../../linalg/arclength/corrector.js';
import type { CurveNode } from '../../linalg/arclength/types.js';
import { asColumn } from '../../linalg/columns.js';
import { DenseLU } from '../../linalg/dense/triangular.js';
import { times } from '../../linalg/products.js';
import { findRoot } from '../../linalg/roots.js';
import { chebyshevLobattoBasis } from '../../spectral/interpolation.js';
import { sample, uniformMesh } from '../collocation/mesh.js';
import { orbitOf } from '../collocation/orbit.js';
import { type Context, type Model, correct, correctInPlace } from '../model.js';
import { leftProduct } from '../equilibria/null-vectors.js';
import { concatenate, mix } from '../vectors.js';
import type { Form, FormSetup } from './form.js';
import { type Connection, amplitudeOf, distanceBetween } from './paths.js';
import { eigenvaluesAt } from './saddles.js';

export interface SpectralContext extends Context {
  /** The number of nodes between the two ends. */
  nodes: number;
  scale: number;
}

type Grid = Pick<SpectralContext, 'nodes' | 'scale'>;

const anglesOf = ({ nodes }: Grid) => range(nodes + 2).map((j) => (j * Math.PI) / (nodes + 1));
const timeAt = (angle: number, { scale }: Grid) => -1 / (Math.tan(angle) * scale);
const basisOf = ({ nodes }: Grid) => chebyshevLobattoBasis(nodes + 1);
const stateAt = (x: Float64Array, n: number, j: number) => x.subarray(j * n, (j + 1) * n);

const combined = (weights: number[], x: Float64Array, n: number) =>
  mix(...weights.map((weight, j): [number, Float64Array] => [weight, stateAt(x, n, j)]));

/** The rows of the derivative in time. Those of the two ends are zero. */
function differentiation(grid: Grid): number[][] {
  const inCosine = basisOf(grid).differentiation();
  return anglesOf(grid).map((angle, i) => {
    const factor = i % (grid.nodes + 1) ? -grid.scale * Math.sin(angle) ** 3 : 0;
    return inCosine[i].map((entry) => factor * entry);
  });
}

/** Half the rate of change of ‖f‖² along the flow, and its gradient. */
function acceleration({ field }: FormSetup, z: Float64Array) {
  const [f, jacobian] = [field.value(z), field.jacobian(z)];
  const pushed = times(jacobian.inState, asColumn(f)).data;
  const pulled = leftProduct(f, jacobian).subarray(0, field.size);
  const gradient = () =>
    mix(
      [1, leftProduct(mix([1, pushed], [1, pulled]), jacobian)],
      [1, leftProduct(f, field.jacobianAlong(z, f))],
    );
  return { value: dot(f, pushed), gradient };
}

/** u′ = f at every node, and ‖f‖ peaks at time 0. */
function spectralEquations(setup: FormSetup, grid: Grid): Discrete {
  const { field } = setup;
  const n = field.size;
  const [rows, middle, count] = [differentiation(grid), basisOf(grid).at(0), (grid.nodes + 2) * n];
  const withFree = (state: Float64Array, x: Float64Array) => concatenate(state, x.subarray(count));
  const phase = (x: Float64Array) => acceleration(setup, withFree(combined(middle, x, n), x));
  return {
    residual: (x) =>
      concatenate(
        ...rows.map((row, i) =>
          mix([1, combined(row, x, n)], [-1, field.value(withFree(stateAt(x, n, i), x))]),
        ),
        [phase(x).value, 0],
      ),
    factor(x, last) {
      const order = x.length;
      const { data } = new Matrix(order, order);
      const columnOf = (node: number, j: number) => order * (j < n ? node * n + j : count + j - n);
      const peak = phase(x).gradient();
      rows.forEach((row, i) => {
        const linear = field.linearize(withFree(stateAt(x, n, i), x));
        for (let r = 0; r < n; r++) {
          row.forEach((weight, j) => (data[i * n + r + columnOf(j, r)] = weight));
          for (let j = 0; j < field.width; j++)
            data[i * n + r + columnOf(i, j)] -= linear[(j + 1) * n + r];
        }
        peak.forEach((slope, j) => (data[count + columnOf(i, j)] += middle[i] * slope));
      });
      last.forEach((entry, j) => (data[order - 1 + j * order] = entry));
      const lu =
        firstNonFinite(data) < 0 ? new DenseLU(new Matrix(order, order, 'real', data)) : undefined;
      if (!lu || lu.singular) return undefined;
      return {
        solve: (b) => lu.applyInverse(asColumn(b)).data,
        sign: () => Math.sign(Math.cos(lu.logDeterminant().im)),
      };
    },
  };
}

/** The size of the last Chebyshev coefficients, relative to that of the orbit. */
function tailOf(x: Float64Array, n: number, grid: Grid): number {
  const angles = anglesOf(grid);
  const coefficient = (k: number) =>
    norm2(
      combined(
        angles.map(
          (angle, j) => ((j % (grid.nodes + 1) ? 2 : 1) * Math.cos(k * angle)) / angles.length,
        ),
        x,
        n,
      ),
    );
  const size = largest(angles.map((_, j) => distanceBetween(stateAt(x, n, j), stateAt(x, n, 0))));
  return largest(range(4).map((k) => coefficient(grid.nodes + 1 - k))) / size;
}

function peakTime(setup: FormSetup, { times, at, free }: Connection): number {
  const argument = (time: number) => concatenate(at(time), free);
  const [fastest] = orderBy(Array.from(times), (time) => -norm2(setup.field.value(argument(time))));
  const [low, high] = [
    times[Math.max(0, fastest - 1)],
    times[Math.min(times.length - 1, fastest + 1)],
  ];
  const rate = (time: number) => acceleration(setup, argument(time)).value;
  return rate(low) * rate(high) < 0 ? findRoot(rate, low, high) : times[fastest];
}

/** Samples a connection on the grids that the options allow, and takes the first that resolves it. */
function discretize(setup: FormSetup, connection: Connection) {
  const { field, settings } = setup;
  const { source, target, free, at, times } = connection;
  const peak = peakTime(setup, connection);
  const rates = [source, target].flatMap((end) =>
    eigenvaluesAt(field, concatenate(end, free)).map(({ re }) => Math.abs(re)),
  );
  const scales = settings.scale
    ? [settings.scale]
    : range(12).map((k) => Math.min(...rates) * 1.5 ** (k - 7));
  const sampled = (grid: Grid) => {
    const states = anglesOf(grid)
      .map((angle) => peak + timeAt(angle, grid))
      .map((time) =>
        time < times[0] ? source : time > times[times.length - 1] ? target : at(time),
      );
    const x = concatenate(...states, free);
    return { x, grid, tail: tailOf(x, field.size, grid) };
  };
  for (let nodes = settings.nodes ?? 59; ; nodes = 2 * nodes + 1) {
    requireMemory(
      24 * (nodes * field.size) ** 2,
      'The spectral system',
      'Use the projection method.',
    );
    const [best] = scales.map((scale) => sampled({ nodes, scale })).sort((a, b) => a.tail - b.tail);
    if (settings.nodes || best.tail < 2e-7 || nodes > 200) return best;
  }
}

function describe({ field }: FormSetup, { x, context }: CurveNode<SpectralContext>) {
  const n = field.size;
  const angles = anglesOf(context);
  const [source, target] = [0, context.nodes + 1].map((j) => stateAt(x, n, j).slice());
  const times = angles.slice(1, -1).map((angle) => timeAt(angle, context));
  const span = [times[0], times[times.length - 1]];
  const mesh = {
    ...uniformMesh(n, 6, 1),
    breaks: times.map((time) => (time - span[0]) / (span[1] - span[0])),
  };
  const basis = basisOf(context);
  const at = (time: number) =>
    combined(basis.at(Math.cos(Math.atan2(1, -context.scale * time))), x, n);
  const values = sample(mesh, (t) => at(span[0] + t * (span[1] - span[0])));
  const states = [source, ...range(values.length / n).map((j) => stateAt(values, n, j)), target];
  const polygon = (corners: Float64Array[]) =>
    sum(corners.slice(1).map((corner, j) => distanceBetween(corner, corners[j])));
  // Inscribed polygons of two sizes, extrapolated.
  const coarse = polygon([source, ...states.filter((_, j) => j % 2 === 1), target]);
  const length = (4 * polygon(states) - coarse) / 3;
  return {
    ...orbitOf(mesh, values, span),
    meshError: tailOf(x, n, context),
    source,
    target,
    length,
  };
}

export function spectralForm(setup: FormSetup): Form<SpectralContext> {
  const { field, dimensions, weights, settings } = setup;
  if (dimensions[0] + dimensions[1] !== field.size)
    throw new ResolventError(
      'INVALID_ARGUMENT',
      'The spectral method suits only orbits that one free parameter isolates. Use the projection method.',
    );
  const model: Model<SpectralContext> = {
    ...settings,
    discretize: (context) => spectralEquations(setup, context),
  };
  return {
    solve(connection) {
      const { x, grid } = discretize(setup, connection);
      const values = new Float64Array(x.length - weights.length);
      const weight = 1 / (values.length * amplitudeOf(connection) ** 2);
      return correctInPlace(model, x, {
        ...grid,
        weights: concatenate(values.fill(weight), weights),
      });
    },
    correct: (guess, row, from) => correct(model, guess, row, from),
    describe: (node) => describe(setup, node),
  };
}
