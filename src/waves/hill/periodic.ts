// A periodic operator in the Fourier basis.
import { packComplex } from '../../core/arrays.js';
import { largest } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import { requireMemory } from '../../core/memory.js';
import type { Warning } from '../../core/types.js';
import { native } from '../../native/addon.js';
import { crestsAmong, ratesAt, risesWithoutBound, wavenumberGrid } from '../dispersion.js';
import { type PowerTerm, degreeOf, termTable, unknownCount } from '../power-terms.js';
import { REPORT_SIZE, SUMMARY_SIZE, summaryAt } from '../reports.js';
import { type ExpandedTerm, expandTerms } from './coefficients.js';
import { bandwidthAbove } from './fourier-series.js';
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

/** The mean coefficients are searched for growth up to this mode. */
const LAST_MODE = 2 ** 20;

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
  readonly #terms: ExpandedTerm[];
  readonly #table: Int32Array;
  readonly #modes: Matrix;
  readonly #bandwidth: number;
  readonly #strongBandwidth: number;
  readonly #noiseFactor: number;

  constructor(given: PowerTerm[], period: number, center = 0) {
    const terms = expandTerms(given, { center, period });
    const series = terms.map((term) => term.series);
    const bandwidths = series.map((s) => s.bandwidth);
    this.period = period;
    this.wavenumber = (2 * Math.PI) / period;
    this.unknowns = unknownCount(terms);
    this.degree = degreeOf(terms);
    this.isReal = terms.every((term) => term.isReal);
    this.isSmooth = series.every((s) => s.isSmooth);
    this.warnings = terms.flatMap((term) => term.warning ?? []).slice(0, 1);
    this.#terms = terms;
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
    return largest(this.#terms.map(({ series }) => bandwidthAbove(series, level)));
  }

  /** What the mean coefficients say of short waves: the mode that grows fastest, if there is one. */
  shortWaves(): { peak: number; isUnbounded: boolean } {
    const { wavenumber } = this;
    const means = this.#terms.map(({ series, ...term }) => ({
      ...term,
      coefficient: series.modes[series.bandwidth],
    }));
    const last = LAST_MODE * wavenumber;
    if (risesWithoutBound(means, last)) return { peak: 0, isUnbounded: true };
    const [top] = crestsAmong(means, wavenumberGrid(wavenumber, last, 4));
    const [long, ...short] = ratesAt(means, [0, -last, last]).map(
      ({ rate }) => top.rate.re - rate.re,
    );
    const size = Math.abs(top.rate.re);
    const standsOut = long > 1e-6 * size && short.every((drop) => drop > 1e-2 * size);
    return { peak: standsOut ? Math.abs(top.wavenumber) / wavenumber : 0, isUnbounded: false };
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
    const summaries = new Float64Array(SUMMARY_SIZE * exponents.length);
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
      ...summaryAt(summaries, j),
      vectors: vectors
        ? new Matrix(rows, count, 'complex', part(columns, vectorSize, j))
        : undefined,
    }));
  }
}
