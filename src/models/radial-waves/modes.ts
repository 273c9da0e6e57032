import * as complex from '../../core/complex.js';
import { ConvergenceError, invalidArgument } from '../../core/errors.js';
import { largest, linspace } from '../../core/lists.js';
import { COMMON_OPTIONS, integerFrom, readOptions, required } from '../../core/options.js';
import { type Region, boundingBox, depthIn, readRegion } from '../../core/region.js';
import type { CommonOptions, Complex, Evidence } from '../../core/types.js';
import { residualWarnings } from '../../core/warnings.js';
import { findRoot } from '../../linalg/roots.js';
import { type Zero, ZeroFinder } from '../../linalg/zeros.js';
import { RadialEquation, type RadialWaveProblem } from './equation.js';
import { coreRadius, outgoingAtBall } from './outgoing.js';
import { noStaticState, staticTails } from './static-states.js';

export interface RadialModeOptions extends CommonOptions {
  region: Region;
  /** Linearizes about static state 1, 2, …, or about φ = 0 if this is 0. The default is 1 if there is a nonlinearity. */
  state?: number;
}

export interface RadialModes extends Evidence<{ shots: number }> {
  /** Growth rates λ in exp(λt), least stable first. */
  values: Complex[];
  /** How far each value moves along a wider path. */
  errors: number[];
  /** Zeros of the mean of the two sides of the branch cut, λ < 0. They are not modes of either side. */
  cutValues: number[];
}

const AXIS_SAMPLES = 60;
/** The search keeps this fraction of the region's size away from the origin and the axes. */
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
function correction(mismatch: Mismatch, lambda: Complex): Complex {
  const step = complex.mul(1e-5, lambda);
  const [here, there] = [lambda, complex.add(lambda, step)].map((z) => mismatch(z).value);
  return complex.div(complex.mul(here, step), complex.sub(here, there));
}

/** The unstable and quasinormal modes of a static state in a region. */
export function radialModes(problem: RadialWaveProblem, options: RadialModeOptions): RadialModes {
  const parsed = readOptions('radialModes', options, {
    ...COMMON_OPTIONS,
    region: readRegion,
    state: integerFrom(0, 50),
  });
  const region = required(
    parsed.region,
    'The option region',
    '{ re: [a, b], im: [c, d] } or { center, radius }',
  );
  const equation = new RadialEquation(problem);
  const { state = problem.nonlinearity === undefined ? 0 : 1, onProgress } = parsed;
  const tails = [0, ...(state > 0 ? staticTails(equation, state) : [])];
  if (tails.length <= state) throw noStaticState(tails.length - 1, undefined);
  const core = coreRadius(equation, tails[state]);
  const { re, im } = boundingBox(region);
  if (-re[0] * (core - 1) > 40)
    throw invalidArgument(
      'region',
      `to the right of ${complex.format(-40 / (core - 1), 3)}, past which the outgoing wave is lost in rounding`,
      re,
    );

  let shots = 0;
  const along =
    (arc: number, tolerance: number): Mismatch =>
    (lambda) => {
      onProgress?.({ stage: 'shooting', done: shots });
      shots++;
      const [value, slope] = outgoingAtBall(equation, tails[state], lambda, arc, tolerance);
      return { value, residual: complex.abs(value) / (complex.abs(value) + complex.abs(slope)) };
    };
  const [rough, exact, wider] = [along(core, 1e-9), along(core, 1e-13), along(1.15 * core, 1e-13)];
  const gap = CLEARANCE * Math.min(1, largest([...re, ...im].map(Math.abs)));
  const onAxis = (from: number, to: number) =>
    im[0] <= 0 && im[1] >= 0 && from < to ? realZeros(rough, from, to) : [];
  const [growing, decaying] = [
    onAxis(Math.max(re[0], gap), re[1]),
    onAxis(re[0], Math.min(re[1], -gap)),
  ];
  const quarter: Region = {
    re: [re[0], Math.min(re[1], -gap)],
    im: [Math.max(gap, im[0], -im[1]), Math.max(im[1], -im[0])],
  };
  const damped =
    quarter.re[0] < quarter.re[1] && quarter.im[0] < quarter.im[1]
      ? dampedModes(rough, quarter)
      : { values: [], count: 0 };

  const polish = (mismatch: Mismatch, guess: Complex) =>
    [0, 1].reduce((z) => complex.add(z, correction(mismatch, z)), guess);
  const realPart: Mismatch = (lambda) => ({
    value: complex.of(exact(lambda).value.re),
    residual: NaN,
  });
  const real = [...growing, ...decaying].map((guess) =>
    complex.of(polish(realPart, complex.of(guess)).re),
  );
  // Where there is no cut, as for the free equation in odd dimensions, a real zero is a true mode.
  const isMode = (z: Complex) => z.re > 0 || exact(z).residual < 1e-9;
  const modes = [...real.filter(isMode), ...damped.values.map((guess) => polish(exact, guess))]
    .flatMap((value) => {
      const evidence = {
        residual: exact(value).residual,
        error: complex.abs(correction(wider, value)),
      };
      return (value.im === 0 ? [value] : [value, complex.conj(value)]).map((member) => ({
        value: member,
        ...evidence,
      }));
    })
    .filter(({ value }) => depthIn(region, value) >= 0)
    .sort((a, b) => complex.compare(b.value, a.value));

  const residuals = modes.map((mode) => mode.residual);
  const warnings = residualWarnings(residuals, 1e-6);
  for (const { value, error } of modes.filter(
    (mode) => mode.value.im >= 0 && !(mode.error <= 1e-4 * complex.abs(mode.value)),
  )) {
    warnings.push({
      code: 'ILL_CONDITIONED',
      message: `${complex.format(value)} moves by ${error.toExponential(0)} along another path. It is too strongly damped, or the equation has a singularity at a complex radius.`,
    });
  }
  const cutValues = real
    .filter((z) => !isMode(z) && depthIn(region, z) >= 0)
    .map(complex.re)
    .reverse();
  const result = {
    values: modes.map((mode) => mode.value),
    errors: modes.map((mode) => mode.error),
    cutValues,
    residuals,
    warnings,
    stats: { shots },
  };
  if (damped.values.length === damped.count) return result;
  throw new ConvergenceError(
    `Only ${damped.values.length} of ${damped.count} pairs of damped modes were located. Move the left edge of the region to the right.`,
    result,
  );
}
