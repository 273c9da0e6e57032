// A parallel flow between two walls, as the user gives it.
import { maxAbs } from '../../core/arrays.js';
import { invalidArgument } from '../../core/errors.js';
import { linspace } from '../../core/lists.js';
import { type Parsed, finiteNumber, interval, required } from '../../core/options.js';
import type { Pair } from '../../core/types.js';
import { type ParameterDefinitions, readParameter, readParameters } from '../../equations/scope.js';
import type { ChebyshevFunction } from '../../spectral/chebyshev-function.js';
import { chebyshev } from '../../spectral/chebyshev.js';

/** A parallel flow U(y) between two walls without slip. */
export interface ChannelFlow {
  /** The velocity U: text in `y`, or a function. */
  profile: string | number | ((y: number) => number);
  parameters?: ParameterDefinitions;
  /** The positions of the walls, [−1, 1] by default. */
  domain?: Pair;
  /** Adds the force `forcing`·u on a disturbance u, which raises every growth rate by as much. */
  forcing?: number;
}

export const FLOW_FIELDS = {
  profile: readParameter,
  parameters: readParameters,
  domain: interval,
  forcing: finiteNumber,
};

export interface Flow {
  profile: ChebyshevFunction<'real'>;
  shear: ChebyshevFunction<'real'>;
  forcing: number;
  domain: [number, number];
  center: number;
  halfWidth: number;
  /** The middle and the extent of the range of U. */
  meanSpeed: number;
  speedRange: number;
  maxShear: number;
  /** The symmetry of U about the center line. */
  parity?: 'even' | 'odd';
}

export function readFlow(fields: Parsed<typeof FLOW_FIELDS>): Flow {
  const { domain = [-1, 1], forcing = 0, parameters } = fields;
  const given = required(fields.profile, 'problem.profile', 'the velocity, as text in y');
  const approximation = chebyshev(given as string, domain, { variable: 'y', parameters });
  if (approximation.field !== 'real') throw invalidArgument('problem.profile', 'real', given);
  const profile = approximation as ChebyshevFunction<'real'>;
  const shear = profile.derivative();
  const points = linspace(domain[0], domain[1], 401);
  const speeds = points.map((y) => profile(y));
  const [slowest, fastest] = [Math.min(...speeds), Math.max(...speeds)];
  const jump = profile.domain
    .slice(1, -1)
    .find(
      (y) =>
        Math.abs(profile(y) - profile(y - 1e-13 * (domain[1] - domain[0]))) > 1e-7 * maxAbs(speeds),
    );
  if (jump !== undefined)
    throw invalidArgument('problem.profile', `continuous at y = ${jump}`, given);
  const mirrors = (sign: number) =>
    speeds.every(
      (u, j) => Math.abs(u - sign * speeds[speeds.length - 1 - j]) <= 1e-12 * maxAbs(speeds),
    );
  return {
    profile,
    shear,
    forcing,
    domain,
    center: (domain[0] + domain[1]) / 2,
    halfWidth: (domain[1] - domain[0]) / 2,
    meanSpeed: (slowest + fastest) / 2,
    speedRange: fastest - slowest,
    maxShear: maxAbs(points.map((y) => shear(y))),
    parity: mirrors(-1) ? 'odd' : mirrors(1) ? 'even' : undefined,
  };
}
