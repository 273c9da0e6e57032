import * as complex from '../../core/complex.js';
import { ConvergenceError, invalidArgument } from '../../core/errors.js';
import { largest, linspace } from '../../core/lists.js';
import { COMMON_OPTIONS, integerFrom, readOptions, required } from '../../core/options.js';
import {
  type Region,
  type RegionLike,
  boundingBox,
  depthIn,
  readRegion,
} from '../../core/region.js';
import type { CommonOptions, Complex, Evidence, Warning } from '../../core/types.js';
import { residualWarnings } from '../../core/warnings.js';
import { findRoot } from '../../linalg/roots.js';
import { type Zero, ZeroFinder } from '../../linalg/zeros.js';
import { RadialEquation, type RadialWaveProblem } from './equation.js';
import { growingModes } from './growing.js';
import { coreRadius, outgoingAtBall } from './outgoing.js';
import { staticTail } from './static-states.js';

export interface RadialModesOptions extends CommonOptions {
  /** Where to look for λ. */
  region: RegionLike;
  /** Linearizes about static state 1, 2, …, or about φ = 0 if this is 0. The default is 1 if there is a nonlinearity. */
  state?: number;
}

export interface RadialModesResult extends Evidence<{ evaluations: number }> {
  /** Growth rates λ in exp(λt), least stable first. */
  values: Complex[];
  /** How far each value moves along a wider path, or with a looser tolerance if it grows. */
  errors: number[];
  /** Zeros of the mean of the two sides of the branch cut, λ < 0. They are not modes of either side. */
  cutValues: number[];
}

const OPTIONS = { ...COMMON_OPTIONS, region: readRegion, state: integerFrom(0, 50) };
const AXIS_SAMPLES = 60;
/** The most e-foldings by which a damped wave may grow across the core. */
const MAX_GROWTH = 40;
/** The search keeps this fraction of the region's size away from the origin and the real axis. */
const CLEARANCE = 1e-3;

type Mismatch = (lambda: Complex) => { value: Complex; residual: number };

/** Where the real part changes sign between two real numbers of one sign. */
function realZeros(mismatch: Mismatch, from: number, to: number): number[] {
  const f = (lambda: number) => mismatch(complex.of(lambda)).value.re;
  const grid = linspace(Math.cbrt(from), Math.cbrt(to), AXIS_SAMPLES).map((root) => root ** 3);
  const values = grid.map(f);
  return grid.flatMap((end, i) =>
    values[i - 1] * values[i] < 0
      ? [findRoot(f, grid[i - 1], end, 1e-12 * Math.abs(end), [values[i - 1], values[i]])]
      : [],
  );
}

/** The modes of the quarter plane Re λ < 0 < Im λ. Self-adjointness leaves none with Re λ ≥ 0 off the axis. */
function dampedModes(mismatch: Mismatch, region: Region) {
  const finder = new ZeroFinder(
    {
      at: (lambda) => {
        const { value, residual } = mismatch(lambda);
        return { log: complex.log(value), residual };
      },
      joins: () => true,
      obstacle: (lambda) =>
        new ConvergenceError(
          `The outgoing solution is lost in rounding near ${complex.format(lambda)}.`,
          undefined,
        ),
      noise: 1e-11,
    },
    region,
  );
  const zeros: Zero[] = [];
  finder.search(zeros, 400);
  return {
    values: zeros.flatMap(({ value, multiplicity }) => Array<Complex>(multiplicity).fill(value)),
    count: finder.winding().count,
  };
}

/** One secant step from `lambda`. */
function secantStep(mismatch: Mismatch, lambda: Complex): Complex {
  const step = complex.mul(1e-5, lambda);
  const [here, there] = [lambda, complex.add(lambda, step)].map((z) => mismatch(z).value);
  return complex.div(complex.mul(here, step), complex.sub(here, there));
}

const polish = (mismatch: Mismatch, guess: Complex) =>
  [0, 1].reduce((z) => complex.add(z, secantStep(mismatch, z)), guess);

/** The zeros in the left half of a box: of the real part on the real axis, and of the whole above it. */
function locate(rough: Mismatch, exact: Mismatch, { re, im }: ReturnType<typeof boundingBox>) {
  const gap = CLEARANCE * Math.min(1, largest([...re, ...im].map(Math.abs)));
  if (re[0] >= 0) return { real: [], damped: [], count: 0 };
  // The search is a little wider than the box, so that a mode on its edge is inside.
  const [left, right] = [re[0] - gap, Math.min(re[1] + gap, -gap)];
  const guesses = im[0] <= 0 && im[1] >= 0 && left < right ? realZeros(rough, left, right) : [];
  const realPart: Mismatch = (lambda) => ({
    value: complex.of(exact(lambda).value.re),
    residual: NaN,
  });
  // A mode trapped by a barrier is all but on the imaginary axis, so the contour passes well beyond.
  const { values, count } = dampedModes(rough, {
    re: [left, re[1] < -50 * gap ? re[1] + gap : 50 * gap],
    im: [Math.max(gap, im[0] - gap, -im[1] - gap), Math.max(im[1], -im[0]) + gap],
  });
  return {
    real: guesses.map((guess) => complex.of(polish(realPart, complex.of(guess)).re)),
    // Only rounding can put one to the right of the axis.
    damped: values
      .map((guess) => polish(exact, guess))
      .map((z) => complex.of(Math.min(z.re, 0), z.im)),
    count,
  };
}

function pathWarning({ value, error }: { value: Complex; error: number }): Warning[] {
  if (value.im < 0 || error <= 1e-4 * complex.abs(value)) return [];
  const message = `${complex.format(value)} moves by ${error.toExponential(0)} along another path. It is too strongly damped, or the equation has a singularity at a complex radius.`;
  return [{ code: 'ILL_CONDITIONED', message }];
}

/** The unstable and quasinormal modes of a static state in a region. */
export function radialModes(
  problem: RadialWaveProblem,
  options: RadialModesOptions,
): RadialModesResult {
  const settings = readOptions('radialModes', options, OPTIONS);
  const region = required(
    settings.region,
    'The option region',
    '{ re: [a, b], im: [c, d] } or { center, radius }',
  );
  const equation = new RadialEquation(problem);
  const { state = problem.nonlinearity === undefined ? 0 : 1, onProgress } = settings;
  const tail = state > 0 ? staticTail(equation, state) : 0;
  const [core, box] = [coreRadius(equation, tail), boundingBox(region)];
  if (-box.re[0] * (core - 1) > MAX_GROWTH) {
    const expected = `to the right of ${complex.format(-MAX_GROWTH / (core - 1), 3)}, past which the outgoing wave is lost in rounding`;
    throw invalidArgument('region', expected, box.re);
  }
  const stats = { evaluations: 0 };
  const onShot = () => {
    onProgress?.({ stage: 'shooting', done: stats.evaluations });
    stats.evaluations++;
  };
  const along =
    (arc: number, tolerance: number): Mismatch =>
    (lambda) => {
      onShot();
      const [value, slope] = outgoingAtBall(equation, tail, lambda, arc, tolerance);
      return { value, residual: complex.abs(value) / (complex.abs(value) + complex.abs(slope)) };
    };
  const [exact, wider] = [along(core, 1e-13), along(1.15 * core, 1e-13)];
  const { real, damped, count } = locate(along(core, 1e-9), exact, box);
  // Where there is no cut, as for the free equation in odd dimensions, a real zero is a true mode.
  const onCut = real.filter((z) => !(exact(z).residual < 1e-9));
  const decaying = [...real.filter((z) => !onCut.includes(z)), ...damped].flatMap((z) => {
    const evidence = { residual: exact(z).residual, error: complex.abs(secantStep(wider, z)) };
    return (z.im === 0 ? [z] : [z, complex.conj(z)]).map((value) => ({ value, ...evidence }));
  });
  const growing =
    box.im[0] <= 0 && box.im[1] >= 0 ? growingModes(equation, tail, box.re, onShot) : [];
  const modes = [
    ...growing.map((mode) => ({ ...mode, value: complex.of(mode.value) })),
    ...decaying,
  ]
    .filter(({ value }) => depthIn(region, value) >= -1e-9 * complex.abs(value))
    .sort((a, b) => complex.compare(b.value, a.value));
  const residuals = modes.map((mode) => mode.residual);
  const result = {
    values: modes.map((mode) => mode.value),
    errors: modes.map((mode) => mode.error),
    cutValues: onCut
      .filter((z) => depthIn(region, z) >= 0)
      .map(complex.re)
      .reverse(),
    residuals,
    warnings: [...residualWarnings(residuals, 1e-6), ...modes.flatMap(pathWarning)],
    stats,
  };
  if (damped.length === count) return result;
  throw new ConvergenceError(
    `Only ${damped.length} of ${count} pairs of damped modes were located. Move the left edge of the region to the right.`,
    result,
  );
}
