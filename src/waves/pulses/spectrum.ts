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
import { type Pulse, onGrid } from './discrete.js';
import { type PulseProblem, readPulseEquations } from './equations.js';
import { ExactTails, decayRate } from './exact-tail.js';
import { cutoffWarnings, linearizedOperator } from './linearize.js';
import { type Eigenmode, isCentral, modesNearZero } from './near-zero.js';
import { type Seed, TRUSTED, foldingsOn, roughSeeds, seedGrid } from './seeds.js';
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

const DOUBTFUL_SEEDS = 14;
const MAX_SEEDS = 100;
/** The most values on a refined grid for seeds. */
const MAX_SEED_SIZE = 1200;
/** A seed that is farther than this from its eigenvalue, relative to their size, calls for one. */
const MAX_DRIFT = 1e-3;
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

  /** Distinct eigenvalues of the upper half-plane, away from zero, and how far good seeds were off. */
  #polishAll(trusted: Seed[], others: Complex[], isNearZero: (value: Complex) => boolean) {
    const modes: Mode[] = [];
    let drift = 0;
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
      // Where the tails are short, only the spacing can have moved the seed.
      if (polished && trusted[j]?.foldings > 2 * TRUSTED)
        drift = Math.max(drift, complex.distance(seed, polished.value) / scale);
      if (!polished || isNearZero(polished.value)) continue;
      const mode = polished.value.im < 0 ? conjugateMode(polished) : polished;
      // Two trusted seeds that both lie on one eigenvalue make it a double one.
      const isCopy = j < trusted.length && complex.distance(seed, mode.value) <= 1e-4 * scale;
      if (!isCopy && isKnown(mode.value, 1e-8)) continue;
      modes.push(mode);
      // The coarse grid blurs eigenvalues with slow tails, and may have merged others with this one.
      if (
        foldingsOn(this.#pulse.discrete.grid, this.pencil, mode.value) < 4 * TRUSTED &&
        queue.length < 2 * MAX_SEEDS
      )
        queue.push(...this.tails.neighbours(mode.value));
    }
    return { modes, drift };
  }

  #verified(mode: Mode): Mode {
    const fine = this.tails.polish(mode.value, 'fine');
    const error = fine ? complex.distance(fine.value, mode.value) : Infinity;
    const scale = Math.max(this.pencil.unit, complex.abs(mode.value));
    this.warnings.push(...accuracyWarnings(mode.value, error, 1e-7 * scale));
    return fine ?? mode;
  }

  /** From the seeds of one grid. */
  #search(guesses: readonly Complex[], thorough: boolean, refinement: number) {
    const { unit } = this.pencil;
    const { spacing, half } = this.#pulse.discrete.grid;
    const grid = seedGrid({ spacing, half }, refinement);
    this.warnings.length = 0;
    const rough = roughSeeds(this.#pulse, this.pencil, grid);
    const small = rough.filter(
      ({ value, foldings }) => foldings > TRUSTED && isCentral(value, unit),
    );
    const central = modesNearZero(
      refinement === 1
        ? this.#pulse
        : onGrid(this.#pulse, {
            spacing: spacing / refinement,
            half: Math.ceil(half * refinement),
          }),
      small.length + small.filter(({ value }) => value.im > 0).length,
      unit,
      (value) => foldingsOn(grid, this.pencil, value) > 0.9 * TRUSTED,
    );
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
    return { central, ...this.#polishAll(trusted, others, isNearZero) };
  }

  /** An eigenfunction can oscillate faster than the pulse, so the grid is refined until the seeds are good. */
  #resolvedSearch(guesses: readonly Complex[], thorough: boolean) {
    for (let refinement = 1; ; refinement *= 1.6) {
      const result = this.#search(guesses, thorough, refinement);
      if (result.drift <= MAX_DRIFT) return result;
      if (0.8 * refinement * this.#pulse.discrete.size <= MAX_SEED_SIZE) continue;
      const message =
        'Some eigenfunctions oscillate too fast for the grid of the seeds, so eigenvalues may be missing.';
      this.warnings.push({ code: 'INCOMPLETE_SEARCH', message });
      return result;
    }
  }

  /** A `thorough` search also tries seeds that are probably continuum, and checks on a finer mesh. */
  modes(guesses: readonly Complex[], thorough: boolean): Eigenmode[] {
    const { unit } = this.pencil;
    const { central, modes } = this.#resolvedSearch(guesses, thorough);
    this.warnings.push(...cutoffWarnings(this.#pulse));
    const found = modes.flatMap((coarse) => {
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
