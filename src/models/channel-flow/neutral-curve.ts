// The boundary of linear stability in the plane of Reynolds number and wavenumber.
import { invalidArgument } from '../../core/errors.js';
import {
  COMMON_OPTIONS,
  positiveNumber,
  readFields,
  readOptions,
  required,
} from '../../core/options.js';
import type { CommonOptions, Evidence } from '../../core/types.js';
import { followBranch } from '../../linalg/arclength/follow.js';
import { BRANCH_OPTIONS } from '../../linalg/arclength/options.js';
import { runSync } from '../../linalg/arclength/steps.js';
import type {
  Branch,
  BranchOptions,
  BranchPoint,
  Curve,
  SpecialPoint,
} from '../../linalg/arclength/types.js';
import { newton } from '../../linalg/newton.js';
import type { ChebyshevFunction } from '../../spectral/chebyshev-function.js';
import { toFunctions } from './basis.js';
import { type ChannelFlow, FLOW_FIELDS, readFlow } from './flow.js';
import { type Mode, moveMode } from './mode.js';
import { criticalMode } from './onset.js';
import { MAX_MODES, Pencil, type Setting } from './pencil.js';

export interface CriticalReynoldsOptions extends CommonOptions {
  /** A point near the neutral curve. It replaces the search over all wavenumbers. */
  near?: { reynolds: number; wavenumber: number };
  /** Where the search for a growing mode gives up: by default 10⁵, in the units of the flow. */
  maxReynolds?: number;
}

export interface CriticalReynoldsResult extends Evidence<{ modes: number }> {
  reynolds: number;
  wavenumber: number;
  /** The real wave speed of the neutral mode. */
  speed: number;
  /** The derivative of the growth rate α·Im c in the Reynolds number. */
  growthSlope: number;
  /** φ of the neutral mode. */
  streamfunction: ChebyshevFunction;
}

/** `range` bounds the Reynolds number, by default at ten times the critical one. */
export interface NeutralCurveOptions extends CriticalReynoldsOptions, Partial<BranchOptions> {}

/** `state` holds the wavenumber and the speed. */
export interface NeutralCurvePoint extends BranchPoint {
  parameters: { reynolds: number; wavenumber: number };
  /** The real wave speed of the neutral mode. */
  speed: number;
  /** The derivative of the growth rate α·Im c in the Reynolds number. */
  growthSlope: number;
}

export type NeutralCurveResult = Branch<NeutralCurvePoint, SpecialPoint<NeutralCurvePoint, 'fold'>>;

const ONSET_OPTIONS = {
  maxReynolds: positiveNumber,
  near: (value: unknown, name: string): Setting => {
    const fields = readFields(name, value, {
      reynolds: positiveNumber,
      wavenumber: positiveNumber,
    });
    return {
      reynolds: required(fields.reynolds, 'near.reynolds', 'a Reynolds number'),
      wavenumber: required(fields.wavenumber, 'near.wavenumber', 'a wavenumber'),
    };
  },
};

const growthSlopeOf = (mode: Mode) => (mode.wavenumber * mode.slopes.reynolds.im) / mode.reynolds;

function findCritical(problem: unknown, { near, maxReynolds }: CriticalReynoldsOptions) {
  const pencil = new Pencil(readFlow(readFields('problem', problem, FLOW_FIELDS)));
  if (near && pencil.firstSize(near) > MAX_MODES / 2)
    throw invalidArgument('near.reynolds', 'small enough to resolve', near.reynolds);
  return { pencil, mode: criticalMode(pencil, near, maxReynolds) };
}

/** The least Reynolds number at which a two-dimensional mode grows, and its wavenumber. */
export function criticalReynolds(
  problem: ChannelFlow,
  options?: CriticalReynoldsOptions,
): CriticalReynoldsResult {
  const settings = readOptions('criticalReynolds', options, {
    ...COMMON_OPTIONS,
    ...ONSET_OPTIONS,
  });
  const { pencil, mode } = findCritical(problem, settings);
  return {
    reynolds: mode.reynolds,
    wavenumber: mode.wavenumber,
    speed: mode.speed.re,
    growthSlope: growthSlopeOf(mode),
    streamfunction: toFunctions(pencil.flow, mode.vector)[0],
    residuals: [mode.residual],
    warnings: [],
    stats: { modes: mode.vector.rows },
  };
}

/** The curve Im c = 0 in the unknowns (log(α/α₀), Re), where α₀ is the critical wavenumber. */
function curveThrough(
  pencil: Pencil,
  critical: Mode,
  { tolerance = 1e-9, maxIterations = 8 }: CommonOptions,
): Curve<NeutralCurvePoint, SpecialPoint<NeutralCurvePoint, 'fold'>, Mode> {
  const gradientOf = ({ slopes, reynolds }: Mode) => [
    slopes.wavenumber.im,
    slopes.reynolds.im / reynolds,
  ];
  return {
    weigh: (v) => Float64Array.of(v[0], v[1] / (4 * critical.reynolds) ** 2),
    correct: (guess, row, from) => {
      // The one unknown of Newton's method is the distance along the line that `row` allows.
      const length = Math.hypot(row[1], row[0] / guess[1]);
      const line = [row[1] / length, -row[0] / length];
      const pointAt = (s: number) => guess.map((entry, j) => entry + s * line[j]);
      let mode: Mode | undefined;
      const residual = ([s]: Float64Array) => {
        const [logarithm, reynolds] = pointAt(s);
        const wavenumber = critical.wavenumber * Math.exp(logarithm);
        mode = moveMode(pencil, mode ?? from.context, { reynolds, wavenumber });
        return mode && Float64Array.of(mode.speed.im);
      };
      const step = (_: Float64Array, [growth]: Float64Array) => {
        const [a, b] = mode ? gradientOf(mode) : [NaN, NaN];
        return Float64Array.of(growth / (a * line[0] + b * line[1]));
      };
      const settings = { stepTolerance: Math.max(tolerance, 1e-11), maxIterations, maxHalvings: 2 };
      const { status, x, iterations } = newton({ residual, step }, [0], settings);
      if (status !== 'converged' || !mode) return { failure: 'the neutral mode is lost' };
      const [a, b] = gradientOf(mode);
      const tangent = Float64Array.of(-b, a);
      return { x: pointAt(x[0]), tangent, iterations, residual: mode.residual, context: mode };
    },
    analyse: ({ x, residual, context: mode }) => ({
      point: {
        parameters: { reynolds: x[1], wavenumber: mode.wavenumber },
        state: Float64Array.of(mode.wavenumber, mode.speed.re),
        speed: mode.speed.re,
        growthSlope: growthSlopeOf(mode),
        residual,
      },
    }),
    classify: ({ analysis }) => ({ ...analysis.point, type: 'fold' }),
  };
}

/** The neutral curve of the first mode to grow. Its fold is the critical point. */
export function neutralCurve(
  problem: ChannelFlow,
  options?: NeutralCurveOptions,
): NeutralCurveResult {
  const settings = readOptions('neutralCurve', options, { ...BRANCH_OPTIONS, ...ONSET_OPTIONS });
  const { pencil, mode } = findCritical(problem, settings);
  const { range = [0, 10 * mode.reynolds] } = settings;
  if (!(range[0] < mode.reynolds && mode.reynolds < range[1]))
    throw invalidArgument(
      'range',
      `an interval that holds the critical Reynolds number ${mode.reynolds}`,
      range,
    );
  // Starting just beside the fold lets the driver locate it like any other.
  const start = {
    x: Float64Array.of(-1e-5, mode.reynolds),
    tangent: Float64Array.of(1, 0),
    context: mode,
  };
  const identity = ['neutralCurve', pencil.flow.profile, pencil.flow.forcing];
  return runSync(
    followBranch(curveThrough(pencil, mode, settings), start, { ...settings, range, identity }),
  );
}
