// The discrete eigenvalues of a pulse.
import * as complex from '../../core/complex.js';
import { range } from '../../core/lists.js';
import { complexNumber, listOf, readOptions } from '../../core/options.js';
import type { Complex, Evidence, Scalar, Warning } from '../../core/types.js';
import type { SolutionFunction } from '../../spectral/chebyshev-function.js';
import { Dispersion } from '../pointwise/dispersion.js';
import { crestsAt } from '../pointwise/envelope.js';
import { type Mode, modeFunction, modeResidual } from '../pointwise/modes.js';
import { type LinePencil, linePencil } from '../pointwise/pencil.js';
import { accuracyWarnings } from '../pointwise/pointwise-spectrum.js';
import type { Pulse } from './discrete.js';
import { type PulseProblem, readPulseEquations } from './equations.js';
import { ExactTails, decayRate } from './exact-tail.js';
import { linearizedOperator } from './linearize.js';
import { type Eigenmode, type Seed, modesNearZero, roughSeeds } from './seeds.js';
import {
  PULSE_OPTIONS,
  type StationaryPulseOptions,
  type StationaryPulseResult,
  findPulse,
  resultOf,
} from './solve.js';

export interface PulseSpectrumOptions extends StationaryPulseOptions {
  /** Further guesses at eigenvalues. */
  near?: readonly Scalar[];
}

/** The discrete spectrum of a pulse. */
export interface PulseStability {
  /** By descending real part. The zeros of the symmetries are among them. */
  values: Complex[];
  /** The slowest rate at which the tails of each eigenfunction can decay. */
  decayRates: number[];
  /** The largest real part in the essential spectrum. */
  essentialGrowth: number;
  /** The number of discrete eigenvalues with a positive real part. */
  unstable: number;
  /** Whether neither they nor the essential spectrum grow. */
  stable: boolean;
}

export interface PulseSpectrumResult extends PulseStability, Evidence<{ factorizations: number }> {
  pulse: StationaryPulseResult;
  /** For a complex unknown u, the components are `re(u)` and `im(u)`. */
  functions: SolutionFunction[];
}

/** A seed with this many e-foldings inside the grid is no part of the continuum. */
const TRUSTED = 4;
const DOUBTFUL_SEEDS = 14;
const MAX_SEEDS = 100;
const FAR = 1e9;

const conjugateMode = ({ value, grid, vector }: Mode): Mode => ({
  value: complex.conj(value),
  grid,
  vector: { nodes: vector.nodes.conjugate(), stages: vector.stages.conjugate() },
});

export class PulseLinearization {
  readonly pencil: LinePencil;
  readonly tails: ExactTails;
  readonly warnings: Warning[] = [];
  readonly #pulse: Pulse;
  readonly #edges: Complex[];
  readonly #essentialGrowth: number;

  constructor(pulse: Pulse) {
    const operator = linearizedOperator(pulse);
    const dispersion = new Dispersion(operator, FAR);
    this.#pulse = pulse;
    this.pencil = linePencil(operator);
    this.#edges = dispersion.growthRates(complex.of(0));
    this.#essentialGrowth = crestsAt(dispersion, 0)[0].rate.re;
    this.tails = new ExactTails(this.pencil, this.#edges);
  }

  /** The real part below which a value counts as neutral. */
  get margin(): number {
    return 1e-7 * this.pencil.unit;
  }

  /** Just off each edge, on the side where tails decay fastest. */
  #edgeSeeds(): Complex[] {
    const around = (edge: Complex) =>
      range(4).map((j) =>
        complex.add(edge, complex.polar(1e-4 * this.pencil.unit, (j * Math.PI) / 2)),
      );
    const decay = (value: Complex) => decayRate(this.pencil, value);
    return this.#edges
      .filter((edge) => edge.im >= 0)
      .map((edge) => around(edge).reduce((a, b) => (decay(b) > 1.01 * decay(a) ? b : a)));
  }

  /** Distinct eigenvalues of the upper half-plane, away from zero. */
  #polishAll(trusted: Seed[], others: Complex[], isNearZero: (value: Complex) => boolean): Mode[] {
    const modes: Mode[] = [];
    const { spacing, half } = this.#pulse.discrete.grid;
    const queue = [...trusted.map((seed) => seed.value), ...others];
    for (const [j, seed] of queue.entries()) {
      const scale = Math.max(this.pencil.unit, complex.abs(seed));
      const isKnown = (value: Complex, within: number) =>
        modes.some((mode) => complex.distance(mode.value, value) <= within * scale);
      const polished = this.tails.polish(seed);
      if (!polished && j < trusted.length) {
        const message = `A localized mode near ${complex.format(seed)} on a coarse grid could not be confirmed, and is left out.`;
        this.warnings.push({ code: 'UNVERIFIED', message });
      }
      if (!polished || isNearZero(polished.value)) continue;
      const mode = polished.value.im < 0 ? conjugateMode(polished) : polished;
      // Two trusted seeds that both lie on one eigenvalue make it a double one.
      const isCopy = j < trusted.length && complex.distance(seed, mode.value) <= 1e-4 * scale;
      if (!isCopy && isKnown(mode.value, 1e-8)) continue;
      modes.push(mode);
      // The coarse grid blurs eigenvalues with slow tails, and may have merged others with this one.
      if (
        decayRate(this.pencil, mode.value) * spacing * half < 4 * TRUSTED &&
        queue.length < 2 * MAX_SEEDS
      )
        queue.push(...this.tails.neighbours(mode.value));
    }
    return modes;
  }

  #verified(mode: Mode): Mode {
    const fine = this.tails.polish(mode.value, 'fine');
    const error = fine ? complex.distance(fine.value, mode.value) : Infinity;
    const scale = Math.max(this.pencil.unit, complex.abs(mode.value));
    this.warnings.push(...accuracyWarnings(mode.value, error, 1e-7 * scale));
    return fine ?? mode;
  }

  /** A `thorough` search also tries seeds that are probably continuum, and checks on a finer mesh. */
  modes(guesses: readonly Complex[], thorough: boolean): Eigenmode[] {
    const { unit } = this.pencil;
    this.warnings.length = 0;
    const rough = roughSeeds(this.#pulse, this.pencil);
    const small = rough.filter(
      ({ value, foldings }) => foldings > TRUSTED && complex.abs(value) < 5e-3 * unit,
    );
    const count = small.length + small.filter(({ value }) => value.im > 0).length;
    const central = modesNearZero(this.#pulse, count, unit);
    const isNearZero = (value: Complex) =>
      central.some((mode) => complex.distance(mode.value, value) < 1e-4 * unit);
    const rest = rough.filter((seed) => !small.includes(seed));
    const trusted = rest
      .filter((seed) => seed.foldings > TRUSTED)
      .sort((a, b) => b.value.re - a.value.re);
    if (trusted.splice(MAX_SEEDS).length > 0)
      this.warnings.push({
        code: 'INCOMPLETE_SEARCH',
        message: `Only the ${MAX_SEEDS} rightmost seeds were tried.`,
      });
    const doubtful = rest
      .filter((seed) => seed.foldings <= TRUSTED)
      .slice(0, thorough ? DOUBTFUL_SEEDS : 2);
    const isNew = (value: Complex) =>
      !isNearZero(value) &&
      trusted.every((seed) => complex.distance(seed.value, value) > 1e-4 * unit);
    const others = [
      ...guesses.filter(isNew),
      ...doubtful.map((seed) => seed.value),
      ...this.#edgeSeeds(),
    ];
    const found = this.#polishAll(trusted, others, isNearZero).flatMap((coarse) => {
      const mode = thorough ? this.#verified(coarse) : coarse;
      const isReal = Math.abs(mode.value.im) <= 1e-9 * Math.max(unit, complex.abs(mode.value));
      const residual = modeResidual(mode);
      const copies = isReal
        ? [{ ...mode, value: complex.of(mode.value.re) }]
        : [mode, conjugateMode(mode)];
      return copies.map((copy) => ({
        value: copy.value,
        residual,
        eigenfunction: () => modeFunction(copy),
      }));
    });
    return [...central, ...found].sort((a, b) => complex.compare(b.value, a.value));
  }

  stability(modes: readonly Eigenmode[]): PulseStability {
    const values = modes.map((mode) => mode.value);
    const unstable = values.filter((value) => value.re > this.margin).length;
    return {
      values,
      decayRates: values.map((value) => decayRate(this.pencil, value)),
      essentialGrowth: this.#essentialGrowth,
      unstable,
      stable: unstable === 0 && this.#essentialGrowth <= this.margin,
    };
  }
}

export const SPECTRUM_OPTIONS = { ...PULSE_OPTIONS, near: listOf(complexNumber) };

/** Solves for a pulse, and finds its discrete eigenvalues right up to the essential spectrum. */
export function pulseSpectrum(
  problem: PulseProblem,
  options: PulseSpectrumOptions,
): PulseSpectrumResult {
  const settings = readOptions('pulseSpectrum', options, SPECTRUM_OPTIONS);
  const pulse = findPulse(readPulseEquations(problem), settings);
  const linearization = new PulseLinearization(pulse);
  const modes = linearization.modes(settings.near ?? [], true);
  return {
    pulse: resultOf(pulse),
    ...linearization.stability(modes),
    functions: modes.map((mode) => pulse.discrete.placed(mode.eigenfunction())),
    residuals: modes.map((mode) => mode.residual),
    warnings: linearization.warnings,
    stats: { factorizations: linearization.tails.factorizations },
  };
}
