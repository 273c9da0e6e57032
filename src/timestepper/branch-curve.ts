// The steady states of a simulator as a curve for the arclength driver.
import { dot, norm2 } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { orderBy } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import { Random } from '../core/random.js';
import type { Warning } from '../core/types.js';
import { awaited } from '../linalg/arclength/steps.js';
import type { Analysis, BranchPoint, Corrected, Curve } from '../linalg/arclength/types.js';
import type { CurveEvent, CurveNode, Failure } from '../linalg/arclength/types.js';
import { type Accuracy, derivativeError } from './differences.js';
import { noiseWarnings } from './recursive-projection.js';
import {
  type TimestepperModes,
  type Stability,
  analyseStability,
  stabilityWarnings,
} from './stability.js';
import type { Iterate, SteadyEquation } from './steady/equation.js';
import { type SteadyStateMethod, converge } from './steady/methods.js';
import { Search } from './steady/search.js';
import { SlowModel } from './steady/slow-model.js';
import { Subspace } from './subspace.js';

export interface TimestepperPoint extends BranchPoint, TimestepperModes {
  unstable: number;
  stable: boolean;
  warnings: Warning[];
}

export interface TimestepperSpecialPoint extends TimestepperPoint {
  type: 'fold' | 'branch' | 'hopf' | 'period-doubling';
  /** At a Hopf point, the angular frequency. */
  frequency?: number;
  /** Whether the mode that crosses seems to come from the integrator. */
  numerical: boolean;
}

/** What is carried from each point to the next. */
export interface Carried {
  basis: Matrix;
  images: Matrix;
  /** The derivative by the parameter. */
  column: Float64Array;
  accuracy?: Accuracy;
  /** The number of multipliers that have been 1 at every point, as a symmetry makes them. */
  neutral: number;
  /** The size of an entry of the state that counts as much as the whole range. */
  unit: number;
  point?: TimestepperPoint;
}

export interface CurveSettings {
  method: SteadyStateMethod;
  k?: number;
  maxBasisSize?: number;
  maxCalls: number;
  seed?: number;
  width: number;
}

/** The positions of the multipliers, less the `neutral` ones nearest 1. */
function activeModes({ multipliers }: TimestepperModes, neutral: number): number[] {
  const byDistance = orderBy(multipliers, (z) => complex.distance(z, 1));
  return byDistance.slice(neutral).sort((a, b) => a - b);
}

export class SteadyCurve implements Curve<TimestepperPoint, TimestepperSpecialPoint, Carried> {
  readonly #equation: SteadyEquation;
  readonly #settings: CurveSettings;

  constructor(equation: SteadyEquation, settings: CurveSettings) {
    this.#equation = equation;
    this.#settings = settings;
  }

  weigh(v: Float64Array, { unit }: Carried): Float64Array {
    const weight = 1 / (unit * unit * (v.length - 1));
    const weighed = v.map((entry) => weight * entry);
    weighed[v.length - 1] = v[v.length - 1] / this.#settings.width ** 2;
    return weighed;
  }

  eventTolerance({ accuracy }: Carried): number {
    return Math.min(1e-2, Math.max(1e-6, accuracy ? 30 * derivativeError(accuracy) : 0));
  }

  signature({ x, context }: CurveNode<Carried>): Float64Array {
    const factor = 1 / (context.unit * Math.sqrt(x.length - 1));
    return x.map((entry, i) => entry * (i < x.length - 1 ? factor : 1 / this.#settings.width));
  }

  correct(guess: Float64Array, row: Float64Array, from: CurveNode<Carried>) {
    return awaited(this.#correct(guess, row, from));
  }

  /** Depends on nothing but its arguments, so that a resumed run repeats an unbroken one. */
  async #correct(
    guess: Float64Array,
    row: Float64Array,
    from: CurveNode<Carried>,
  ): Promise<Corrected<Carried> | Failure> {
    const [equation, { method, maxBasisSize, maxCalls, seed }] = [this.#equation, this.#settings];
    const { basis, images, column, accuracy, point } = from.context;
    equation.accuracy = accuracy;
    equation.settings.random = new Random(seed);
    if (point) equation.flow.template = point.state;
    const first = await equation.attempt(guess);
    if (!first) return { failure: 'the simulator blows up' };
    const space = new Subspace(equation.size).set(basis, images);
    const model = new SlowModel(space, maxBasisSize, { row, column });
    const search = new Search(equation, model, first, { maxCalls, maxHalvings: 1, maxRenewals: 6 });
    if (!(await converge(search, method))) return { failure: 'the corrector does not converge' };
    const iterations = 2 + search.renewals;
    const tangent = await this.#tangent(search);
    if (!tangent)
      return { failure: 'the tangent does not converge; raise maxBasisSize or the horizon' };
    const at = search.current;
    const stability = await analyseStability(equation, at, space, {
      ...this.#settings,
      isFinal: false,
    });
    if (!stability.converged) return { failure: 'the multipliers do not converge' };
    model.shrink(stability.multipliers.length);
    const ones = stability.multipliers.filter((z) => complex.distance(z, 1) <= stability.margin);
    const neutral = Math.min(from.context.neutral, ones.length);
    const context = {
      basis: space.basis.clone(),
      images: space.images.clone(),
      column: model.border?.column ?? column,
      accuracy: equation.accuracy,
      neutral,
      unit: point ? from.context.unit : this.#unit(at, tangent),
      point: await this.#describe(at, stability),
    };
    return { x: at.x, tangent, residual: at.norm, iterations, context };
  }

  async #tangent(search: Search): Promise<Float64Array | undefined> {
    const { model, equation } = search;
    const { apply, error } = await search.linearize();
    const zero = new Float64Array(equation.size);
    const allowed = (step: Float64Array) => 3 * error * norm2(equation.stateOf(step));
    await model.space.renew(apply);
    let outcome = await model.solveGrowing(zero, 1, apply, allowed);
    const total = outcome.step;
    // With the basis full, it restarts on what is left of the linear equation.
    for (let restarts = 0; !outcome.met && restarts < 30; restarts++) {
      const left = await search.linearResidual(total, apply);
      model.shrink();
      outcome = await model.solveGrowing(left, 0, apply, () => allowed(total));
      outcome.step.forEach((entry, i) => (total[i] += entry));
    }
    return outcome.met && dot(total, total) > 0 ? total : undefined;
  }

  /** The size of the state, or if that is small, of its change across the range. */
  #unit({ x }: Iterate, tangent: Float64Array): number {
    const { size, settings } = this.#equation;
    const typical = (v: Float64Array) => norm2(v.subarray(0, size)) / Math.sqrt(size);
    const change = (typical(tangent) * this.#settings.width) / Math.abs(tangent[size]);
    const start = settings.startSize / Math.sqrt(size);
    const unit = Math.max(typical(x), start, Math.min(change, 1, 1e3 * typical(x) || 1));
    return unit > 0 ? unit : 1;
  }

  async #describe(at: Iterate, stability: Stability): Promise<TimestepperPoint> {
    const equation = this.#equation;
    const parameters = equation.parametersOf(at.x);
    const state = await equation.flow.consistent(equation.stateOf(at.x).slice(), parameters);
    const { multipliers, values, spurious, unstable, stable } = stability;
    const warnings = [...noiseWarnings(equation, at), ...stabilityWarnings(stability)];
    const modes = { multipliers, values, spurious, unstable, stable };
    return { parameters, state, residual: at.norm, ...modes, warnings };
  }

  analyse({
    context: { point, neutral },
    tangent,
  }: CurveNode<Carried>): Analysis<TimestepperPoint> {
    if (!point) throw new TypeError('A node is analysed before it is corrected.');
    const growth = activeModes(point, neutral).map((j) =>
      Math.log(complex.abs(point.multipliers[j])),
    );
    return { point, growth, ...{ slope: tangent[tangent.length - 1] } };
  }

  classify(event: CurveEvent<TimestepperPoint, Carried>): TimestepperSpecialPoint | undefined {
    const { test, index, node, before, after } = event;
    const { point } = event.analysis;
    const warnings = point.warnings.filter(({ code }) => code !== 'MARGINAL_STABILITY');
    if (test === 'fold') {
      // At a fold one real multiplier crosses 1. A turn without that is the tip of a pitchfork.
      const [a, b] = [before, after].map(({ growth = [] }) => growth.filter((g) => g > 0).length);
      const type = before !== after && (a - b) % 2 === 0 ? 'branch' : 'fold';
      return { ...point, warnings, type, numerical: false };
    }
    const mode = activeModes(point, node.context.neutral).at(index);
    if (mode === undefined) return undefined;
    const { re, im } = point.multipliers[mode];
    const found = { ...point, warnings, numerical: point.spurious[mode] };
    // Noise splits a double real multiplier into a pair that is barely complex.
    const { accuracy } = node.context;
    if (Math.abs(im) > (accuracy ? 10 * derivativeError(accuracy) : 0)) {
      return { ...found, type: 'hopf', frequency: Math.abs(point.values[mode].im) };
    }
    if (re < 0) return { ...found, type: 'period-doubling' };
    const [a, b] = [before, after].map((end) => ('slope' in end ? Number(end.slope) : 0));
    return a * b <= 0 ? undefined : { ...found, type: 'branch' };
  }
}
