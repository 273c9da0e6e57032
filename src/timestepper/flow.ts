// The simulator as a map on the unknowns that the solvers iterate on: the differential ones, scaled.
import { maxAbs } from '../core/arrays.js';
import { ResolventError, invalidArgument } from '../core/errors.js';
import { pick, range } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import type { ParameterValues } from '../equations/system.js';
import { asColumn } from '../linalg/columns.js';
import { DenseLU } from '../linalg/dense/triangular.js';
import { awaitedNewton } from './awaited.js';
import type { StateFunction, Stepper } from './problem.js';
import { SimulatorError } from './simulator/error.js';
import { Program } from './simulator/program.js';
import { Session, type SimulatorOptions, calling } from './simulator/session.js';

/** Close it when the run is over. */
export class Flow {
  readonly stepper: Stepper;
  readonly session: Session;
  calls = 0;
  scale: ArrayLike<number> | undefined;
  /** The source of the guesses for the algebraic unknowns. */
  template: Float64Array;
  /** The differential unknowns, if not all are. */
  readonly #kept: number[] | undefined;
  #program: Program | undefined;

  constructor(stepper: Stepper, start: Float64Array, options: SimulatorOptions) {
    const { algebraic = [], scale } = stepper;
    const left = new Set(algebraic);
    const fits = algebraic.every((index) => index < start.length) && left.size < start.length;
    if (!fits || left.size < algebraic.length) {
      const expected = `distinct indices of some, not all, of the ${start.length} unknowns`;
      throw invalidArgument('timestepper.algebraic', expected, algebraic);
    }
    if (scale && scale.length !== start.length) {
      const message = `timestepper.scale has ${scale.length} entries, but start has ${start.length}.`;
      throw new ResolventError('SIZE_MISMATCH', message);
    }
    this.stepper = stepper;
    this.template = start;
    this.scale = scale;
    this.#kept = left.size ? range(start.length).filter((i) => !left.has(i)) : undefined;
    this.session = new Session(start, { ...options, timeout: stepper.timeout });
  }

  /** The solvers' unknowns from the user's state. */
  reduce(state: Float64Array): Float64Array {
    const { scale } = this;
    const scaled = scale ? state.map((entry, i) => entry / scale[i]) : state;
    return this.#kept ? Float64Array.from(this.#kept, (i) => scaled[i]) : scaled;
  }

  /** The inverse of `reduce`, with the algebraic unknowns taken from `rest`. */
  expand(u: Float64Array, rest = this.template): Float64Array {
    const { scale } = this;
    if (!scale && !this.#kept) return u;
    const state = rest.slice();
    u.forEach((entry, j) => {
      const i = this.#kept?.[j] ?? j;
      state[i] = entry * (scale?.[i] ?? 1);
    });
    return state;
  }

  #invoke(f: StateFunction, state: Float64Array, parameters: ParameterValues, size = state.length) {
    const begin = () => calling(() => f(state.slice(), { ...parameters }));
    return this.session.run(begin, size, parameters);
  }

  /** The user's state, with the constraints restored. */
  async consistent(u: Float64Array, parameters: ParameterValues): Promise<Float64Array> {
    const { restore, constraints } = this.stepper;
    const state = this.expand(u);
    if (restore) return this.expand(u, await this.#invoke(restore, state, parameters));
    return constraints ? this.#solveConstraints(constraints, state, parameters) : state;
  }

  async #solveConstraints(
    constraints: StateFunction,
    state: Float64Array,
    parameters: ParameterValues,
  ) {
    const { algebraic = [] } = this.stepper;
    const count = algebraic.length;
    const withValues = (y: Float64Array) => {
      const whole = state.slice();
      algebraic.forEach((index, j) => (whole[index] = y[j]));
      return whole;
    };
    const residual = (y: Float64Array) =>
      this.#invoke(constraints, withValues(y), parameters, count);
    const step = async (y: Float64Array, r: Float64Array) => {
      const jacobian = new Matrix(count, count);
      const h = 1e-7 * (Math.max(maxAbs(y), 1e-3 * maxAbs(state)) || 1);
      for (let j = 0; j < count; j++) {
        const moved = await residual(y.with(j, y[j] + h));
        jacobian.columnsView(j).data.set(moved.map((entry, i) => (entry - r[i]) / h));
      }
      const factor = new DenseLU(jacobian);
      return factor.singular ? undefined : factor.applyInverse(asColumn(r)).data;
    };
    const { status, x } = await awaitedNewton(residual, step, pick(state, algebraic));
    if (status === 'converged') return withValues(x);
    const problem = `has constraints that cannot be solved for the algebraic unknowns (Newton's method is ${status}); the index must be 1`;
    throw new SimulatorError('SIMULATOR_CONSTRAINTS', problem);
  }

  /** One call of the simulator, or of `step` in its place. */
  async advance(u: Float64Array, parameters: ParameterValues, step = this.stepper.step) {
    const state = await this.consistent(u, parameters);
    const begin = () => {
      this.calls++;
      if (step) return calling(() => step(state.slice(), { ...parameters }));
      const { command = [], protocol = 'files', format = 'text' } = this.stepper;
      this.#program ??= new Program({ ...this.stepper, command, protocol, format });
      return this.#program.call(state, parameters);
    };
    const image = await this.session.run(begin, state.length, parameters);
    this.session.lastGoodState = state;
    return this.reduce(image);
  }

  /** Takes later guesses of the algebraic unknowns from this point. */
  async settleAt(u: Float64Array, parameters: ParameterValues): Promise<Float64Array> {
    return (this.template = await this.consistent(u, parameters));
  }

  async close(): Promise<void> {
    this.session.close();
    await this.#program?.close();
  }
}
