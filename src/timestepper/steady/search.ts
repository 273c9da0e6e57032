// What the three methods share: the best iterate, the budget, and the damped step.
import { axpy, norm2 } from '../../core/arrays.js';
import { asColumn } from '../../linalg/columns.js';
import { distance, mix } from '../differences.js';
import type { AsyncOperator } from '../subspace.js';
import type { Iterate, SteadyEquation } from './equation.js';
import type { SlowModel } from './slow-model.js';

export interface SearchLimits {
  maxCalls: number;
  /** The most times that a step is halved. */
  maxHalvings: number;
  /** The most linearizations. */
  maxRenewals: number;
  onIterate?: () => void;
}

export class Search {
  readonly equation: SteadyEquation;
  readonly model: SlowModel;
  readonly limits: SearchLimits;
  current: Iterate;
  /** The least residual since the method last began, and the least of all. */
  best: Iterate;
  closest: Iterate;
  iterations = 0;
  renewals = 0;
  /** The length of the last step over the change that it made in the residual. */
  #amplification: number;
  readonly #firstCall: number;

  constructor(equation: SteadyEquation, model: SlowModel, start: Iterate, limits: SearchLimits) {
    this.equation = equation;
    this.model = model;
    this.limits = limits;
    this.current = this.best = this.closest = start;
    // A small residual alone does not show that a guess is good, but a prediction is known to be.
    this.#amplification = model.border ? 1 : Infinity;
    this.#firstCall = equation.flow.calls;
  }

  get isSolved(): boolean {
    return this.equation.isSolved(this.current, this.#amplification * this.current.norm);
  }

  get isSpent(): boolean {
    const { maxCalls, maxRenewals } = this.limits;
    return this.equation.flow.calls - this.#firstCall >= maxCalls || this.renewals > maxRenewals;
  }

  get isOver(): boolean {
    return this.isSolved || this.isSpent;
  }

  moveTo(next: Iterate): void {
    const { x, residual } = this.current;
    const moved = distance(this.equation.stateOf(next.x), x);
    this.#amplification = moved / (distance(next.residual, residual) || Infinity);
    this.current = next;
    if (next.norm <= this.best.norm) this.best = next;
    if (next.norm <= this.closest.norm) this.closest = next;
    this.iterations++;
    this.limits.onIterate?.();
  }

  /** Evaluates a fraction of a step, shortened if it is out of all proportion to the state. */
  attempt(step: Float64Array, fraction = 1): Promise<Iterate | undefined> {
    const { x, norm, size } = this.current;
    const { equation } = this;
    const reach = 2 * size + 100 * norm;
    return equation.attempt(
      mix(1, x, fraction * Math.min(1, reach / norm2(equation.stateOf(step))), step),
    );
  }

  /** Halves a Newton step until it lowers the residual. */
  async descend(step: Float64Array): Promise<Iterate | undefined> {
    for (let halvings = 0; halvings <= this.limits.maxHalvings; halvings++) {
      const fraction = 0.5 ** halvings;
      const next = await this.attempt(step, fraction);
      if (next && next.norm < (1 - 1e-4 * fraction) * this.current.norm) return next;
    }
    return undefined;
  }

  /** The derivative at the current iterate. The model's border is brought up to date. */
  async linearize() {
    const { equation, model, current } = this;
    this.renewals++;
    const derivative = await equation.linearize(current);
    model.error = derivative.error;
    if (model.border)
      model.border = { ...model.border, column: await equation.sensitivity(current) };
    return derivative;
  }

  /** F′·step − step, the change of the residual that a step makes to first order. */
  async linearResidual(step: Float64Array, apply: AsyncOperator): Promise<Float64Array> {
    const { equation, model } = this;
    const state = equation.stateOf(step);
    const length = norm2(state);
    const image =
      length > 0 ? (await apply(asColumn(mix(1 / length, state, 0, state)))).data : state;
    const change = mix(length, image, -1, state);
    if (model.border) axpy(step[equation.size], model.border.column, change);
    return change;
  }
}
