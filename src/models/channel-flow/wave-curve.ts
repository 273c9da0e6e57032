// A branch of nonlinear states, as the arclength driver sees it.
import { dot, norm2 } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import type { Matrix } from '../../core/matrix.js';
import type { BranchPoint, Curve, CurveNode, SpecialPoint } from '../../linalg/arclength/types.js';
import type { ChebyshevFunction } from '../../spectral/chebyshev-function.js';
import { reviveSolution } from '../../spectral/revive.js';
import { toFunctions } from './basis.js';
import type { Flow } from './flow.js';
import { correctWave, stateOf } from './wave-corrector.js';
import { WaveEquations } from './wave-equations.js';
import {
  type Layout,
  type Resolution,
  type Symmetry,
  layoutOf,
  pack,
  unpack,
} from './wave-layout.js';

export interface ChannelWavePoint extends BranchPoint {
  parameters: { reynolds: number; wavenumber: number };
  /** c, which is 0 for a steady state. */
  speed: number;
  /** |ψ₁| on the center line. */
  amplitude: number;
  /** The mean of |u|²/2 for the disturbance u. */
  energy: number;
  /** How much the flux differs from that of the laminar flow. */
  fluxChange: number;
  /** ψ₀, ψ₁, … in the disturbance Ψ = ψ₀(y) + 2·Re Σ ψₙ(y)·exp(inα(x − ct)). */
  harmonics: ChebyshevFunction[];
  /** The relative size of the last harmonic or of the last basis functions, in vorticity. */
  error: number;
}

/** A fold, or a point at one of the `amplitudes` that were asked for. */
export type ChannelWaveSpecialPoint = SpecialPoint<ChannelWavePoint, 'fold' | 'amplitude'>;

export interface WaveSetting {
  flow: Flow;
  wavenumber: number;
  symmetry: Symmetry;
  hasFreeFlux: boolean;
  /** The Reynolds number at which the branch begins. */
  onset: number;
  amplitudes: number[];
  /** The truncation above which the resolution grows, in the directions that are not fixed. */
  tolerance: number;
  fixed: Partial<Resolution>;
  maxIterations?: number;
}

/** `peak` is the largest norm that the state has had so far. */
export type WaveContext = Resolution & { peak: number };
type Node = CurveNode<WaveContext>;

export const MAX_UNKNOWNS = 4000;

function tailsOf(table: Matrix): Resolution {
  const total = table.normFrobenius();
  return {
    harmonics: table.columnsView(table.cols - 1).normFrobenius() / total,
    modes: table.block(table.rows - 4, 0, 4, table.cols).normFrobenius() / total,
  };
}

function energyOf(harmonics: ChebyshevFunction[], { wavenumber, flow }: WaveSetting): number {
  const total = harmonics.reduce(
    (sum, f, n) =>
      sum + (n ? 2 : 1) * (f.derivative().norm() ** 2 + (n * wavenumber * f.norm()) ** 2),
    0,
  );
  return total / (4 * flow.halfWidth);
}

export class WaveCurve implements Curve<ChannelWavePoint, ChannelWaveSpecialPoint, WaveContext> {
  readonly revive = reviveSolution;
  readonly #setting: WaveSetting;
  #equations: WaveEquations | undefined;

  constructor(setting: WaveSetting) {
    this.#setting = setting;
  }

  layout(resolution: Resolution): Layout {
    return layoutOf(resolution, this.#setting.symmetry, this.#setting.hasFreeFlux);
  }

  #equationsAt(resolution: Resolution): WaveEquations {
    const known = this.#equations;
    if (known?.layout.harmonics === resolution.harmonics && known.layout.modes === resolution.modes)
      return known;
    const { flow, wavenumber } = this.#setting;
    return (this.#equations = new WaveEquations(flow, wavenumber, this.layout(resolution)));
  }

  /** The coefficients and the speed are velocities. */
  #units(length: number): Float64Array {
    const { flow, onset } = this.#setting;
    return new Float64Array(length).fill(flow.speedRange).fill(onset, -1);
  }

  weigh(v: Float64Array): Float64Array {
    return this.#units(v.length).map((unit, j) => v[j] / unit ** 2);
  }

  correct(guess: Float64Array, row: Float64Array, from: Node) {
    const equations = this.#equationsAt(from.context);
    const { count } = equations.layout;
    const before = from.x.subarray(0, count);
    // Past the laminar flow, the branch would only repeat itself, shifted by half a wavelength.
    if (dot(before, guess) < 0.3 * dot(before, before))
      return { failure: 'the step passes through the laminar flow' };
    const found = correctWave(
      equations,
      guess,
      row,
      this.#units(guess.length),
      this.#setting.maxIterations,
    );
    if (!found) return { failure: "Newton's method does not converge" };
    const peak = Math.max(from.context.peak, norm2(found.x.subarray(0, count)));
    return { ...found, context: { ...from.context, peak } };
  }

  analyse({ x, residual, context }: Node) {
    const { flow, wavenumber, amplitudes } = this.#setting;
    const layout = this.layout(context);
    const { coefficients, speed, reynolds } = stateOf(x, layout.count);
    const table = unpack(layout, x);
    const harmonics = toFunctions(flow, table, -1);
    const amplitude = complex.abs(harmonics[1](flow.center));
    const point = {
      parameters: { reynolds, wavenumber },
      state: coefficients.slice(),
      speed,
      amplitude,
      energy: energyOf(harmonics, this.#setting),
      fluxChange: harmonics[0](flow.domain[1]).re - harmonics[0](flow.domain[0]).re,
      harmonics,
      error: Math.max(...Object.values(tailsOf(table))),
      residual,
    };
    return {
      point,
      tests: Object.fromEntries(amplitudes.map((a) => [`amplitude ${a}`, amplitude - a])),
    };
  }

  classify({
    test,
    analysis,
  }: {
    test: string;
    analysis: { point: ChannelWavePoint };
  }): ChannelWaveSpecialPoint {
    return { ...analysis.point, type: test === 'fold' ? 'fold' : 'amplitude' };
  }

  /** The resolution that a state asks for. */
  #wanted({ x, context }: Node): Resolution {
    const { tolerance, fixed } = this.#setting;
    const tails = tailsOf(unpack(this.layout(context), x));
    const grown = (name: keyof Resolution) =>
      fixed[name] ??
      (tails[name] > tolerance / 2 ? 2 * Math.ceil(0.6 * context[name]) : context[name]);
    return { harmonics: grown('harmonics'), modes: grown('modes') };
  }

  adapt(node: Node): Node | undefined {
    const wanted = this.#wanted(node);
    const [old, layout] = [this.layout(node.context), this.layout(wanted)];
    if (layout.count === old.count || layout.count > MAX_UNKNOWNS) return undefined;
    const moved = (v: Float64Array) => pack(layout, unpack(old, v), v.subarray(old.count));
    return {
      ...node,
      x: moved(node.x),
      tangent: moved(node.tangent),
      context: { ...node.context, ...wanted },
    };
  }

  /** The branch begins on the laminar flow, so it cannot close; this only has to ignore the resolution. */
  signature({ x, context }: Node): number[] {
    const { coefficients, reynolds } = stateOf(x, this.layout(context).count);
    return [norm2(coefficients) / this.#setting.flow.speedRange, reynolds / this.#setting.onset];
  }

  stop(point: ChannelWavePoint, node: Node) {
    const place = `near the Reynolds number ${complex.format(point.parameters.reynolds)}`;
    if (norm2(point.state) < 0.01 * node.context.peak)
      return { reason: 'laminar', message: `The branch returns to the laminar flow ${place}.` };
    const isTooLarge = this.layout(this.#wanted(node)).count > MAX_UNKNOWNS;
    if (!isTooLarge || point.error <= this.#setting.tolerance) return undefined;
    return {
      reason: 'unresolved',
      message: `The state needs more than ${MAX_UNKNOWNS} unknowns ${place}.`,
    };
  }
}
