import { ResolventError, invalidArgument } from '../../core/errors.js';
import { readFields, required, satisfying } from '../../core/options.js';
import { Program } from '../../equations/compile.js';
import { VARIABLE, dependsOn } from '../../equations/expression.js';
import { type ParameterDefinitions, Scope, readParameters } from '../../equations/scope.js';

export type SpatialFunction = (x: number, y: number, z: number) => number;

/** V in −Δ − V, so that a well is positive. */
export interface BoundStatesProblem {
  /** Text in `r`, or in `x`, `y`, `z` and `r`; or a function of (r) or of (x, y, z). */
  potential: string | ((x: number, y: number, z: number) => number);
  parameters?: ParameterDefinitions;
}

export interface Potential {
  radial?: (r: number) => number;
  spatial: SpatialFunction;
}

const FIELDS = {
  potential: satisfying<string | ((...point: number[]) => unknown)>(
    'text or a function',
    (value) => typeof value === 'string' || typeof value === 'function',
  ),
  parameters: readParameters,
};

const radiusOf: SpatialFunction = (x, y, z) => Math.sqrt(x * x + y * y + z * z);

const fromRadial = (radial: (r: number) => number): Potential => ({
  radial,
  spatial: (x, y, z) => radial(radiusOf(x, y, z)),
});

export function readPotential(problem: unknown): Potential {
  const { potential, parameters = {} } = readFields('problem', problem, FIELDS);
  const source = required(potential, 'problem.potential', 'V in −Δ − V, as text in r');
  if (typeof source === 'function') {
    const checked = (...point: number[]) => {
      const value = source(...point);
      if (typeof value === 'number') return value;
      throw invalidArgument('The value of the potential', 'a real number', value);
    };
    return source.length > 1 ? { spatial: checked } : fromRadial(checked);
  }
  const axes = ['x', 'y', 'z'];
  const symbols = axes.filter((axis) => !Object.hasOwn(parameters, axis));
  const scope = new Scope({ variable: 'r', symbols, parameters });
  const expression = scope.bind(scope.parse(source, 'The potential'));
  const program = new Program([expression], [VARIABLE, ...axes]);
  if (symbols.some((axis) => dependsOn(expression, axis)))
    return { spatial: (x, y, z) => program.real([radiusOf(x, y, z), x, y, z])[0] };
  return fromRadial((r) => program.real([r, 0, 0, 0])[0]);
}

export const notFinite = (place: string) =>
  new ResolventError('NOT_FINITE', `The potential is not a finite real number at ${place}.`);

export const slowDecay = () =>
  new ResolventError(
    'SLOW_DECAY',
    'The potential must decay faster than 1/r², by a power of r. One that decays more slowly, such as 1/r, has infinitely many bound states.',
  );

/** Eigenvalues of the Birman–Schwinger operator, descending, through at least one below 1. */
export interface Levels {
  values: number[];
  errors: number[];
  angularMomenta?: number[];
  stats: BoundStatesStats;
}

export interface BoundStatesStats {
  method: 'radial' | 'grid';
  unknowns: number;
  /** Of a grid: the side of the cube, and the number of points along it. */
  box?: number;
  points?: number;
}
