// A branch of pulses and their eigenvalues, as the arclength driver sees it.
import { axpy } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { orderBy } from '../../core/lists.js';
import type { Complex, Warning } from '../../core/types.js';
import { JacobianCorrector } from '../../linalg/arclength/jacobian-corrector.js';
import type {
  Analysis,
  BranchPoint,
  Curve,
  CurveEvent,
  CurveNode,
} from '../../linalg/arclength/types.js';
import { nearestPowerOfTwo } from '../../linalg/sums.js';
import { reviveSolution } from '../../spectral/revive.js';
import { type SincGrid, betterSincGrid, sincDefects } from '../../spectral/sinc.js';
import {
  DiscretePulse,
  type Pulse,
  inUnits,
  jacobianInUnits,
  parameterOf,
  timesUnits,
} from './discrete.js';
import { type PulseState, stateOf } from './solve.js';
import { PulseLinearization, type PulseStability } from './spectrum.js';

/** `state` holds the real components at the nodes of `grid`, then the frame and the parameter. */
export interface PulsePoint extends BranchPoint, PulseState, Partial<PulseStability> {
  /** The nodes are center + k·spacing for |k| ≤ half. */
  grid: { center: number; spacing: number; half: number };
  /** About the eigenvalues of this point. The branch repeats them. */
  warnings: Warning[];
}

export interface PulseSpecialPoint extends PulsePoint {
  type: 'fold' | 'branch' | 'hopf' | 'absorption';
  /** The eigenvalue that crosses the imaginary axis or meets the essential spectrum. */
  value: Complex;
}

interface CurveSettings {
  stability: boolean;
  near: Complex[];
  tolerance: number;
  maxIterations?: number;
  /** The width of the range of the parameter. */
  width: number;
}

/** Without dissipation, a pair ±λ passes from one axis to the other smoothly only in its square. */
const squaredRates = (values: readonly Complex[], margin: number): number[] =>
  values
    .filter(({ re, im }) => re > margin || (re >= -margin && im > 0))
    .map(({ re, im }) => (re > margin ? re ** 2 : -(im ** 2)))
    .sort((a, b) => b - a);

export class PulseCurve implements Curve<PulsePoint, PulseSpecialPoint, SincGrid> {
  readonly revive = reviveSolution;
  readonly #start: Pulse;
  readonly #settings: CurveSettings;
  readonly #analysed = new Set<PulsePoint>();
  readonly #scales: { mass: number; frequency: number; speed: number };
  #discrete: DiscretePulse;

  constructor(start: Pulse, settings: CurveSettings) {
    const { mass, amplitude, frequency, speed } = stateOf(start);
    const { unknowns, rows } = start.discrete.units(start.state);
    const unit = rows[0] / unknowns[0];
    this.#start = start;
    this.#settings = settings;
    this.#discrete = start.discrete;
    this.#scales = {
      mass,
      frequency: Math.max(unit, Math.abs(frequency)),
      speed: Math.max((unit * mass) / amplitude ** 2, Math.abs(speed)),
    };
  }

  #on(grid: SincGrid): DiscretePulse {
    const { spacing, half } = this.#discrete.grid;
    if (grid.spacing !== spacing || grid.half !== half)
      this.#discrete = new DiscretePulse(this.#discrete.equations, grid);
    return this.#discrete;
  }

  pulseAt = ({ grid, state }: PulsePoint): Pulse => ({ discrete: this.#on(grid), state });

  correct(guess: Float64Array, row: Float64Array, from: CurveNode<SincGrid>) {
    const discrete = this.#on(from.context);
    const { programs, components } = discrete.equations;
    const { unknowns, rows } = discrete.units(from.x);
    const units = Float64Array.from([...unknowns, nearestPowerOfTwo(this.#settings.width)]);
    const corrector = new JacobianCorrector<SincGrid>(
      {
        residual: (y) => inUnits(discrete.residual(timesUnits(y, units), from.x), rows),
        jacobian: (y) => {
          const x = timesUnits(y, units);
          const column = new Float64Array(rows.length);
          axpy(
            parameterOf(units),
            discrete.tabulate(programs.byParameter, components.length, x).data,
            column,
          );
          const matrix = jacobianInUnits(discrete.jacobian(x, from.x), { unknowns, rows });
          return { matrix, column: inUnits(column, rows) };
        },
      },
      { tolerance: 1e-7, maxIterations: this.#settings.maxIterations },
    );
    const scaledFrom = {
      ...from,
      x: inUnits(from.x, units),
      tangent: inUnits(from.tangent, units),
    };
    const node = corrector.correct(inUnits(guess, units), timesUnits(row, units), scaledFrom);
    return 'failure' in node
      ? node
      : { ...node, x: timesUnits(node.x, units), tangent: timesUnits(node.tangent, units) };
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
    const { frequency } = discrete.frame(x);
    return [
      discrete.mass(x) / this.#scales.mass,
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
    const [near, next] = [...this.#analysed].sort((a, b) => distance(a) - distance(b));
    if (!near) return this.#settings.near;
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
    const { scope, free, center, conservative, symmetries } = pulse.discrete.equations;
    const reals = [...scope.values].filter(([, value]) => value.im === 0);
    const parameters = Object.fromEntries(
      reals.map(([name, value]) => [name, name === free ? parameterOf(pulse.state) : value.re]),
    );
    const shape = {
      ...stateOf(pulse),
      parameters,
      state: pulse.state,
      grid: { ...pulse.discrete.grid, center },
      warnings: [],
    };
    if (!this.#settings.stability) return { point: shape };
    const linearization = new PulseLinearization(pulse);
    const guesses = this.#guesses(shape);
    const quick = this.#analysed.size > 0 ? linearization.modes(guesses, false) : [];
    const isComplete =
      quick.length > 0 && quick.filter(({ value }) => value.im >= 0).length >= guesses.length;
    const modes = isComplete ? quick : linearization.modes(guesses, true);
    const point = { ...shape, ...linearization.stability(modes), warnings: linearization.warnings };
    if (conservative) return { point, growth: squaredRates(point.values, linearization.margin) };
    const growth = point.values.map(({ re }) => re);
    growth.splice(growth.indexOf(0), symmetries.length);
    return { point, growth };
  }

  analyse({ x, context }: CurveNode<SincGrid>): Analysis<PulsePoint> {
    const analysis = this.describe({ discrete: this.#on(context), state: x });
    this.remember(analysis.point);
    return analysis;
  }

  /** Lets the eigenvalues of a point serve as guesses for its neighbours. */
  remember(point: PulsePoint): void {
    this.#analysed.add(point);
  }

  classify({ test, analysis: { point } }: CurveEvent<PulsePoint, SincGrid>): PulseSpecialPoint {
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
