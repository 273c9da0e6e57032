import { ResolventError, invalidArgument } from '../../core/errors.js';
import { readFields, required, satisfying } from '../../core/options.js';
import type { Warning } from '../../core/types.js';
import { Program } from '../../equations/compile.js';
import { differentiate } from '../../equations/differentiate.js';
import { type Expression, VARIABLE, dependsOn, findAll, sub } from '../../equations/expression.js';
import { type ParameterDefinitions, Scope, readParameters } from '../../equations/scope.js';
import { withoutCancellation } from '../cancellation.js';

export type SpatialFunction = (x: number, y: number, z: number) => number;

/** V in −Δ − V, so that a well is positive. */
export interface BoundStatesProblem {
  /** Text in `r`, or in `x`, `y`, `z` and `r`; or a function of (r) or of (x, y, z). */
  potential: string | ((x: number, y: number, z: number) => number);
  parameters?: ParameterDefinitions;
}

export interface RadialPotential {
  at(r: number): number;
  /** Radii near which something narrow may happen. */
  landmarks: number[];
}

export interface SpatialPotential {
  at: SpatialFunction;
  /** For each axis, coordinates at which a well may sit. */
  landmarks: number[][];
}

export interface Potential {
  radial?: RadialPotential;
  spatial: SpatialPotential;
}

const AXES = ['x', 'y', 'z'];
const NO_LANDMARKS = AXES.map(() => []);

const FIELDS = {
  potential: satisfying<string | ((...point: number[]) => unknown)>(
    'text or a function',
    (value) => typeof value === 'string' || typeof value === 'function',
  ),
  parameters: readParameters,
};

const radiusOf: SpatialFunction = (x, y, z) => Math.sqrt(x * x + y * y + z * z);

const fromRadial = (at: (r: number) => number, landmarks: number[] = []): Potential => ({
  radial: { at, landmarks },
  spatial: { at: (x, y, z) => at(radiusOf(x, y, z)), landmarks: NO_LANDMARKS },
});

/** The roots of the parts that are linear in a variable, such as 10 in `exp(-1e8*(r - 10)^2)` or `r < 10`. */
function landmarksOf(expression: Expression, variable: string): number[] {
  const parts = findAll(
    [expression],
    (e) => e.kind === 'operation' && ['+', '-', '<', '<='].includes(e.operation),
  );
  const roots = parts.flatMap((e) => {
    const level =
      e.kind === 'operation' && e.operation.startsWith('<') ? sub(e.args[0], e.args[1]) : e;
    const slope = differentiate(level, variable);
    if (slope.kind !== 'number') return [];
    return [-new Program([level], [VARIABLE, ...AXES]).real([0, 0, 0, 0])[0] / slope.value.re];
  });
  return [...new Set(roots)].filter(Number.isFinite);
}

export function readPotential(problem: unknown): Potential {
  const { potential, parameters = {} } = readFields('problem', problem, FIELDS);
  const source = required(potential, 'problem.potential', 'V in −Δ − V, as text in r');
  if (typeof source === 'function') {
    const checked = (...point: number[]) => {
      const value = source(...point);
      if (typeof value === 'number') return value;
      throw invalidArgument('The value of the potential', 'a real number', value);
    };
    return source.length > 1
      ? { spatial: { at: checked, landmarks: NO_LANDMARKS } }
      : fromRadial(checked);
  }
  const symbols = AXES.filter((axis) => !Object.hasOwn(parameters, axis));
  const scope = new Scope({ variable: 'r', symbols, parameters });
  const expression = scope.bind(scope.parse(source, 'The potential'));
  const program = new Program([expression], [VARIABLE, ...AXES]);
  if (!program.isReal) throw invalidArgument('problem.potential', 'real', source);
  if (symbols.some((axis) => dependsOn(expression, axis))) {
    const at: SpatialFunction = (x, y, z) => program.real([radiusOf(x, y, z), x, y, z])[0];
    return { spatial: { at, landmarks: AXES.map((axis) => landmarksOf(expression, axis)) } };
  }
  const radial = new Program([withoutCancellation(expression)], [VARIABLE]);
  return fromRadial(
    (r) => radial.real([r])[0],
    landmarksOf(expression, VARIABLE).filter((r) => r > 0),
  );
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
  /** Whether part of the potential was left out, so that there may be any number of further states. */
  isPartial?: boolean;
  warnings?: Warning[];
  stats: BoundStatesStats;
}

export interface BoundStatesStats {
  method: 'radial' | 'grid';
  unknowns: number;
  /** Of a grid: the side of the cube, and the number of points along it. */
  box?: number;
  points?: number;
}
