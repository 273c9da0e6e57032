// A first guess at a pulse: sampled from the user's, and perhaps evolved in time.
import { axpy, maxAbs } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { ResolventError, invalidArgument } from '../../core/errors.js';
import { largest, orderBy, range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import { isRecord } from '../../core/options.js';
import type { Complex } from '../../core/types.js';
import { type ParameterDefinition, readParameter } from '../../equations/scope.js';
import { leastSquares } from '../../linalg/dense/orthogonal.js';
import { DenseLU } from '../../linalg/dense/triangular.js';
import { combine } from '../../linalg/sums.js';
import type { ChebyshevFunction, SolutionFunction } from '../../spectral/chebyshev-function.js';
import { evaluatorOf } from '../../spectral/coefficient.js';
import { type SincGrid, betterSincGrid, sincDefects } from '../../spectral/sinc.js';
import { DiscretePulse, type Pulse, onGrid } from './discrete.js';
import type { PulseEquations } from './equations.js';

/** A guess at a pulse: text or a function for each unknown, or anything with a `profile`. */
export type PulseStart =
  ParameterDefinition | readonly ParameterDefinition[] | { profile: SolutionFunction };

type Shape = (x: number) => Complex;

const STEPS_PER_STAGE = 60;

/** A Chebyshev function counts as zero outside its domain. */
export function extended(f: ChebyshevFunction): Shape {
  const [first, last] = [f.domain[0], f.domain[f.domain.length - 1]];
  return (x) => complex.from(x >= first && x <= last ? f(x) : 0);
}

function readShapes({ scope, unknowns }: PulseEquations, start: unknown): Shape[] {
  const given = isRecord(start) && 'profile' in start ? start.profile : start;
  const isSystem = typeof given === 'function' && 'components' in given;
  const list: unknown[] = isSystem ? Object.values(given.components as object) : [given].flat();
  if (list.length !== unknowns.length)
    throw invalidArgument('start', `a guess for each unknown (${unknowns.join(', ')})`, start);
  return list.map((entry) => {
    if (typeof entry === 'function' && 'pieces' in entry)
      return extended(entry as ChebyshevFunction);
    const evaluate = evaluatorOf(
      scope.bind(scope.expressionOf(readParameter(entry, 'start'), 'start')),
    );
    return (x) => evaluate(x, complex.of(0));
  });
}

/** From 2⁻⁴⁰ to 2⁴⁰, eight to the octave. */
const DISTANCES = range(640).map((j) => 2 ** (j / 8 - 40));

const sizeAt = (shapes: Shape[], x: number) => largest(shapes.map((f) => complex.abs(f(x)) || 0));

/** The peak of the shapes, and how far from `center` they exceed a share of it. */
function spreadAbout(shapes: Shape[], center: number) {
  const sizes = DISTANCES.map((x) =>
    Math.max(sizeAt(shapes, center + x), sizeAt(shapes, center - x)),
  );
  const peak = largest(sizes);
  return {
    peak,
    extent: (share: number) => largest(DISTANCES.filter((_, j) => sizes[j] > share * peak)),
  };
}

/** The origin, unless the shapes are farther from it than they are wide. */
function centerOf(shapes: Shape[]): number {
  let top = 0;
  for (let round = 0; round < 3; round++) {
    const places = [top, ...DISTANCES.flatMap((x) => [top + x, top - x])];
    top = places[orderBy(places, (x) => -sizeAt(shapes, x))[0]];
  }
  return Math.abs(top) > spreadAbout(shapes, top).extent(0.3) ? top : 0;
}

function firstGrid(shapes: Shape[], center: number): SincGrid {
  const { peak, extent } = spreadAbout(shapes, center);
  const reach = Math.max(extent(1e-7), 9 * extent(0.3));
  if (peak > 0 && peak < Infinity && reach < 1e11) return { spacing: reach / 64, half: 64 };
  throw new ResolventError(
    'INVALID_ARGUMENT',
    'start must be finite, not zero, and decay at both ends.',
  );
}

function sample(equations: PulseEquations, shapes: Shape[], grid: SincGrid): Pulse {
  const { isComplex, symmetries, scope, free, center } = equations;
  const discrete = new DiscretePulse(equations, grid);
  const values = shapes.flatMap((f) => {
    const samples = discrete.nodes.map((x) => f(center + x));
    if (!samples.every((z) => complex.isFinite(z) && (isComplex || z.im === 0)))
      throw new ResolventError(
        'INVALID_ARGUMENT',
        'start must be finite, and real unless problem.field is "complex".',
      );
    return isComplex
      ? [...samples.map(complex.re), ...samples.map(complex.im)]
      : samples.map(complex.re);
  });
  const parameter = scope.values.get(free ?? '')?.re ?? 0;
  return { discrete, state: Float64Array.from([...values, ...symmetries.map(() => 0), parameter]) };
}

/** Moves the state to the frame in which it changes least, and returns its rate there. */
function fitFrame({ discrete, state }: Pulse): Float64Array {
  const rate = discrete.rate(state);
  const generators = discrete.equations.conservative ? [] : discrete.generators(state);
  if (generators.length === 0 || !Number.isFinite(maxAbs(rate))) return rate;
  const { x } = leastSquares(
    Matrix.joinColumns(generators.map((g) => Matrix.fromVector(g))),
    Matrix.fromVector(rate),
  );
  generators.forEach((generator, s) => {
    state[discrete.size + s] -= x.data[s];
    axpy(-x.data[s], generator, rate);
  });
  return rate;
}

export function sampleStart(given: PulseEquations, start: unknown): Pulse {
  const shapes = readShapes(given, start);
  const equations = { ...given, center: centerOf(shapes) };
  let pulse = sample(equations, shapes, firstGrid(shapes, equations.center));
  for (let round = 0; round < 4; round++) {
    const { grid } = pulse.discrete;
    if (sincDefects(pulse.discrete.profile(pulse.state)).ripple < 1e-5) break;
    pulse = sample(equations, shapes, {
      spacing: grid.spacing / 1.5,
      half: Math.ceil(1.5 * grid.half),
    });
  }
  fitFrame(pulse);
  return pulse;
}

/**
 * Semi-implicit Euler steps in the frame of the pulse. They follow the path only roughly, but their
 * fixed points are exact.
 */
export function evolve(start: Pulse, duration: number): Pulse {
  let pulse = start;
  const initial = maxAbs(start.discrete.profile(start.state).data);
  for (let stage = 0, time = 0; time < duration * (1 - 1e-9) && stage < 2000; stage++) {
    const { discrete, state } = pulse;
    const linear = discrete.linearization(state.slice().fill(0, 0, discrete.size));
    const stiffness = combine([1, -1], [discrete.linearization(state), linear]).norm1();
    const step = Math.min(
      0.4 / stiffness,
      duration / 10 / STEPS_PER_STAGE,
      (duration - time) / STEPS_PER_STAGE,
    );
    const implicit = new DenseLU(combine([1 / step, -1], [Matrix.identity(discrete.size), linear]));
    for (let j = 0; j < STEPS_PER_STAGE; j++, time += step)
      axpy(1, implicit.applyInverse(Matrix.fromVector(fitFrame(pulse))).data, state);
    const growth = maxAbs(discrete.profile(state).data) / initial;
    if (!(growth > 1e-6 && growth < 1e6)) {
      throw new ResolventError(
        'NOT_FOUND',
        `The start ${growth < 1 ? 'dies out' : 'blows up'} by the time ${time.toPrecision(3)}. Try another start, or leave out evolve.`,
      );
    }
    const grid = betterSincGrid(discrete.grid, sincDefects(discrete.profile(state)), 1e-4);
    if (grid && grid.half * grid.spacing < 20 * start.discrete.nodes[2 * start.discrete.grid.half])
      pulse = onGrid(pulse, grid);
  }
  return pulse;
}
