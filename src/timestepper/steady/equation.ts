// The equation F(u) = u, alone or with a free parameter and one linear constraint.
import { norm2 } from '../../core/arrays.js';
import { hasCode } from '../../core/errors.js';
import type { Random } from '../../core/random.js';
import type { Pair, Warning } from '../../core/types.js';
import type { ParameterValues } from '../../equations/system.js';
import { asColumn } from '../../linalg/columns.js';
import { measureAccuracy } from '../accuracy.js';
import { type Accuracy, derivativeError, differentiate, isNoisy, mix } from '../differences.js';
import type { Flow } from '../flow.js';
import { SimulatorError } from '../simulator/error.js';
import type { AsyncOperator } from '../subspace.js';

export interface Iterate {
  /** The state, followed by the free parameter if there is one. */
  x: Float64Array;
  image: Float64Array;
  /** image − state, and its norm. */
  residual: Float64Array;
  norm: number;
  /** The larger of the norms of the state and of its image. */
  size: number;
}

export interface EquationSettings {
  random: Random;
  /** The norm of the user's start, which gives a scale to a steady state of zero. */
  startSize: number;
  tolerance?: number;
  free?: { name: string; range: Pair };
}

/** How often one run backs away from a state at which the simulator blows up. */
const MAX_BLOW_UPS = 10;
/** A state that tends to zero is taken to have this share of the size of the start. */
const LEAST_SIZE = 1e-3;

export class SteadyEquation {
  readonly flow: Flow;
  readonly size: number;
  readonly settings: EquationSettings;
  accuracy: Accuracy | undefined;
  #blowUps = 0;

  constructor(flow: Flow, size: number, settings: EquationSettings) {
    this.flow = flow;
    this.size = size;
    this.settings = settings;
  }

  stateOf(x: Float64Array): Float64Array {
    return x.subarray(0, this.size);
  }

  parametersOf(x: Float64Array): ParameterValues {
    const [{ parameters }, { free }] = [this.flow.stepper, this.settings];
    return free ? { ...parameters, [free.name]: x[this.size] } : parameters;
  }

  async evaluate(x: Float64Array): Promise<Iterate> {
    const image = await this.flow.advance(this.stateOf(x), this.parametersOf(x));
    const residual = mix(1, image, -1, x);
    const size = Math.max(norm2(this.stateOf(x)), norm2(image));
    return { x, image, residual, norm: norm2(residual), size };
  }

  /**
   * Evaluates a guess, which may be one that the simulator cannot integrate. A blow-up that repeats
   * is blamed on the guess, a few times; one that does not is the simulator's own fault.
   */
  async attempt(x: Float64Array): Promise<Iterate | undefined> {
    const failure = (error: unknown) => {
      const isBlowUp = hasCode(error, 'SIMULATOR_NOT_FINITE', 'SIMULATOR_CONSTRAINTS');
      if (isBlowUp && error instanceof SimulatorError) return error;
      throw error;
    };
    if (!Number.isFinite(norm2(x))) return undefined;
    const outcome = await this.evaluate(x).catch(failure);
    if (!(outcome instanceof SimulatorError)) return outcome;
    if (++this.#blowUps > MAX_BLOW_UPS) throw outcome;
    if (this.#blowUps === 1 && !((await this.evaluate(x).catch(failure)) instanceof SimulatorError))
      throw outcome;
    return undefined;
  }

  #sizeAt({ size }: Iterate): number {
    return Math.max(size, LEAST_SIZE * this.settings.startSize);
  }

  #statedNoise(): number | undefined {
    const { noise } = this.flow.stepper;
    if (noise === undefined) return undefined;
    return norm2(this.flow.reduce(new Float64Array(this.flow.template.length).fill(noise)));
  }

  /** Measures noise and curvature, unless they are known for a state of about this size. */
  async measure(at: Iterate): Promise<Accuracy> {
    const change = this.accuracy && (this.#sizeAt(at) || 1) / this.accuracy.size;
    if (this.accuracy && change && change < 10 && change > 0.03) return this.accuracy;
    const { flow, settings } = this;
    const parameters = this.parametersOf(at.x);
    const map = (u: Float64Array) => flow.advance(u, parameters);
    this.accuracy = await measureAccuracy(map, this.stateOf(at.x), at.image, {
      random: settings.random,
      floor: LEAST_SIZE * settings.startSize,
      stated: this.#statedNoise(),
    });
    return this.accuracy;
  }

  /** The residual below which an iterate cannot be told from a steady state. */
  noiseFloor(at: Iterate): number {
    const noise = this.accuracy?.noiseAtState ?? this.#statedNoise() ?? 0;
    return 4 * Math.max(noise, Number.EPSILON * this.#sizeAt(at));
  }

  /** The residual that is asked for. By default it is relative to the state. */
  tolerance(at: Iterate): number {
    return this.settings.tolerance ?? 1e-10 * this.#sizeAt(at);
  }

  /** `distance` estimates the error of the state, which slow modes make larger than the residual. */
  isSolved(at: Iterate, distance = 0): boolean {
    if (at.norm <= this.noiseFloor(at)) return true;
    // Far from the origin, it is the curvature that says what a small distance is.
    const extent = Math.min(this.#sizeAt(at), 10 * (this.accuracy?.length ?? Infinity));
    const isNear = this.settings.tolerance !== undefined || distance <= 1e-8 * extent;
    return isNear && at.norm <= this.tolerance(at);
  }

  /** Says so if noise has kept the residual above the tolerance. Other states have `usualSize`. */
  noiseWarnings(at: Iterate, usualSize = this.settings.startSize): Warning[] {
    const { tolerance } = this.settings;
    const isStated = Boolean(this.flow.stepper.noise);
    // Beside a state near zero, the rounding of terms of the usual size is not worth a warning.
    const rounding = 100 * Number.EPSILON * Math.max(usualSize, this.accuracy?.size ?? 0);
    const limit = tolerance ?? (isStated ? Infinity : Math.max(rounding, this.tolerance(at)));
    if (at.norm <= limit) return [];
    const message = `The simulator's own noise stops the residual at ${at.norm.toExponential(1)}, short of ${limit.toExponential(1)}. Have it write more digits or integrate more accurately, or state timestepper.noise.`;
    return [{ code: 'NOISY_SIMULATOR', message }];
  }

  /** The derivative by the state, on unit vectors, and its expected error. */
  async linearize(at: Iterate): Promise<{ apply: AsyncOperator; error: number }> {
    const accuracy = await this.measure(at);
    const [state, parameters] = [this.stateOf(at.x), this.parametersOf(at.x)];
    const map = (u: Float64Array) => this.flow.advance(u, parameters);
    return {
      apply: async (v) => asColumn(await differentiate(map, state, at.image, v.data, accuracy)),
      error: derivativeError(accuracy),
    };
  }

  /** The derivative by the free parameter, from values inside its range. */
  async sensitivity(at: Iterate): Promise<Float64Array> {
    const accuracy = await this.measure(at);
    const [low, high] = this.settings.free?.range ?? [-1, 1];
    const p = at.x[this.size];
    const isCentral = isNoisy(accuracy);
    const relative =
      Math.max(Number.EPSILON, accuracy.noiseAtState / accuracy.size) **
      (isCentral ? 1 / 3 : 1 / 2);
    const h = Math.min(relative * Math.max(Math.abs(p), 0.1 * (high - low)), 0.02 * (high - low));
    const ahead = p + h <= high ? p + h : p;
    const behind = (isCentral || ahead === p) && p - h >= low ? p - h : p;
    const [a, b] = await Promise.all(
      [ahead, behind].map((value) => (value === p ? at : this.evaluate(at.x.with(-1, value)))),
    );
    return mix(1, a.image, -1, b.image).map((entry) => entry / (ahead - behind));
  }
}
