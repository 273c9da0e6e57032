import * as complex from '../../core/complex.js';
import { ConvergenceError, ResolventError, hasCode } from '../../core/errors.js';
import { COMMON_OPTIONS, finiteNumber, oneOf, readOptions } from '../../core/options.js';
import type { CommonOptions, Complex, Evidence, Warning } from '../../core/types.js';
import type { OperatorProblem } from '../../equations/operator.js';
import { Dispersion } from './dispersion.js';
import { type Crest, envelopeBound, requireUnstable } from './envelope.js';
import { linePencil } from './pencil.js';
import { exponentResidual, readLineOperator } from './pointwise-spectrum.js';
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
  /** In the moving frame, the leading edge behaves like exp(i·frequency·t + exponent·x). */
  frequency: number;
  /** The spatial exponent of the leading edge. */
  exponent: Complex;
  /** A steady edge has no frequency. */
  kind: 'steady' | 'oscillatory';
  /** The velocity that no disturbance outruns, from exponentially weighted norms. */
  bound: number;
}

type Front = Pick<SpreadingSpeedResult, 'speed' | 'frequency' | 'exponent' | 'residuals'>;

const OPTIONS = { ...COMMON_OPTIONS, near: finiteNumber, direction: oneOf('right', 'left') };

/** Moves the frame until a pinched double root is neutral, by Newton's method with dλ/dc = ν. */
function neutralFront(
  dispersion: Dispersion,
  start: { speed: number; frequency: number },
  growth: number,
  settings: CommonOptions,
  stats: SpreadingSpeedResult['stats'],
): Front | undefined {
  let { speed, frequency } = start;
  for (let step = 0; step < 30; step++) {
    const pencil = { ...linePencil(dispersion.inFrame(speed), growth), unit: growth };
    const search = new Search(pencil, settings);
    const near = complex.of(0.1 * growth, frequency);
    const [{ value, pinch }] = search.nearest(near, approachFromRight(pencil, near));
    stats.restarts += search.stats.restarts;
    stats.iterations += search.stats.iterations;
    if (!pinch || pinch.re === 0) return undefined;
    const change = -value.re / pinch.re;
    [speed, frequency] = [speed + change, value.im + change * pinch.im];
    const scale = Math.max(growth, Math.abs(frequency));
    if (Math.abs(value.re) > 10 * Math.max(settings.tolerance ?? 0, 1e-10) * scale) continue;
    const residual = exponentResidual(pencil, complex.of(0, value.im), pinch);
    return { speed, frequency, exponent: pinch, residuals: [residual] };
  }
  return undefined;
}

function readDispersion(problem: unknown): Dispersion {
  const operator = readLineOperator(problem, 'spreadingSpeed');
  if (linePencil(operator).isConstant) return new Dispersion(operator, 0);
  throw new ResolventError(
    'INVALID_EQUATION',
    'spreadingSpeed needs constant coefficients: give the linearization about the state that is invaded.',
  );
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
  const dispersion = readDispersion(problem);
  const growth = requireUnstable(dispersion).rate.re;
  const envelope = envelopeBound(dispersion, sign);
  const [bound, stats] = [sign * envelope.speed, { restarts: 0, iterations: 0 }];
  const speedScale = Math.max(Math.abs(bound), growth / envelope.decay);
  const startAt = (speed: number) => (crest: Crest) => ({
    speed,
    frequency: crest.rate.im + speed * crest.exponent.im,
  });
  const starts = [bound, ...(near === undefined ? [] : [near])].flatMap((speed) =>
    envelope.crests.map(startAt(speed)),
  );
  const meetsBound = (front: Front) => Math.abs(front.speed - bound) <= 1e-6 * speedScale;
  let best: Front | undefined;
  for (const start of envelope.isAttained ? starts : []) {
    try {
      const front = neutralFront(dispersion, start, growth, settings, stats);
      if (
        front &&
        sign * front.exponent.re < 0 &&
        !(best && sign * best.speed >= sign * front.speed)
      )
        best = front;
    } catch (error) {
      if (!hasCode(error, 'NO_CONVERGENCE', 'NOT_FOUND', 'SINGULAR')) throw error;
    }
    if (best && meetsBound(best)) break;
  }
  if (!best) {
    throw new ConvergenceError(
      `No pinched double root is neutral in a frame near the speed ${bound}, which no disturbance outruns. The edge may travel along a characteristic.`,
      { bound, residuals: [], warnings: [], stats },
    );
  }
  const message = `The speed ${best.speed} differs from the bound ${bound} given by weighted norms, so a faster front is not ruled out. This is usual where the equations decouple.`;
  const warnings: Warning[] = meetsBound(best) ? [] : [{ code: 'UNVERIFIED', message }];
  const isSteady = Math.abs(best.frequency) <= 1e-8 * growth;
  const frequency = isSteady ? 0 : best.frequency;
  const front =
    dispersion.isReal && frequency < 0
      ? { frequency: -frequency, exponent: complex.conj(best.exponent) }
      : { frequency };
  return { ...best, ...front, kind: isSteady ? 'steady' : 'oscillatory', bound, warnings, stats };
}
