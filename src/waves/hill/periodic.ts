// A periodic operator in the Fourier basis.
import { packComplex } from '../../core/arrays.js';
import { largest, range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import { requireMemory } from '../../core/memory.js';
import type { Warning } from '../../core/types.js';
import { native } from '../../native/addon.js';
import { bandwidthAbove } from '../../spectral/fourier.js';
import {
  type PowerTerm,
  REPORT_SIZE,
  degreeOf,
  dispersion,
  growthAmong,
  risesWithoutBound,
  termTable,
  unknownCount,
} from '../symbol.js';
import { type Coefficient, expandCoefficient } from './coefficients.js';
import { type Spectrum, mirrored, readReports } from './spectrum.js';

export interface Request {
  modes: number;
  /** Undefined for values alone, with no check. */
  tolerance?: number;
  /** The most that truncation may add to a residual. */
  tailLimit?: number;
  vectors?: boolean;
  /** Looks for collisions of eigenvalues within this distance in the exponent. */
  radius?: number;
}

const PER_OCTAVE = 4;

export class PeriodicOperator {
  readonly period: number;
  readonly wavenumber: number;
  readonly unknowns: number;
  readonly degree: number;
  readonly isReal: boolean;
  readonly isSmooth: boolean;
  readonly warnings: Warning[];
  /** How many matrix eigenproblems have been solved. */
  solves = 0;
  readonly #terms: PowerTerm[];
  readonly #series: Coefficient[];
  readonly #table: Int32Array;
  readonly #modes: Matrix;
  readonly #bandwidth: number;
  readonly #strongBandwidth: number;
  readonly #noiseFactor: number;

  constructor(terms: PowerTerm[], period: number) {
    const series = terms.map((term) => expandCoefficient(term, period));
    const bandwidths = series.map((s) => s.bandwidth);
    this.period = period;
    this.wavenumber = (2 * Math.PI) / period;
    this.unknowns = unknownCount(terms);
    this.degree = degreeOf(terms);
    this.isReal = series.every((s) => s.isReal);
    this.isSmooth = series.every((s) => s.isSmooth);
    this.warnings = series.flatMap((s) => s.warning ?? []).slice(0, 1);
    this.#terms = terms;
    this.#series = series;
    this.#table = termTable(terms, bandwidths);
    this.#bandwidth = largest(bandwidths);
    this.#strongBandwidth = this.bandwidthAbove(0.1);
    this.#noiseFactor = 1 + largest(series.map((s) => s.noise)) / (16 * Number.EPSILON);
    this.#modes = new Matrix(2 * this.#bandwidth + 1, terms.length, 'complex');
    series.forEach(({ modes, bandwidth }, j) =>
      this.#modes.columnsView(j).data.set(packComplex(modes), 2 * (this.#bandwidth - bandwidth)),
    );
  }

  bandwidthAbove(level: number): number {
    return largest(this.#series.map((series) => bandwidthAbove(series, level)));
  }

  /** What the mean coefficients say of short waves: the mode that grows fastest, if there is one. */
  shortWaves(): { peak: number; isUnbounded: boolean } {
    const modes = range(20 * PER_OCTAVE).map((j) => 2 ** (j / PER_OCTAVE));
    const means = this.#series.map((series) => series.modes[series.bandwidth]);
    const [forward, backward] = [1, -1].map((sign) =>
      dispersion(
        this.#terms,
        means,
        modes.map((mode) => sign * mode * this.wavenumber),
      ).map(growthAmong),
    );
    const growth = forward.map((rate, j) => Math.max(rate, backward[j]));
    const [top, last] = [largest(growth, -Infinity), growth[growth.length - 1]];
    const standsOut = (other: number) => top - other > 1e-2 * Math.abs(top);
    return {
      peak: standsOut(last) && standsOut(growth[0]) ? modes[growth.indexOf(top)] : 0,
      isUnbounded: risesWithoutBound(growth, PER_OCTAVE),
    };
  }

  /** The equivalent exponent that lies nearest to zero. */
  reduced(exponent: number): number {
    const turns = Math.ceil(Math.abs(exponent) / this.wavenumber - 0.5 - 1e-12);
    const rest = exponent - Math.sign(exponent) * turns * this.wavenumber;
    return Math.abs(rest) < 1e-14 * Math.abs(exponent) ? 0 : rest;
  }

  /** A real operator is solved only once for each pair ±μ. */
  solve(exponents: readonly number[], request: Request): Spectrum[] {
    const reduced = exponents.map((exponent) => this.reduced(exponent));
    const needed = this.isReal && !request.vectors ? reduced.map(Math.abs) : reduced;
    const distinct = [...new Set(needed)];
    const spectra = new Map(this.#solveEach(distinct, request).map((s) => [s.exponent, s]));
    return needed.map((exponent, j) => {
      const spectrum = spectra.get(exponent) as Spectrum;
      return exponent === reduced[j] ? spectrum : mirrored(spectrum);
    });
  }

  #solveEach(exponents: number[], request: Request): Spectrum[] {
    const { modes, tolerance, tailLimit, vectors, radius = 0 } = request;
    const extra =
      tolerance === undefined
        ? -1
        : Math.min(this.#bandwidth, Math.max(modes + 1, this.#strongBandwidth));
    const rows = this.unknowns * (2 * modes + 1);
    const count = this.degree * rows;
    const vectorSize = vectors ? 2 * rows * count : 0;
    const extended = (this.degree + 1) * (rows + 2 * this.unknowns * extra);
    requireMemory(
      64 * extended ** 2 * Math.min(exponents.length, native().threadBudget()) +
        (400 * count + 32 * vectorSize) * exponents.length,
      `Hill's method with ${modes} modes and ${exponents.length} exponents`,
      'Use fewer of either.',
    );
    const reports = new Float64Array(REPORT_SIZE * count * exponents.length);
    const summaries = new Float64Array(3 * exponents.length);
    const columns = new Float64Array(vectorSize * exponents.length);
    native().hillSpectra(
      this.#table,
      this.#modes,
      this.wavenumber,
      modes,
      extra,
      Float64Array.from(exponents),
      radius,
      reports,
      summaries,
      columns,
    );
    this.solves += exponents.length;
    const judging = {
      tolerance,
      tailLimit,
      unknowns: this.unknowns,
      noiseFactor: this.#noiseFactor,
    };
    const part = (data: Float64Array, size: number, j: number) =>
      data.subarray(size * j, size * (j + 1));
    return exponents.map((exponent, j) => ({
      exponent,
      modes,
      ...readReports(part(reports, REPORT_SIZE * count, j), judging),
      isHermitian: summaries[3 * j] === 1,
      collision: { offset: summaries[3 * j + 1], growth: summaries[3 * j + 2] },
      vectors: vectors
        ? new Matrix(rows, count, 'complex', part(columns, vectorSize, j))
        : undefined,
    }));
  }
}
