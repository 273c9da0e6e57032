// The steady states of a simulator as a curve for the arclength driver.
import { axpy, maxAbs, norm2 } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { hasCode } from '../../core/errors.js';
import { Random } from '../../core/random.js';
import type { CommonOptions, Pair } from '../../core/types.js';
import { type Steps, awaited } from '../../linalg/arclength/steps.js';
import type { Corrected, Curve, CurveNode, Failure } from '../../linalg/arclength/types.js';
import { columnsOf } from '../../linalg/columns.js';
import {
  type Examined,
  type SteadyEvent,
  analyse,
  coinciding,
  crossingAt,
  hidesCrossings,
  turnAt,
} from './events.js';
import {
  type Carried,
  type TimestepperPoint,
  type TimestepperSpecialPoint,
  eventTolerance,
  keepsUnitMultiplier,
} from './point.js';
import { mix } from '../differences.js';
import { type Stability, analyseStability, marginalModes } from '../stability.js';
import { stabilityWarnings } from '../stability-warnings.js';
import type { Iterate, SteadyEquation } from '../steady/equation.js';
import { MAX_CALLS, type SteadyStateMethod, converge } from '../steady/methods.js';
import { Search } from '../steady/search.js';
import { type Border, SlowModel } from '../steady/slow-model.js';
import { Subspace } from '../subspace.js';

export interface CurveSettings extends CommonOptions {
  method?: SteadyStateMethod;
  k?: number;
  maxBasisSize?: number;
  range: Pair;
}

/** Beside a state with a multiplier this large, a blow-up is not the fault of the simulator. */
const VIOLENT = 2;

/**
 * At a fold no tangent moves the parameter, so the border that fixes the parameter is singular.
 * What its `tangent` leaves of the linear equation then gives a border that is not.
 */
function borderAtFold(model: SlowModel, tangent: Float64Array): Border | undefined {
  const { border, space } = model;
  if (!border || maxAbs(border.row.subarray(0, space.size)) > 0) return undefined;
  const misfit = model.misfit(tangent);
  if (!(norm2(misfit) > 0.01 * norm2(border.column) * Math.abs(tangent[space.size])))
    return undefined;
  const row = new Float64Array(space.size + 1);
  row.set(misfit);
  return { ...border, row };
}

export class SteadyCurve implements Curve<TimestepperPoint, TimestepperSpecialPoint, Carried> {
  readonly eventTolerance = eventTolerance;
  readonly analyse = analyse;
  readonly coinciding = coinciding;
  readonly hidesCrossings = hidesCrossings;
  readonly #equation: SteadyEquation;
  readonly #settings: CurveSettings;
  readonly #width: number;

  constructor(equation: SteadyEquation, settings: CurveSettings) {
    this.#equation = equation;
    this.#settings = settings;
    this.#width = settings.range[1] - settings.range[0];
  }

  weigh(v: Float64Array, { unit }: Carried): Float64Array {
    const weight = 1 / (unit * unit * (v.length - 1));
    const weighed = v.map((entry) => weight * entry);
    weighed[v.length - 1] = v[v.length - 1] / this.#width ** 2;
    return weighed;
  }

  signature({ x, context }: CurveNode<Carried>): Float64Array {
    const factor = 1 / (context.unit * Math.sqrt(x.length - 1));
    return x.map((entry, i) => entry * (i < x.length - 1 ? factor : 1 / this.#width));
  }

  correct(guess: Float64Array, row: Float64Array, from: CurveNode<Carried>) {
    const growth = complex.abs(from.context.point?.multipliers[0] ?? 0);
    const excuse = (error: unknown): Failure => {
      if (growth < VIOLENT || !hasCode(error, 'SIMULATOR_NOT_FINITE')) throw error;
      return {
        failure: `the simulator blows up beside a state with a multiplier of ${growth.toPrecision(2)}, which a shorter horizon would lower`,
      };
    };
    return awaited(this.#correct(guess, row, from).catch(excuse));
  }

  /** Depends on nothing but its arguments, so that a resumed run repeats an unbroken one. */
  async #correct(
    guess: Float64Array,
    row: Float64Array,
    from: CurveNode<Carried>,
  ): Promise<Corrected<Carried> | Failure> {
    const equation = this.#equation;
    const {
      method = 'rpm',
      maxBasisSize,
      maxIterations: maxCalls = MAX_CALLS,
      seed,
      k,
    } = this.#settings;
    const { basis, images, column, accuracy, point } = from.context;
    equation.accuracy = accuracy;
    equation.settings.random = new Random(seed);
    if (point) equation.flow.template = point.state;
    const first = await equation.attempt(guess);
    if (!first) return { failure: 'the simulator blows up' };
    const space = new Subspace(equation.size);
    // A basis that holds the mode of a conserved quantity would let the steps change it.
    const conserves = point !== undefined && keepsUnitMultiplier(point, from.context.neutral);
    if (!conserves) space.set(basis, images);
    const model = new SlowModel(space, maxBasisSize, { row, column });
    const search = new Search(equation, model, first, { maxCalls, maxHalvings: 1, maxRenewals: 6 });
    if (!(await converge(search, method))) return { failure: 'the corrector does not converge' };
    const iterations = 2 + search.renewals;
    const tangent = await this.#tangent(search);
    if (!tangent)
      return { failure: 'the tangent does not converge; raise maxBasisSize or the horizon' };
    const at = search.current;
    if (conserves) await space.extend(columnsOf(basis), (await equation.linearize(at)).apply);
    const stability = await analyseStability(equation, at, space, { k, isFinal: false });
    if (!stability.converged) return { failure: 'the multipliers do not converge' };
    model.shrink(stability.modes.multipliers.length);
    const neutral = Math.min(from.context.neutral, marginalModes(stability).length);
    const unit = point ? from.context.unit : this.#unit(at, tangent);
    const context = {
      basis: space.basis.clone(),
      images: space.images.clone(),
      column: model.border?.column ?? column,
      accuracy: equation.accuracy,
      neutral,
      unit,
      point: await this.#describe(at, stability, unit),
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
    const across = borderAtFold(model, outcome.step);
    if (across) {
      model.border = across;
      outcome = await model.solveGrowing(zero, 1, apply, allowed);
    }
    const total = outcome.step;
    // With the basis full, it restarts on what is left of the linear equation.
    for (let restarts = 0; !outcome.met && restarts < 30; restarts++) {
      const left = await search.linearResidual(total, apply);
      model.shrink();
      outcome = await model.solveGrowing(left, 0, apply, () => allowed(total));
      axpy(1, outcome.step, total);
    }
    return outcome.met && maxAbs(total) > 0 ? total : undefined;
  }

  /** The size of the state, or if that is small, of its change across the range. */
  #unit({ x }: Iterate, tangent: Float64Array): number {
    const { size, settings, accuracy } = this.#equation;
    const typical = (v: Float64Array) => norm2(v.subarray(0, size)) / Math.sqrt(size);
    const change = (typical(tangent) * this.#width) / Math.abs(tangent[size]);
    const start = settings.startSize / Math.sqrt(size);
    const unit = Math.max(typical(x), start, Math.min(change, 1, 1e3 * typical(x) || 1)) || 1;
    // Far from the origin, or in tiny units, the curvature shows the size of the features.
    return Math.min(unit, (100 * (accuracy?.length ?? Infinity)) / Math.sqrt(size));
  }

  async #describe(at: Iterate, stability: Stability, unit: number): Promise<TimestepperPoint> {
    const equation = this.#equation;
    const parameters = equation.parametersOf(at.x);
    const state = await equation.flow.consistent(equation.stateOf(at.x).slice(), parameters);
    const warnings = [...equation.noiseWarnings(at, unit), ...stabilityWarnings(stability)];
    return { parameters, state, residual: at.norm, ...stability.modes, warnings };
  }

  /** The analysis of the point as far beyond a turn as `far` lies before it. */
  *#beyond(turn: CurveNode<Carried>, far: TimestepperPoint): Steps<Examined | undefined> {
    const { flow, settings } = this.#equation;
    const guess = turn.x.slice();
    guess.set(mix(-1, flow.reduce(far.state), 2, turn.x));
    if (settings.free) guess[guess.length - 1] = far.parameters[settings.free.name];
    const node = yield* this.correct(guess, this.weigh(turn.tangent, turn.context), turn);
    return 'failure' in node ? undefined : analyse(node);
  }

  *classify(event: SteadyEvent): Steps<TimestepperSpecialPoint | undefined> {
    if (event.test !== 'fold') return crossingAt(event, event.index);
    return yield* turnAt(event, (far) => this.#beyond(event.node, far));
  }
}
