// A branch of pulses, with its eigenvalues.
import * as complex from '../../core/complex.js';
import { ResolventError } from '../../core/errors.js';
import { orderBy } from '../../core/lists.js';
import { flag, readOptions, required } from '../../core/options.js';
import type { Complex, Warning } from '../../core/types.js';
import { readName } from '../../equations/scope.js';
import { followBranch } from '../../linalg/arclength/follow.js';
import { JacobianCorrector } from '../../linalg/arclength/jacobian-corrector.js';
import { BRANCH_OPTIONS } from '../../linalg/arclength/options.js';
import { runSync } from '../../linalg/arclength/steps.js';
import type {
  Analysis,
  Branch,
  BranchOptions,
  BranchPoint,
  Curve,
  CurveEvent,
  CurveNode,
} from '../../linalg/arclength/types.js';
import { type SincGrid, betterSincGrid, sincDefects } from '../../spectral/sinc.js';
import { locateAbsorption, slowestValues } from './absorption.js';
import { DiscretePulse, type Pulse } from './discrete.js';
import { type PulseProblem, readPulseEquations } from './equations.js';
import { type PulseShape, RESOLUTION, findPulse, shapeOf } from './solve.js';
import {
  PulseLinearization,
  type PulseSpectrumOptions,
  type PulseStability,
  SPECTRUM_OPTIONS,
} from './spectrum.js';

export interface PulseBranchOptions
  extends PulseSpectrumOptions, Omit<BranchOptions, 'checkpoint'> {
  free: string;
  /** Whether to follow the eigenvalues too. True by default. */
  stability?: boolean;
}

/** `state` holds the real components at the nodes of `grid`, then the frame and the parameter. */
export interface PulsePoint extends BranchPoint, PulseShape, Partial<PulseStability> {
  grid: SincGrid;
}

export interface SpecialPulse extends PulsePoint {
  type: 'fold' | 'branch' | 'hopf' | 'absorption';
  /** The eigenvalue that crosses the imaginary axis or meets the continuous spectrum. */
  value: Complex;
}

export type PulseBranch = Branch<PulsePoint, SpecialPulse>;

const OPTIONS = { ...SPECTRUM_OPTIONS, ...BRANCH_OPTIONS, free: readName, stability: flag };

interface CurveSettings {
  stability: boolean;
  seeds: Complex[];
  tolerance: number;
  /** The width of the range of the parameter. */
  width: number;
}

const parameterOf = (state: Float64Array) => state[state.length - 1];

/** Without dissipation, a pair ±λ passes from one axis to the other smoothly only in its square. */
const squaredRates = (values: readonly Complex[], margin: number): number[] =>
  values
    .filter(({ re, im }) => re > margin || (re >= -margin && im > 0))
    .map(({ re, im }) => (re > margin ? re ** 2 : -(im ** 2)))
    .sort((a, b) => b - a);

class PulseCurve implements Curve<PulsePoint, SpecialPulse, SincGrid> {
  readonly warnings: Warning[] = [];
  readonly #start: Pulse;
  readonly #settings: CurveSettings;
  readonly #corrector: JacobianCorrector<SincGrid>;
  readonly #analysed: PulsePoint[] = [];
  readonly #scales: { mass: number; frequency: number; speed: number };
  #discrete: DiscretePulse;

  constructor(start: Pulse, settings: CurveSettings) {
    const { programs, components } = start.discrete.equations;
    const { mass, amplitude, frequency, speed } = shapeOf(start);
    const { unit } = new PulseLinearization(start).pencil;
    this.#start = start;
    this.#settings = settings;
    this.#discrete = start.discrete;
    this.#scales = {
      mass,
      frequency: Math.max(unit, Math.abs(frequency)),
      speed: Math.max((unit * mass) / amplitude ** 2, Math.abs(speed)),
    };
    this.#corrector = new JacobianCorrector<SincGrid>(
      {
        residual: (x, from) => this.#on(from.context).residual(x, from.x),
        jacobian: (x, from) => {
          const discrete = this.#on(from.context);
          const column = new Float64Array(x.length - 1);
          column.set(discrete.tabulate(programs.byParameter, components.length, x).data);
          return { matrix: discrete.jacobian(x, from.x), column };
        },
      },
      { tolerance: 1e-7 },
    );
  }

  #on(grid: SincGrid): DiscretePulse {
    if (this.#discrete.grid !== grid)
      this.#discrete = new DiscretePulse(this.#discrete.equations, grid);
    return this.#discrete;
  }

  pulseAt = ({ grid, state }: PulsePoint): Pulse => ({ discrete: this.#on(grid), state });

  correct(guess: Float64Array, row: Float64Array, from: CurveNode<SincGrid>) {
    return this.#corrector.correct(guess, row, from);
  }

  weigh(v: Float64Array, grid: SincGrid): Float64Array {
    const { size, equations } = this.#on(grid);
    const units = [...equations.symmetries.map((name) => this.#scales[name]), this.#settings.width];
    return v.map((entry, j) =>
      j < size ? (entry * grid.spacing) / this.#scales.mass : entry / units[j - size] ** 2,
    );
  }

  adapt(node: CurveNode<SincGrid>): CurveNode<SincGrid> | undefined {
    const discrete = this.#on(node.context);
    const grid = betterSincGrid(
      node.context,
      sincDefects(discrete.profile(node.x)),
      this.#settings.tolerance,
    );
    if (!grid) return undefined;
    return {
      ...node,
      x: discrete.resample(node.x, grid),
      tangent: discrete.resample(node.tangent, grid),
      context: grid,
    };
  }

  signature({ x, context }: CurveNode<SincGrid>): number[] {
    const discrete = this.#on(context);
    const mass = context.spacing * discrete.profile(x).normFrobenius() ** 2;
    const { frequency } = discrete.frame(x);
    return [
      mass / this.#scales.mass,
      frequency / this.#scales.frequency,
      parameterOf(x) / this.#settings.width,
    ];
  }

  /** The eigenvalues of the nearest point so far, moved along the line from the next nearest. */
  #guesses(point: PulsePoint): Complex[] {
    const distance = (other: PulsePoint) =>
      Math.hypot(
        (parameterOf(other.state) - parameterOf(point.state)) / this.#settings.width,
        other.mass / point.mass - 1,
      );
    const [near, next] = orderBy(this.#analysed, distance).map((j) => this.#analysed[j]);
    if (!near) return this.#settings.seeds;
    const [values = [], earlier = []] = [near.values, next?.values];
    const [p, p0, p1] = [point, near, next ?? near].map(({ state }) => parameterOf(state));
    const share = (p - p0) / (p1 - p0);
    const isSmooth = earlier.length === values.length && Math.abs(share) < 4;
    return values
      .map((value, j) =>
        isSmooth ? complex.add(value, complex.mul(share, complex.sub(earlier[j], value))) : value,
      )
      .filter((value) => value.im >= 0);
  }

  describe(pulse: Pulse): Analysis<PulsePoint> {
    const { scope, free, conservative, symmetries } = pulse.discrete.equations;
    const reals = [...scope.values].filter(([, value]) => value.im === 0);
    const parameters = Object.fromEntries(
      reals.map(([name, value]) => [name, name === free ? parameterOf(pulse.state) : value.re]),
    );
    const shape = { ...shapeOf(pulse), parameters, state: pulse.state, grid: pulse.discrete.grid };
    if (!this.#settings.stability) return { point: shape };
    const linearization = new PulseLinearization(pulse);
    const guesses = this.#guesses(shape);
    const quick = this.#analysed.length > 0 ? linearization.modes(guesses, false) : [];
    const isComplete =
      quick.length > 0 && quick.filter(({ value }) => value.im >= 0).length >= guesses.length;
    const modes = isComplete ? quick : linearization.modes(guesses, true);
    const point = { ...shape, ...linearization.stability(modes) };
    this.#analysed.push(point);
    this.warnings.push(...linearization.warnings);
    if (conservative) return { point, growth: squaredRates(point.values, linearization.margin) };
    const growth = point.values.map(({ re }) => re);
    growth.splice(growth.indexOf(0), symmetries.length);
    return { point, growth };
  }

  analyse({ x, context }: CurveNode<SincGrid>): Analysis<PulsePoint> {
    return this.describe({ discrete: this.#on(context), state: x });
  }

  classify({ test, analysis: { point } }: CurveEvent<PulsePoint, SincGrid>): SpecialPulse {
    if (test === 'fold') return { ...point, type: 'fold', value: complex.of(0) };
    const { symmetries, conservative } = this.#start.discrete.equations;
    const upper = (point.values ?? []).filter((value) => value.im >= 0);
    const ranked = orderBy(upper, (value) => (complex.abs(value) === 0 ? -1 : Math.abs(value.re)));
    const critical = conservative ? upper[0] : upper[ranked[symmetries.length]];
    // Without dissipation, neutral pairs are the rule, and a Hopf point is where one starts to grow.
    const isHopf = critical.im > 0 && (!conservative || critical.re > 1e-8 * critical.im);
    return isHopf
      ? { ...point, type: 'hopf', value: critical }
      : { ...point, type: 'branch', value: complex.of(0) };
  }
}

/** Adds a special point wherever neighbours differ in their number of eigenvalues. */
function addAbsorptions(curve: PulseCurve, branch: PulseBranch): void {
  branch.points.slice(1).forEach((next, after) => {
    const [poor, rich] = [branch.points[after], next].sort(
      (a, b) => (a.values?.length ?? 0) - (b.values?.length ?? 0),
    );
    const { values = [], decayRates = [] } = rich;
    for (const start of slowestValues(
      values,
      decayRates,
      values.length - (poor.values?.length ?? 0),
    )) {
      const found = locateAbsorption(curve.pulseAt(rich), curve.pulseAt(poor), start);
      if (found) {
        branch.special.push({
          ...curve.describe(found.pulse).point,
          type: 'absorption',
          value: found.value,
          after,
        });
      } else {
        const message = `The eigenvalue ${complex.format(start.value)} at the parameter value ${parameterOf(rich.state)} is missing at the next point, though it does not reach the continuous spectrum. Lower maxStep, or give seeds.`;
        branch.warnings.push({ code: 'INCOMPLETE_SEARCH', message });
      }
    }
  });
  const progress = ({ after, state }: PulseBranch['special'][number]) =>
    Math.abs(parameterOf(state) - parameterOf(branch.points[after]?.state ?? state));
  const hasFold = (after: number) =>
    branch.special.some((point) => point.after === after && point.type === 'fold');
  branch.special = [...branch.special].sort(
    (a, b) => a.after - b.after || (hasFold(a.after) ? 0 : progress(a) - progress(b)),
  );
}

/** Follows a pulse and its eigenvalues through a parameter. */
export function continuePulse(problem: PulseProblem, options: PulseBranchOptions): PulseBranch {
  const settings = readOptions('continuePulse', options, OPTIONS);
  const { stability = true, seeds = [], tolerance = RESOLUTION } = settings;
  if (settings.checkpoint !== undefined)
    throw new ResolventError(
      'UNKNOWN_OPTION',
      'continuePulse keeps no checkpoint. Start again from a point of the branch.',
    );
  const free = required(settings.free, 'The option free', 'the name of the parameter to vary');
  const range = required(
    settings.range,
    'The option range',
    'the bounds [low, high] of the parameter',
  );
  const start = findPulse(readPulseEquations(problem, free), settings);
  const curve = new PulseCurve(start, {
    stability,
    seeds,
    tolerance: Math.max(tolerance, 1e-13),
    width: range[1] - range[0],
  });
  const first = { x: start.state, context: start.discrete.grid };
  const branch = runSync(
    followBranch(curve, first, {
      step: 0.1,
      maxStep: 0.3,
      eventTolerance: 1e-6,
      ...settings,
      range,
    }),
  );
  addAbsorptions(curve, branch);
  branch.warnings.push(...curve.warnings);
  return branch;
}
