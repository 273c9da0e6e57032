// Nonlinear states that bifurcate from a neutral mode of the laminar flow.
import { norm2 } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { ResolventError, invalidArgument } from '../../core/errors.js';
import { largest, range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import {
  type Parsed,
  integerFrom,
  listOf,
  oneOf,
  positiveNumber,
  readFields,
  readOptions,
  required,
} from '../../core/options.js';
import type { Complex } from '../../core/types.js';
import { followBranch } from '../../linalg/arclength/follow.js';
import { BRANCH_OPTIONS } from '../../linalg/arclength/options.js';
import { runSync } from '../../linalg/arclength/steps.js';
import type { Branch, BranchOptions } from '../../linalg/arclength/types.js';
import { scaled } from '../../linalg/sums.js';
import { type ChannelFlow, FLOW_FIELDS, type Flow, readFlow } from './flow.js';
import type { Mode } from './mode.js';
import { onsetAt } from './onset.js';
import { Pencil } from './pencil.js';
import {
  type ChannelWavePoint,
  type ChannelWaveSpecialPoint,
  type WaveContext,
  MAX_UNKNOWNS,
  WaveCurve,
} from './wave-curve.js';
import { type Layout, type Symmetry, pack } from './wave-layout.js';

export interface ChannelWavesProblem extends ChannelFlow {
  /** α, that of the first harmonic. */
  wavenumber: number;
  /** What keeps its laminar value: the flux, by default, or the mean pressure gradient. */
  constant?: 'flux' | 'pressure';
}

/** The branch leaves the laminar flow one way only, whatever the `direction`. */
export interface ChannelWavesOptions extends BranchOptions {
  /** Amplitudes at which to locate special points. */
  amplitudes?: readonly number[];
  /** The `error` of a point that is allowed before the resolution grows, 10⁻³ by default. */
  tolerance?: number;
  /** Fixes the number of Fourier modes along the channel. */
  harmonics?: number;
  /** Fixes the number of basis functions across it. */
  modes?: number;
}

export interface ChannelWavesResult extends Branch<ChannelWavePoint, ChannelWaveSpecialPoint> {
  /** The neutral point of the laminar flow at which the branch begins. */
  onset: { reynolds: number; speed: number };
  constant: 'flux' | 'pressure';
}

const FIELDS = { ...FLOW_FIELDS, wavenumber: positiveNumber, constant: oneOf('flux', 'pressure') };
const OPTIONS = {
  ...BRANCH_OPTIONS,
  amplitudes: listOf(positiveNumber),
  harmonics: integerFrom(1, 500),
  modes: integerFrom(8, 500),
};

function symmetryOf(flow: Flow, { vector }: Mode): Symmetry {
  if (flow.parity !== 'even') return 'none';
  const evenPart = norm2(vector.data.filter((_, p) => p % 4 < 2));
  return evenPart > Math.SQRT1_2 ? 'sinuous' : 'varicose';
}

/** The mode as the first harmonic, shifted so that its even part is real if it can be. */
function firstHarmonic({ vector }: Mode): Matrix {
  const evens = range(Math.floor(vector.rows / 2)).map((k) => vector.get(2 * k, 0));
  const square = evens.reduce<Complex>(
    (sum, z) => complex.add(sum, complex.mul(z, z)),
    complex.of(0),
  );
  const table = new Matrix(vector.rows + 1, 2, 'complex');
  table.setBlock(1, 1, scaled(complex.polar(1, -complex.arg(square) / 2), vector));
  return table;
}

/** The laminar flow at the onset, and the direction of the neutral mode. */
function departure(mode: Mode, layout: Layout, context: WaveContext, isSteady: boolean) {
  const rest = isSteady ? [mode.reynolds] : [mode.speed.re, mode.reynolds];
  const x = pack(layout, new Matrix(1, 1), rest);
  const tangent = pack(layout, firstHarmonic(mode), new Float64Array(rest.length));
  return { x, tangent, context, singular: true };
}

function follow(
  fields: Parsed<typeof FIELDS>,
  options: Parsed<typeof OPTIONS>,
  isSteady: boolean,
): ChannelWavesResult {
  const { constant = 'flux' } = fields;
  const { tolerance = 1e-3, amplitudes = [], harmonics, modes, maxIterations } = options;
  const wavenumber = required(fields.wavenumber, 'problem.wavenumber', 'the streamwise wavenumber');
  const limits = required(options.range, 'The option range', 'bounds on the Reynolds number');
  const flow = readFlow(fields);
  if (isSteady && flow.parity !== 'odd')
    throw invalidArgument(
      'problem.profile',
      'odd about the center line, as Couette flow is',
      fields.profile,
    );
  if (flow.speedRange === 0)
    throw invalidArgument('problem.profile', 'a flow with shear', fields.profile);
  const isAtRest = (c: Complex) => Math.abs(c.re) <= 1e-7 * flow.speedRange;
  const mode = onsetAt(new Pencil(flow), wavenumber, limits, isSteady ? isAtRest : undefined);
  const symmetry = isSteady ? 'steady' : symmetryOf(flow, mode);
  const [onset, hasFreeFlux] = [mode.reynolds, constant === 'pressure'];
  const setting = { flow, wavenumber, symmetry, hasFreeFlux, onset, amplitudes, tolerance };
  const curve = new WaveCurve({ ...setting, maxIterations, fixed: { harmonics, modes } });
  const context = { harmonics: harmonics ?? 4, modes: modes ?? mode.vector.rows, peak: 0 };
  const layout = curve.layout(context);
  if (layout.count > MAX_UNKNOWNS) {
    throw new ResolventError(
      'TOO_LARGE',
      `${context.harmonics} harmonics of ${context.modes} modes make ${layout.count} unknowns, past the limit of ${MAX_UNKNOWNS}.`,
    );
  }
  const start = departure(mode, layout, context, isSteady);
  const identity = [
    flow.profile,
    flow.forcing,
    wavenumber,
    symmetry,
    constant,
    tolerance,
    harmonics,
    modes,
  ];
  const settings = { step: 2e-3, ...options, range: limits, identity, eventTolerance: 1e-7 };
  const branch = runSync(followBranch(curve, start, { ...settings, direction: 'forward' }));
  const error = largest(branch.points.map((point) => point.error));
  if (error > 10 * tolerance || branch.ends[1].reason === 'unresolved') {
    const message = `Some states have a relative error of ${error.toExponential(0)}. ${branch.ends[1].message}`;
    branch.warnings.push({ code: 'UNRESOLVED', message });
  }
  return { ...branch, onset: { reynolds: onset, speed: isSteady ? 0 : mode.speed.re }, constant };
}

/** The travelling waves of one wavenumber that branch from the first neutral point in `range`. */
export function channelWaves(
  problem: ChannelWavesProblem,
  options: ChannelWavesOptions,
): ChannelWavesResult {
  const fields = readFields('problem', problem, FIELDS);
  return follow(fields, readOptions('channelWaves', options, OPTIONS), false);
}

/** The steady states with Ψ(−x, −y) = Ψ(x, y) of an odd profile, such as forced Couette flow. */
export function steadyChannelStates(
  problem: ChannelWavesProblem,
  options: ChannelWavesOptions,
): ChannelWavesResult {
  const fields = readFields('problem', problem, FIELDS);
  return follow(fields, readOptions('steadyChannelStates', options, OPTIONS), true);
}
