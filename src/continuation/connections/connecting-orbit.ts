import { invalidArgument } from '../../core/errors.js';
import { largest } from '../../core/lists.js';
import { readOptions } from '../../core/options.js';
import type { Complex, Evidence, Warning } from '../../core/types.js';
import { type DynamicalSystem, NO_PARAMETER, readSystem } from '../../equations/system.js';
import { lastOf } from '../../linalg/arclength/segment.js';
import { iterateSync, runSync } from '../../linalg/arclength/steps.js';
import type {
  Branch,
  BranchIterator,
  BranchEnd,
  Corrected,
  Curve,
  CurveNode,
} from '../../linalg/arclength/types.js';
import { type Context, weigh } from '../model.js';
import { type Growing, follow, solved } from '../follow.js';
import { FreeParameters, rangeOf } from '../input.js';
import { concatenate, mix } from '../vectors.js';
import { arclengthForm } from './arclength.js';
import { type Request, depart } from './departure.js';
import type { ConnectingOrbitPoint, ConnectingOrbitSpecialPoint, Form, FormSetup } from './form.js';
import {
  type ConnectingOrbitOptions,
  type ContinueConnectingOrbitOptions,
  type ContinueHomoclinicOptions,
  ORBIT_BRANCH_OPTIONS,
  ORBIT_OPTIONS,
} from './options.js';
import { spectralForm } from './rational-spectral.js';
import { eigenvaluesAt } from './saddles.js';

export interface ConnectingOrbitResult
  extends ConnectingOrbitPoint, Evidence<{ iterations: number; unknowns: number }> {}

/** The first orbit, in the form that was asked for. */
function prepare(request: Request) {
  const {
    free,
    settings: { method = 'projection' },
  } = request;
  const { setup, form: projection, node: first, isOneWay } = depart(request);
  const form: Form<Context> =
    method === 'projection'
      ? projection
      : method === 'arclength'
        ? arclengthForm(setup)
        : spectralForm(setup);
  const node: Corrected<Context> =
    form === projection
      ? first
      : solved(
          form.solve(projection.connectionOf(first)),
          'connecting orbit',
          `The projection method finds one, so try that, or a finer ${method} grid.`,
        );
  // The parameter tells which way leads away from the Bogdanov–Takens point.
  const sign = Math.sign(lastOf(node.tangent) * lastOf(first.tangent));
  const start = {
    x: node.x,
    context: node.context,
    tangent: isOneWay ? mix([sign || 1, node.tangent]) : undefined,
  };
  const describe = (at: CurveNode<Context>): ConnectingOrbitPoint => {
    const shape = form.describe(at);
    const valuesAt = (state: Float64Array) =>
      eigenvaluesAt(setup.field, concatenate(state, at.x.slice(-free.names.length)));
    const values = { sourceValues: valuesAt(shape.source), targetValues: valuesAt(shape.target) };
    return {
      parameters: free.at(at.x),
      state: shape.source,
      ...shape,
      ...values,
      method,
      residual: at.residual,
    };
  };
  const warningsFor = (points: ConnectingOrbitPoint[]): Warning[] => {
    const error = largest(points.map((point) => point.meshError));
    if (method !== 'spectral') return setup.meshing.warningsFor(points);
    const message = `The spectral series has decayed only to ${error.toExponential(1)}. Raise nodes, or change scale.`;
    return error > 1e-4 ? [{ code: 'UNRESOLVED', message }] : [];
  };
  return { setup, form, node, start, isOneWay, describe, warningsFor };
}

/** Finds one homoclinic or heteroclinic orbit, and the parameters at which it exists. */
export function connectingOrbit(
  problem: DynamicalSystem,
  options: ConnectingOrbitOptions,
): ConnectingOrbitResult {
  const system = readSystem(problem);
  const settings = readOptions('connectingOrbit', options, ORBIT_OPTIONS);
  const free = new FreeParameters(system.parameters, settings, [NO_PARAMETER]);
  const { node, describe, warningsFor } = prepare({ system, settings, free });
  const point = describe(node);
  const stats = { iterations: node.iterations, unknowns: node.x.length - 1 };
  return { ...point, residuals: [point.residual], warnings: warningsFor([point]), stats };
}

/** The rates at which the orbit leaves its source and reaches its target, at their slowest. */
function leadingRates(
  { dimensions }: FormSetup,
  { sourceValues, targetValues }: ConnectingOrbitPoint,
) {
  const [leaving, arriving] = [
    sourceValues[dimensions[0] - 1],
    targetValues[targetValues.length - dimensions[1]],
  ];
  return [leaving.re, -arriving.re];
}

/** How near the nearest eigenvalue of either end is to the imaginary axis, and if it has crossed. */
function hyperbolicity(
  { dimensions }: FormSetup,
  { sourceValues, targetValues }: ConnectingOrbitPoint,
): number {
  const margins = (values: Complex[], unstable: number) =>
    values.map(({ re }, k) => (k < unstable ? re : -re));
  return Math.min(
    ...margins(sourceValues, dimensions[0]),
    ...margins(targetValues, targetValues.length - dimensions[1]),
  );
}

function* orbits(
  name: string,
  problem: DynamicalSystem,
  options: unknown,
  isHomoclinic?: boolean,
): Growing<ConnectingOrbitPoint, ConnectingOrbitSpecialPoint> {
  const system = readSystem(problem);
  const settings = readOptions(name, options, ORBIT_BRANCH_OPTIONS);
  if (isHomoclinic && settings.target)
    throw invalidArgument('target', 'left out for a homoclinic orbit', settings.target);
  const free = new FreeParameters(system.parameters, settings);
  const request = { system, settings, free, range: rangeOf(settings), isHomoclinic };
  const { setup, form, node, start, isOneWay, describe, warningsFor } = prepare(request);
  const first = describe(node);
  const stop = (point: ConnectingOrbitPoint): BranchEnd | undefined => {
    if (point.length < 1e-3 * first.length)
      return {
        reason: 'collapsed',
        message: 'The orbit shrinks to a point, as at a Bogdanov–Takens point.',
      };
    if (hyperbolicity(setup, point) < 3e-3 * hyperbolicity(setup, first))
      return {
        reason: 'non-hyperbolic',
        message: 'An eigenvalue at an end of the orbit reaches the imaginary axis.',
      };
    return undefined;
  };
  const curve: Curve<ConnectingOrbitPoint, ConnectingOrbitSpecialPoint, Context> = {
    correct: (guess, row, from) => form.correct(guess, row, from),
    adapt: (at) => form.adapt?.(at),
    weigh,
    stop,
    signature(at) {
      const { source, target, length } = form.describe(at);
      return concatenate(source, target, [length], at.x.slice(-free.names.length));
    },
    analyse(at) {
      const point = describe(at);
      const [leaving, arriving] = leadingRates(setup, point);
      // In a conservative or reversible system the two rates are equal throughout.
      const isTested = setup.isHomoclinic && Math.abs(leaving - arriving) > 1e-13 * leaving;
      return { point, tests: { 'neutral-saddle': isTested ? leaving - arriving : NaN } };
    },
    classify: ({ test, analysis }) => ({
      ...analysis.point,
      type: test === 'fold' ? 'fold' : 'neutral-saddle',
    }),
  };
  return yield* follow(curve, start, { problem, settings, isOneWay, warningsFor });
}

/** Follows a homoclinic or heteroclinic orbit, with one more free parameter than isolates it. */
export function continueConnectingOrbit(
  system: DynamicalSystem,
  options: ContinueConnectingOrbitOptions,
): Branch<ConnectingOrbitPoint, ConnectingOrbitSpecialPoint> {
  return runSync(orbits('continueConnectingOrbit', system, options));
}

/** Follows a homoclinic orbit in two parameters, from a Bogdanov–Takens point, a long cycle or a guess. */
export function continueHomoclinic(
  system: DynamicalSystem,
  options: ContinueHomoclinicOptions,
): Branch<ConnectingOrbitPoint, ConnectingOrbitSpecialPoint> {
  return runSync(orbits('continueHomoclinic', system, options, true));
}

/** As `continueConnectingOrbit`, but gives each point as it is found. */
export function iterateConnectingOrbit(
  system: DynamicalSystem,
  options: ContinueConnectingOrbitOptions,
): BranchIterator<ConnectingOrbitPoint, ConnectingOrbitSpecialPoint> {
  return iterateSync(orbits('iterateConnectingOrbit', system, options));
}

/** As `continueHomoclinic`, but gives each point as it is found. */
export function iterateHomoclinic(
  system: DynamicalSystem,
  options: ContinueHomoclinicOptions,
): BranchIterator<ConnectingOrbitPoint, ConnectingOrbitSpecialPoint> {
  return iterateSync(orbits('iterateHomoclinic', system, options, true));
}
