// The equation F(u) = u, alone or with a free parameter and one linear constraint.
import { norm2 } from '../../core/arrays.js';
import { hasCode } from '../../core/errors.js';
import type { Random } from '../../core/random.js';
import { type Accuracy, derivativeError, differentiate } from '../differences.js';
import { isNoisy, measureAccuracy, mix } from '../differences.js';
import type { Flow, Parameters } from '../flow.js';
import { SimulatorError } from '../simulator/error.js';
import { type AsyncOperator, asColumn } from '../subspace.js';

export interface Iterate {
  /** The state, followed by the free parameter if there is one. */
  x: Float64Array;
  image: Float64Array;
  /** image − state, and its norm. */
  residual: Float64Array;
  norm: number;
}

export interface EquationSettings {
  random: Random;
  /** The norm of the user's start, which gives a scale to a steady state of zero. */
  startSize: number;
  tolerance?: number;
  free?: { name: string; range: readonly [number, number] };
}

/** How often one run backs away from a state at which the simulator blows up. */
const MAX_BLOW_UPS = 10;

export class SteadyEquation {
  readonly flow: Flow;
  readonly size: number;
  readonly settings: EquationSettings;
  accuracy: Accuracy | undefined;
  /** The calls that went into measuring `accuracy`. */
  noiseCalls = 0;
  /** The last failure that was stepped back from. */
  blowUp: SimulatorError | undefined;
  blowUps = 0;

  constructor(flow: Flow, size: number, settings: EquationSettings) {
    this.flow = flow;
    this.size = size;
    this.settings = settings;
  }

  stateOf(x: Float64Array): Float64Array {
    return x.subarray(0, this.size);
  }

  parametersOf(x: Float64Array): Parameters {
    const [{ parameters }, { free }] = [this.flow.stepper, this.settings];
    return free ? { ...parameters, [free.name]: x[this.size] } : parameters;
  }

  async evaluate(x: Float64Array): Promise<Iterate> {
    const image = await this.flow.advance(this.stateOf(x), this.parametersOf(x));
    const residual = mix(1, image, -1, x);
    return { x, image, residual, norm: norm2(residual) };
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
    if (++this.blowUps > MAX_BLOW_UPS) throw outcome;
    if (!this.blowUp && !((await this.evaluate(x).catch(failure)) instanceof SimulatorError))
      throw outcome;
    this.blowUp = outcome;
    return undefined;
  }

  #sizeAt({ x, image }: Iterate): number {
    return Math.max(norm2(this.stateOf(x)), norm2(image), 1e-3 * this.settings.startSize);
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
    const [before, parameters] = [flow.calls, this.parametersOf(at.x)];
    const map = (u: Float64Array) => flow.advance(u, parameters);
    this.accuracy = await measureAccuracy(map, this.stateOf(at.x), at.image, {
      random: settings.random,
      floor: 1e-3 * settings.startSize,
      stated: this.#statedNoise(),
    });
    this.noiseCalls += flow.calls - before;
    return this.accuracy;
  }

  /** The residual below which an iterate cannot be told from a steady state. */
  noiseFloor(at: Iterate): number {
    const noise = this.accuracy?.noise ?? this.#statedNoise() ?? 0;
    return 4 * Math.max(noise, Number.EPSILON * this.#sizeAt(at));
  }

  /** The residual that is asked for. By default it is relative to the state. */
  tolerance(at: Iterate): number {
    return this.settings.tolerance ?? 1e-10 * this.#sizeAt(at);
  }

  /** `distance` estimates the error of the state, which slow modes make larger than the residual. */
  isSolved(at: Iterate, distance = 0): boolean {
    if (at.norm <= this.noiseFloor(at)) return true;
    const isNear = this.settings.tolerance !== undefined || distance <= 100 * this.tolerance(at);
    return isNear && at.norm <= this.tolerance(at);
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
    const relative = (accuracy.noise / accuracy.size) ** (isCentral ? 1 / 3 : 1 / 2);
    const h = Math.min(relative * Math.max(Math.abs(p), 0.1 * (high - low)), 0.02 * (high - low));
    const ahead = p + h <= high ? p + h : p;
    const behind = (isCentral || ahead === p) && p - h >= low ? p - h : p;
    const [a, b] = await Promise.all(
      [ahead, behind].map((value) => (value === p ? at : this.evaluate(at.x.with(-1, value)))),
    );
    return mix(1, a.image, -1, b.image).map((entry) => entry / (ahead - behind));
  }
}

/** The constraint row·step = 0 on the steps of a continuation, and the derivative by its parameter. */
export interface Border {
  row: Float64Array;
  column: Float64Array;
}
