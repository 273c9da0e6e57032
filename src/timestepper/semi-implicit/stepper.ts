// One step B(u) = (I − Δt·L)⁻¹(u + Δt·W(u)) of ∂u/∂t = L·u + W(u), and its linearization. After
// Tuckerman, Huepe and Brachet, "Numerical methods for bifurcation problems".
import { norm2 } from '../../core/arrays.js';
import { ResolventError } from '../../core/errors.js';
import {
  callback,
  finiteNumber,
  positiveNumber,
  readFields,
  required,
} from '../../core/options.js';
import { Random } from '../../core/random.js';
import { measureAccuracy } from '../accuracy.js';
import { type Accuracy, differenceStep, mix } from '../differences.js';
import { type StateFunction, recordOf } from '../problem.js';
import { Session, type SimulatorOptions, calling } from '../simulator/session.js';

/** The derivative of a function of the state, applied to `v`. */
export type LinearizedFunction = (
  state: Float64Array,
  v: Float64Array,
  parameters: Record<string, number>,
) => ArrayLike<number> | Promise<ArrayLike<number>>;

/** Give `explicit` and `implicit`, or `step`. */
export interface SemiImplicitStepper {
  /** The length of the step. */
  dt: number;
  parameters?: Record<string, number>;
  /** W(state) */
  explicit?: StateFunction;
  /** (I − dt·L)⁻¹·b, with homogeneous boundary data. */
  implicit?: (
    b: Float64Array,
    dt: number,
    parameters: Record<string, number>,
  ) => ArrayLike<number> | Promise<ArrayLike<number>>;
  /** Exactly one step B(state) of length `dt`. */
  step?: StateFunction;
  /** DW(state)·v. Central differences stand in for it. */
  derivative?: LinearizedFunction;
  /** L·v, for `hamiltonianEig`. */
  linear?: StateFunction;
  /** DW on an imaginary perturbation of a real state, for `hamiltonianEig`. */
  imaginaryDerivative?: LinearizedFunction;
}

type UserFunction = (...args: unknown[]) => unknown;
const FIELDS = {
  dt: positiveNumber,
  parameters: recordOf(finiteNumber),
  explicit: callback<UserFunction>(),
  implicit: callback<UserFunction>(),
  step: callback<UserFunction>(),
  derivative: callback<UserFunction>(),
  linear: callback<UserFunction>(),
  imaginaryDerivative: callback<UserFunction>(),
};
type Part = Exclude<keyof typeof FIELDS, 'dt' | 'parameters'>;

export class SemiImplicit {
  readonly dt: number;
  /** The number of implicit solves, alone or inside a step. */
  solves = 0;
  readonly #parts: Partial<Record<Part, UserFunction>>;
  readonly #parameters: Record<string, number>;
  readonly #session: Session;
  #measured: { size: number; accuracy: Promise<Accuracy> } | undefined;

  private constructor(
    problem: unknown,
    state: Float64Array,
    options: SimulatorOptions,
    needs: Part[],
  ) {
    const { dt, parameters = {}, ...parts } = readFields('stepper', problem, FIELDS);
    this.dt = required(dt, 'stepper.dt', 'the length of the step');
    if (!parts.step && !(parts.explicit && parts.implicit)) {
      throw new ResolventError(
        'INVALID_ARGUMENT',
        'The stepper needs explicit and implicit, or step.',
      );
    }
    for (const part of needs) required(parts[part], `stepper.${part}`, 'it as a function');
    this.#parts = parts;
    this.#parameters = parameters;
    this.#session = new Session(state, options);
  }

  static async using<T>(
    problem: unknown,
    { state, options, needs }: { state: Float64Array; options: SimulatorOptions; needs: Part[] },
    use: (stepper: SemiImplicit) => Promise<T>,
  ): Promise<T> {
    const stepper = new SemiImplicit(problem, state, options, needs);
    try {
      return await use(stepper);
    } finally {
      stepper.#session.close();
    }
  }

  call(part: Part, first: Float64Array, ...rest: (Float64Array | number)[]): Promise<Float64Array> {
    if (part === 'implicit' || part === 'step') this.solves++;
    const copies = () =>
      [first, ...rest].map((arg) => (typeof arg === 'number' ? arg : arg.slice()));
    const begin = () => calling(() => this.#parts[part]?.(...copies(), { ...this.#parameters }));
    return this.#session.run(begin, first.length, this.#parameters);
  }

  implicit(b: Float64Array): Promise<Float64Array> {
    return this.call('implicit', b, this.dt);
  }

  async #advance(u: Float64Array): Promise<Float64Array> {
    if (this.#parts.step) return this.call('step', u);
    return this.implicit(mix(1, u, this.dt, await this.call('explicit', u)));
  }

  /** B(u) − u, which is P·(L·u + W(u)) with P = Δt·(I − Δt·L)⁻¹. */
  async change(u: Float64Array): Promise<Float64Array> {
    const next = await this.#advance(u);
    this.#session.lastGoodState = u;
    return mix(1, next, -1, u);
  }

  /** The step of a central difference. The curvature of B shortens it, in tiny units or far from 0. */
  async #differenceStep(u: Float64Array): Promise<number> {
    const size = norm2(u) || 1;
    const known = this.#measured;
    if (!known || size > 10 * known.size || size < known.size / 1000) {
      const map = (x: Float64Array) => this.#advance(x);
      const settings = { random: new Random(), floor: 0 };
      this.#measured = {
        size,
        accuracy: map(u).then((image) => measureAccuracy(map, u, image, settings)),
      };
      return this.#differenceStep(u);
    }
    const accuracy = await known.accuracy;
    // A short dt hides the curvature, so the step also keeps in proportion to the terms of B.
    const terms = Math.max(size, accuracy.noise / Number.EPSILON);
    return Math.min(Math.cbrt(Number.EPSILON) * terms, differenceStep(accuracy, true));
  }

  async #difference(part: Part, u: Float64Array, v: Float64Array): Promise<Float64Array> {
    if (norm2(v) === 0) return v;
    const h = (await this.#differenceStep(u)) / norm2(v);
    const [ahead, behind] = await Promise.all([h, -h].map((t) => this.call(part, mix(1, u, t, v))));
    return mix(0.5 / h, ahead, -0.5 / h, behind);
  }

  /** DW(u)·v */
  derivative(u: Float64Array, v: Float64Array): Promise<Float64Array> {
    return this.#parts.derivative
      ? this.call('derivative', u, v)
      : this.#difference('explicit', u, v);
  }

  /** P·(A·v − extra), for the Jacobian A = L + DW(u). */
  async preconditioned(
    u: Float64Array,
    v: Float64Array,
    extra?: Float64Array,
  ): Promise<Float64Array> {
    const { implicit, explicit, derivative } = this.#parts;
    if (implicit && (explicit || derivative)) {
      const force = await this.derivative(u, v);
      const b = mix(1, v, this.dt, extra ? mix(1, force, -1, extra) : force);
      return mix(1, await this.implicit(b), -1, v);
    }
    const change = mix(1, await this.#difference('step', u, v), -1, v);
    return extra ? mix(1, change, -this.dt, await this.implicit(extra)) : change;
  }
}
