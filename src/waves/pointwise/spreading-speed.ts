// The linear spreading speed of an unstable constant state.
import * as complex from '../../core/complex.js';
import { ConvergenceError, ResolventError, hasCode } from '../../core/errors.js';
import { COMMON_OPTIONS, finiteNumber, oneOf, readOptions } from '../../core/options.js';
import type { CommonOptions, Complex, Evidence, Warning } from '../../core/types.js';
import type { OperatorProblem } from '../../equations/operator.js';
import { type NewtonSystem, newton } from '../../linalg/newton.js';
import { readLineOperator } from '../line-operator.js';
import { Dispersion } from './dispersion.js';
import { type Crest, decayLimit, envelopeBound, growthToSpread } from './envelope.js';
import { type LinePencil, linePencil } from './pencil.js';
import { exponentResidual } from './pointwise-spectrum.js';
import { Search } from './restarts.js';
import { approachFromRight } from './splitting.js';

export interface SpreadingSpeedOptions extends CommonOptions {
  /** A speed from which to search too. The fastest front that is found is returned. */
  near?: number;
  /** Which edge of the growing disturbance. `'right'` by default. */
  direction?: 'right' | 'left';
}

export interface SpreadingSpeedResult extends Evidence<{ restarts: number; iterations: number }> {
  /** The velocity of the edge, positive to the right. */
  speed: number;
  /** An estimate of the absolute error of `speed`. */
  error: number;
  /** In the moving frame, the leading edge behaves like exp(i·frequency·t + exponent·x). */
  frequency: number;
  /** The spatial exponent of the leading edge. */
  exponent: Complex;
  /** The edge of a hyperbolic equation may be a characteristic. Its exponent is then infinite. */
  kind: 'steady' | 'oscillatory' | 'characteristic';
  /** The velocity that no disturbance outruns, from exponentially weighted norms. */
  bound: number;
}

type Front = Pick<SpreadingSpeedResult, 'speed' | 'error' | 'frequency' | 'exponent' | 'residuals'>;

/** A pinched double root in the frame that moves at `speed`. */
interface DoubleRoot {
  speed: number;
  value: Complex;
  pinch: Complex;
  error: number;
  pencil: LinePencil;
}

const OPTIONS = { ...COMMON_OPTIONS, near: finiteNumber, direction: oneOf('right', 'left') };

/** Finds the frames in which a pinched double root is neutral. */
class FrontSearch {
  readonly stats = { restarts: 0, iterations: 0 };
  readonly #dispersion: Dispersion;
  readonly #growth: number;
  readonly #settings: CommonOptions;

  constructor(dispersion: Dispersion, growth: number, settings: CommonOptions) {
    this.#dispersion = dispersion;
    this.#growth = growth;
    this.#settings = settings;
  }

  /** Relative to the size of a root, so that the error is small beside its growth. */
  #toleranceAt(frequency: number): number {
    const { tolerance = 1e-10 } = this.#settings;
    return Math.max(1e-13, tolerance * Math.min(1, (10 * this.#growth) / Math.abs(frequency)));
  }

  /** The singularity of the moving frame that is nearest to neutral at about this frequency. */
  #doubleRoot(speed: number, frequency: number): DoubleRoot | undefined {
    const unit = this.#growth;
    const pencil = { ...linePencil(this.#dispersion.inFrame(speed), unit), unit };
    const search = new Search(pencil, {
      ...this.#settings,
      tolerance: this.#toleranceAt(frequency),
    });
    const near = complex.of(0.1 * unit, frequency);
    try {
      const [{ value, pinch, error }] = search.nearest(near, approachFromRight(pencil, near));
      return pinch && { speed, value, pinch, error, pencil };
    } catch (error) {
      if (hasCode(error, 'NO_CONVERGENCE', 'NOT_FOUND', 'SINGULAR')) return undefined;
      throw error;
    } finally {
      this.stats.restarts += search.stats.restarts;
      this.stats.iterations += search.stats.iterations;
    }
  }

  /** Newton's method on the speed c, with dλ/dc = ν. The last root predicts the next frequency. */
  from(speed: number, { rate, exponent }: Crest): Front | undefined {
    const first = rate.im + speed * exponent.im;
    const roots: DoubleRoot[] = [];
    const frequencyAt = (c: number, last = roots.at(-1)) =>
      last ? last.value.im + (c - last.speed) * last.pinch.im : first;
    const system: NewtonSystem = {
      residual: ([c]) => {
        const root = this.#doubleRoot(c, frequencyAt(c));
        if (root) roots.push(root);
        return root && Float64Array.of(root.value.re);
      },
      step: (_, [growth]) => Float64Array.of(growth / roots[roots.length - 1].pinch.re),
    };
    const tolerance =
      10 *
      Math.max(
        this.#toleranceAt(first),
        (1e-10 * this.#growth) / Math.max(this.#growth, Math.abs(first)),
      );
    const { status } = newton(system, [speed], {
      residualTolerance: tolerance * Math.max(this.#growth, Math.abs(first)),
      stepTolerance: 0,
      maxIterations: 30,
      maxHalvings: 3,
    });
    if (status !== 'converged') return undefined;
    const { value, pinch, error, pencil, speed: last } = roots[roots.length - 1];
    const neutral = last - value.re / pinch.re;
    return {
      speed: neutral,
      error: error / Math.abs(pinch.re),
      frequency: frequencyAt(neutral),
      exponent: pinch,
      residuals: [exponentResidual(pencil, complex.of(0, value.im), pinch)],
    };
  }
}

function readState(problem: unknown) {
  const operator = readLineOperator(problem, 'spreadingSpeed');
  const pencil = linePencil(operator);
  if (pencil.isConstant) return { pencil, dispersion: new Dispersion(operator, 0) };
  throw new ResolventError(
    'INVALID_EQUATION',
    'spreadingSpeed needs constant coefficients: give the linearization about the state that is invaded.',
  );
}

/** Of the two conjugate edges of a real equation, that of positive frequency is given. */
function classified(front: Front, growth: number, isReal: boolean) {
  const { frequency, exponent } = front;
  if (Math.abs(frequency) <= 1e-8 * growth)
    return { ...front, frequency: 0, kind: 'steady' as const };
  const conjugate =
    isReal && frequency < 0 ? { frequency: -frequency, exponent: complex.conj(exponent) } : {};
  return { ...front, ...conjugate, kind: 'oscillatory' as const };
}

/** The linear spreading speed: that of the fastest frame in which a local disturbance still grows. */
export function spreadingSpeed(
  problem: OperatorProblem,
  options?: SpreadingSpeedOptions,
): SpreadingSpeedResult {
  const {
    near,
    direction = 'right',
    ...settings
  } = readOptions('spreadingSpeed', options, OPTIONS);
  const sign = direction === 'right' ? 1 : -1;
  const { pencil, dispersion } = readState(problem);
  const growth = growthToSpread(dispersion);
  const limit = decayLimit(dispersion, pencil, sign, growth);
  const envelope = envelopeBound(dispersion, sign, growth, limit);
  const search = new FrontSearch(dispersion, growth, settings);
  const [bound, { stats }] = [sign * envelope.speed, search];
  if (envelope.decay === Infinity) {
    const edge = { speed: bound, error: envelope.error, exponent: complex.of(-sign * Infinity) };
    return {
      ...edge,
      frequency: 0,
      kind: 'characteristic',
      bound,
      residuals: [],
      warnings: [],
      stats,
    };
  }
  const speedScale = Math.max(Math.abs(bound), growth / envelope.decay);
  const meetsBound = (front: Front) => Math.abs(front.speed - bound) <= 1e-6 * speedScale;
  const isAdmissible = (front: Front) =>
    sign * front.exponent.re < 0 && (sign * front.speed < envelope.speed || meetsBound(front));
  const starts = [bound, ...(near === undefined ? [] : [near])].flatMap((speed) =>
    envelope.crests.map((crest) => ({ speed, crest })),
  );
  let best: Front | undefined;
  for (const { speed, crest } of starts) {
    const front = search.from(speed, crest);
    if (front && isAdmissible(front) && !(best && sign * best.speed >= sign * front.speed))
      best = front;
    if (best && meetsBound(best)) break;
  }
  if (!best) {
    throw new ConvergenceError(
      `No pinched double root is neutral in a frame near the speed ${bound}, which no disturbance outruns. Give another speed as near.`,
      { bound, residuals: [], warnings: [], stats },
    );
  }
  const message = `The speed ${best.speed} differs from the bound ${bound} given by weighted norms, so a faster front is not ruled out. This is usual where the equations decouple.`;
  const warnings: Warning[] = meetsBound(best) ? [] : [{ code: 'UNVERIFIED', message }];
  return { ...classified(best, growth, dispersion.isReal), bound, warnings, stats };
}
