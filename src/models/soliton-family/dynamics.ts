// The slow motion of a soliton near a turning point of its mass.
//
// Put u = exp(iθ)·(φ(ω) + i·a·α + b·β) in the equation. The Jordan chain gives θ′ = ω, ω′ = a and
// a′ = b to leading order, and the mass m(ω) + 2b·⟨φ, β⟩ is conserved, which determines b.
import { ConvergenceError, invalidArgument } from '../../core/errors.js';
import { linspace } from '../../core/lists.js';
import {
  COMMON_OPTIONS,
  finiteNumber,
  integerFrom,
  isRecord,
  positiveNumber,
  readFields,
  readOptions,
  required,
} from '../../core/options.js';
import type { CommonOptions, Evidence } from '../../core/types.js';
import { type OdeStep, integrateOde, stateAlong } from '../../linalg/ode.js';
import type { SolitonTurningPoint } from './family.js';

export interface SolitonDynamicsOptions extends CommonOptions {
  /** The initial data φ(frequency) + i·alpha·α + beta·β. By default, the turning point itself. */
  start: { frequency?: number; alpha?: number; beta?: number };
  /** How long to integrate. */
  time: number;
  /** The number of times in the result, 201 by default. */
  count?: number;
}

export interface SolitonDynamicsResult extends Evidence<{ steps: number }> {
  /** Evenly spaced. Each of the next four lists has an entry for each time. */
  times: number[];
  frequency: number[];
  /** The coefficient of i·α. */
  alpha: number[];
  /** The coefficient of β. */
  beta: number[];
  /** θ */
  phase: number[];
  /** Whether the frequency left the neighbourhood of the turning point. `times` then ends there. */
  escaped: boolean;
}

/** What the reduced equations need of a turning point from `solitonFamily`. */
export type SolitonDynamicsProblem = Pick<
  SolitonTurningPoint,
  'frequency' | 'curvature' | 'inertia'
>;

const START = { frequency: finiteNumber, alpha: finiteNumber, beta: finiteNumber };
const OPTIONS = {
  ...COMMON_OPTIONS,
  start: (value: unknown, name: string) => readFields(name, value, START),
  time: positiveNumber,
  count: integerFrom(2, 1e6),
};

function readTurningPoint(point: unknown): SolitonDynamicsProblem {
  if (!isRecord(point))
    throw invalidArgument('turningPoint', 'a turning point from solitonFamily', point);
  return {
    frequency: positiveNumber(point.frequency, 'turningPoint.frequency'),
    curvature: finiteNumber(point.curvature, 'turningPoint.curvature'),
    inertia: positiveNumber(point.inertia, 'turningPoint.inertia'),
  };
}

/** Integrates the reduced equations of a perturbed soliton near a turning point. */
export function solitonDynamics(
  turningPoint: SolitonDynamicsProblem,
  options: SolitonDynamicsOptions,
): SolitonDynamicsResult {
  const settings = readOptions('solitonDynamics', options, OPTIONS);
  const { frequency: center, curvature, inertia } = readTurningPoint(turningPoint);
  const {
    frequency = center,
    alpha = 0,
    beta = 0,
  } = required(settings.start, 'The option start', '{ frequency, alpha, beta }');
  const duration = required(settings.time, 'The option time', 'how long to integrate');
  const { tolerance = 1e-10, maxIterations = 200_000, count = 201 } = settings;
  const [offset, stiffness] = [frequency - center, curvature / (4 * inertia)];
  const force = (shift: number) => beta + stiffness * (offset ** 2 - shift ** 2);
  const steps: OdeStep[] = [];
  const { status, time } = integrateOde(
    (_, [shift, rate], slope) => slope.set([rate, force(shift), shift]),
    [offset, alpha, 0],
    [0, duration],
    {
      tolerance,
      absoluteTolerance: 1e-6 * tolerance * center,
      maxSteps: maxIterations,
      onStep: (step) => steps.push(step) > 0 && Math.abs(step.state[0]) > center / 2,
    },
  );
  if (status === 'stalled' || status === 'exhausted')
    throw new ConvergenceError(
      `The integration ends at the time ${time}. Raise maxIterations, or shorten time.`,
      { time },
    );
  const times = linspace(0, time, count);
  const states = times.map((t) => stateAlong(steps, t));
  const energies = states.map(
    ([shift, rate]) => rate ** 2 / 2 - force(0) * shift + (stiffness * shift ** 3) / 3,
  );
  const size = states.reduce((most, [, rate]) => Math.max(most, rate ** 2), Number.MIN_VALUE);
  const isFar = states.some(([shift]) => Math.abs(shift) > 0.15 * center);
  const message =
    'The frequency strays more than 15% from the turning point, where the reduction is only qualitative.';
  return {
    times,
    frequency: states.map(([shift]) => center + shift),
    alpha: states.map(([, rate]) => rate),
    beta: states.map(([shift]) => force(shift)),
    phase: states.map((state, j) => center * times[j] + state[2]),
    escaped: status === 'stopped',
    residuals: energies.map(
      (energy) => Math.abs(energy - energies[0]) / Math.max(size, Math.abs(energies[0])),
    ),
    warnings: isFar ? [{ code: 'INACCURATE', message }] : [],
    stats: { steps: steps.length },
  };
}
