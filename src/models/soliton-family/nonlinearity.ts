// The function g of i·u_t + u_xx + g(|u|²)·u = 0, and a first guess at its soliton.
import { ResolventError } from '../../core/errors.js';
import { readFields, required, text } from '../../core/options.js';
import { Program } from '../../equations/compile.js';
import { differentiate } from '../../equations/differentiate.js';
import { VARIABLE } from '../../equations/expression.js';
import { type ParameterDefinitions, Scope, readParameters } from '../../equations/scope.js';
import { type OdeStep, integrateOde, stateAlong } from '../../linalg/ode.js';
import { gaussLegendre } from '../../linalg/quadrature.js';
import { findRoot } from '../../linalg/roots.js';

export interface SolitonFamilyProblem {
  /** g, as text in `s`. */
  nonlinearity: string;
  parameters?: ParameterDefinitions;
}

/** g and its first two derivatives at s. */
export type Nonlinearity = (s: number) => Float64Array;

/** Keeps the derivatives of a fractional power finite. */
const LEAST_INTENSITY = 1e-100;

export function readNonlinearity(problem: unknown): Nonlinearity {
  const { nonlinearity, parameters } = readFields('problem', problem, {
    nonlinearity: text,
    parameters: readParameters,
  });
  const scope = new Scope({ variable: 's', parameters });
  const g = scope.bind(
    scope.parse(required(nonlinearity, 'problem.nonlinearity', 'g as text in s'), 'nonlinearity'),
  );
  const program = new Program(
    [0, 1, 2].map((order) => differentiate(g, VARIABLE, order)),
    [VARIABLE],
  );
  const evaluate = (s: number) => program.real([Math.max(s, LEAST_INTENSITY)]);
  if (program.isReal && Math.abs(evaluate(0)[0] - evaluate(1e-80)[0]) <= 1e-8) return evaluate;
  throw new ResolventError(
    'INVALID_EQUATION',
    'nonlinearity must be real, and have a finite limit at s = 0.',
  );
}

/** The mean of g over [0, s]. The nodes crowd towards zero, where g may be a fractional power. */
function meanOf(g: Nonlinearity, s: number): number {
  const { nodes, weights } = gaussLegendre(48);
  return nodes.reduce((total, node, j) => {
    const t = (node + 1) / 2;
    return total + 2 * weights[j] * t ** 3 * g(s * t ** 4)[0];
  }, 0);
}

/** By the first integral, the peak of φ² is the least s at which the mean of g reaches the frequency. */
function peakIntensity(g: Nonlinearity, frequency: number): number | undefined {
  const excess = (s: number) => meanOf(g, s) - frequency;
  for (let s = 1e-40, wasAbove = false; s < 1e40; s *= 1.2) {
    const isAbove = g(1.2 * s)[0] > frequency;
    // The mean peaks where g falls through it, which may lie between two samples.
    const fall = wasAbove && !isAbove ? findRoot((x) => g(x)[0] - frequency, s, 1.2 * s) : 1.2 * s;
    if ((isAbove || wasAbove) && excess(fall) > 0)
      return excess(s) < 0 ? findRoot(excess, s, fall) : undefined;
    wasAbove = isAbove;
  }
  return undefined;
}

export interface SolitonGuess {
  at(x: number): number;
  /** The distance at which it has fallen to a hundredth, and the rate of decay from there. */
  core: number;
  decay: number;
}

/** Shoots from the peak, and joins an exponential tail. Nothing if there is no soliton. */
export function guessSoliton(g: Nonlinearity, frequency: number): SolitonGuess | undefined {
  const decay = Math.sqrt(frequency - g(0)[0]);
  const intensity = decay > 1e-20 ? peakIntensity(g, frequency) : undefined;
  if (intensity === undefined) return undefined;
  const peak = Math.sqrt(intensity);
  const steps: OdeStep[] = [];
  const { status, time, state } = integrateOde(
    (_, [height, slope], rate) =>
      rate.set([slope, ((frequency - g(intensity * height ** 2)[0]) * height) / decay ** 2]),
    [1, 0],
    [0, 1e4],
    {
      tolerance: 1e-9,
      maxStep: 0.5,
      maxSteps: 1e4,
      onStep: (step) => steps.push(step) > 0 && step.state[0] < 0.01,
    },
  );
  if (status !== 'stopped') return undefined;
  const scaledAt = (t: number) =>
    t < time ? stateAlong(steps, t)[0] : state[0] * Math.exp(time - t);
  return { at: (x) => peak * scaledAt(decay * x), core: time / decay, decay };
}
