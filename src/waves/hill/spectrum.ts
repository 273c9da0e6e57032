// The eigenvalues of one truncated problem, sorted into those that can be trusted and the rest.
import { modulus } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { largest } from '../../core/lists.js';
import type { Matrix } from '../../core/matrix.js';
import type { Complex } from '../../core/types.js';
import { REPORT_SIZE, SAFETY, growthBeyond, reportAt, roundingOf } from '../reports.js';

export interface Eigenvalue {
  value: Complex;
  residual: number;
  /** An estimate of the absolute error, and the part of it that more modes would not remove. */
  error: number;
  rounding: number;
  /** The real part, or zero if the error can explain it. */
  growth: number;
  /** Where the eigenvector lies, from 0 at the smoothest basis function to 1 at the last. */
  roughness: number;
  survives: boolean;
  /** Its column among the vectors. */
  column: number;
}

export interface Spectrum {
  exponent: number;
  modes: number;
  /** The finite values, by real and then imaginary part. */
  all: Eigenvalue[];
  survivors: Eigenvalue[];
  /** The survivor of greatest growth. */
  fastest?: Eigenvalue;
  growth: number;
  /** The size of the smaller values, beside which the error of one near zero is judged. */
  unit: number;
  isHermitian: boolean;
  vectors?: Matrix<'complex'>;
  /** The change in exponent to the strongest bubble that is predicted nearby, and its growth. */
  collision?: { offset: number; growth: number };
}

export interface Judging {
  /** Undefined if the reports hold values alone. */
  tolerance?: number;
  /** The most that truncation may add to a residual. */
  tailLimit?: number;
  unknowns: number;
  /** How much less accurate than rounding the coefficients are. */
  noiseFactor: number;
}

/** A value is lost to rounding if that is more than this share of it. */
export const LOST = 1e-2;

function unitOf(reports: Float64Array, unknowns: number): number {
  const sizes = new Float64Array(reports.length / REPORT_SIZE)
    .map((_, j) => modulus(reports[REPORT_SIZE * j], reports[REPORT_SIZE * j + 1]))
    .sort();
  const finite = sizes.subarray(0, sizes.includes(Infinity) ? sizes.indexOf(Infinity) : undefined);
  const position = Math.min(Math.max(4 * unknowns, finite.length >> 4), finite.length >> 1);
  return finite[position] || (finite.find((size) => size > 0) ?? 1);
}

function judge(reports: Float64Array, column: number, unit: number, judging: Judging): Eigenvalue {
  const report = reportAt(reports, column);
  const { value, residual, truncation, roughness } = report;
  const { tolerance, tailLimit = 1, noiseFactor } = judging;
  const noise = report.noise * noiseFactor;
  const scale = Math.max(modulus(value.re, value.im), unit);
  const rounding = roundingOf(noise, report.gap, scale);
  const error = noise > 0 ? rounding + truncation * (rounding / noise) : truncation;
  const survives =
    tolerance === undefined ||
    (truncation <= Math.max(tolerance * scale, noise) &&
      rounding <= LOST * scale &&
      report.tail <= Math.max(tailLimit, 1e3 * Number.EPSILON * noiseFactor) &&
      residual <= Math.max(1e-2, Math.sqrt(tolerance)));
  const growth = growthBeyond(value, error);
  return { value, residual, error, rounding, growth, roughness, survives, column };
}

type Selection = Pick<Spectrum, 'all' | 'survivors' | 'fastest' | 'growth'>;

export function selectSurvivors(all: Eigenvalue[]): Selection {
  all.sort((a, b) => a.value.re - b.value.re || a.value.im - b.value.im);
  const survivors = all.filter((entry) => entry.survives);
  let fastest: Eigenvalue | undefined;
  for (const entry of survivors) if (!fastest || entry.growth >= fastest.growth) fastest = entry;
  return { all, survivors, fastest, growth: fastest?.growth ?? -Infinity };
}

export function readReports(reports: Float64Array, judging: Judging): Selection & { unit: number } {
  const unit = unitOf(reports, judging.unknowns);
  const all: Eigenvalue[] = [];
  for (let column = 0; REPORT_SIZE * column < reports.length; column++)
    if (Number.isFinite(reports[REPORT_SIZE * column]))
      all.push(judge(reports, column, unit, judging));
  return { ...selectSurvivors(all), unit };
}

/** The spectrum of a real operator at the opposite exponent. */
export function mirrored(spectrum: Spectrum): Spectrum {
  const { exponent, all, collision, isHermitian } = spectrum;
  const conjugates = isHermitian
    ? {}
    : selectSurvivors(all.map((entry) => ({ ...entry, value: complex.conj(entry.value) })));
  return {
    ...spectrum,
    ...conjugates,
    exponent: -exponent,
    collision: collision && { ...collision, offset: -collision.offset },
  };
}

/** Whether the values are real, as those of a self-adjoint problem are in any form. */
export const hasRealValues = ({ isHermitian, survivors, unit }: Spectrum): boolean =>
  isHermitian ||
  (survivors.length > 0 &&
    survivors.every(
      ({ value, error }) =>
        Math.abs(value.im) <= SAFETY * error + 1e-13 * Math.max(unit, Math.abs(value.re)),
    ));

export const greatestGrowthOf = (spectra: readonly Spectrum[]): number =>
  largest(
    spectra.map(({ growth }) => growth),
    -Infinity,
  );

/** A value that did not survive, yet plainly grows faster than `growth`. */
export const unresolvedGrowth = ({ all }: Spectrum, growth: number): Eigenvalue | undefined =>
  all.findLast(
    ({ survives, value, error }) =>
      !survives && value.re - SAFETY * error > Math.max(0, 1.05 * growth),
  );

/** Lets values that are too inaccurate to keep, but plainly unstable, still count as growth. */
export const withGrowthOf = (spectrum: Spectrum, entries: readonly Eigenvalue[]): Spectrum =>
  entries.reduce(
    (best, entry) =>
      entry.growth > Math.max(0, best.growth)
        ? { ...best, fastest: entry, growth: entry.growth }
        : best,
    spectrum,
  );
