// Isolated eigenvalues of a solitary wave or a front, as those that stay put on a growing basis.
import * as complex from '../../core/complex.js';
import { ResolventError, hasCode } from '../../core/errors.js';
import { largest, range, sum } from '../../core/lists.js';
import type { Warning } from '../../core/types.js';
import { fftInPlace } from '../../linalg/fft.js';
import { backgroundGrowth, backgroundsOf, limitOfTerms } from '../essential-spectrum.js';
import { type PowerTerm, degreeOf, unknownCount } from '../symbol.js';
import type { DecayRate } from './decay.js';
import { type Basis, fourierBasis } from './functions.js';
import { hermiteBasis, hermiteSpectrum } from './hermite.js';
import { PeriodicOperator } from './periodic.js';
import { type Settings, defaultMaxModes } from './resolution.js';
import {
  type Eigenvalue,
  SAFETY,
  type Spectrum,
  selectSurvivors,
  withGrowthOf,
} from './spectrum.js';

export interface LineSettings extends Settings {
  basis?: 'fourier' | 'hermite';
  scale?: number;
}

export interface LineSpectrum {
  spectrum: Spectrum;
  basis: Basis;
  /** The greatest real part of the essential spectrum. */
  essentialGrowth: number;
  solves: number;
  warnings: Warning[];
}

interface Level {
  spectrum: Spectrum;
  basis: Basis;
  isLocalized(entry: Eigenvalue): boolean;
  /** Below this roughness, a value that stays put is an eigenvalue even if it is not localized. */
  trusted: number;
}

/** A sequence of ever wider bases. `density` raises the modes for each unit of width. */
interface Ladder {
  /** What is wrong with the coefficients. */
  warnings: Warning[];
  modesAt(level: number, density: number): number;
  solve(level: number, modes: number): Level;
}

const GROWTH = 1.4;
/** A value whose eigenvector is rougher than this is an artefact of the basis. */
const SMOOTH = 0.4;

/** The share of a Fourier eigenvector that lies in the outer half of the period. */
function outerShare({ vectors, modes }: Spectrum, column: number): number {
  const count = 2 * modes + 1;
  const data = vectors?.columnsView(column).data.slice() ?? new Float64Array(2 * count);
  const unknowns = data.length / (2 * count);
  const masses = range(unknowns).flatMap((unknown) => {
    const values = new Float64Array(2 * count).map(
      (_, i) => data[2 * (unknowns * (i >> 1) + unknown) + (i & 1)],
    );
    fftInPlace(values, [count], true);
    return range(count).map((j) => values[2 * j] ** 2 + values[2 * j + 1] ** 2);
  });
  return sum(masses.filter((_, j) => Math.abs((j % count) / count - 0.5) < 0.25)) / sum(masses);
}

function growingPeriod(terms: PowerTerm[], reach: number, settings: LineSettings): Ladder {
  const operatorAt = (level: number) => new PeriodicOperator(terms, 2 * reach * GROWTH ** level);
  const first = operatorAt(0);
  const needed = first.isSmooth ? first.bandwidthAbove(1e-7) : 48;
  const start = settings.modes ?? Math.max(24, needed);
  const modesAt = (level: number, density: number) => Math.ceil(start * density * GROWTH ** level);
  const solve = (level: number, modes: number): Level => {
    const operator = level ? operatorAt(level) : first;
    const [spectrum] = operator.solve([0], { modes, tolerance: 1, vectors: true });
    return {
      spectrum,
      basis: fourierBasis(operator.period, spectrum.modes),
      trusted: 0,
      isLocalized: (entry) => entry.roughness < SMOOTH && outerShare(spectrum, entry.column) < 0.05,
    };
  };
  return { modesAt, solve, warnings: first.isSmooth ? [] : first.warnings };
}

function growingHermite(terms: PowerTerm[], scale: number, settings: LineSettings): Ladder {
  const modesAt = (level: number) => Math.ceil((settings.modes ?? 64) * 1.5 ** level);
  const solve = (_: number, modes: number): Level => {
    const spectrum = hermiteSpectrum(terms, modes, scale);
    const basis = hermiteBasis(spectrum.modes, scale);
    return { spectrum, basis, trusted: 0.25, isLocalized: (entry) => entry.roughness < 0.06 };
  };
  return { modesAt, solve, warnings: [] };
}

/** What the limits of the coefficients say. There are none for a confining potential. */
function survey(terms: PowerTerm[], basis: LineSettings['basis']) {
  try {
    const backgrounds = backgroundsOf(terms);
    const limits = [limitOfTerms(terms, -1), limitOfTerms(terms, 1)];
    return {
      isPulse: backgrounds.length === 1,
      growth: largest(backgrounds.map(backgroundGrowth), -Infinity),
      reach: (tolerance: number) => largest(limits.map((limit) => limit.reach(tolerance))) || 8,
    };
  } catch (error) {
    if (basis !== 'hermite' || !hasCode(error, 'NO_LIMIT')) throw error;
    return { isPulse: false, growth: undefined, reach: () => 8 };
  }
}

function chooseLadder(terms: PowerTerm[], far: ReturnType<typeof survey>, settings: LineSettings) {
  const isQuick = far.reach(1e-13) < 30 * far.reach(1e-3);
  const { basis = far.isPulse && isQuick && !settings.scale ? 'fourier' : 'hermite' } = settings;
  const { scale = isQuick ? far.reach(1e-6) / 8 : far.reach(0.1) / 3 } = settings;
  if (basis === 'hermite') return growingHermite(terms, scale, settings);
  if (far.isPulse && isQuick) return growingPeriod(terms, far.reach(1e-13), settings);
  throw new ResolventError(
    'INVALID_ARGUMENT',
    "A growing period needs coefficients that decay exponentially to the same limit at both ends. Use basis 'hermite'.",
  );
}

/** The values of one level, each with its distance to the other level as its error. */
function compared(level: Level, other: Level, tolerance: number): Eigenvalue[] {
  const unit = Math.min(level.spectrum.unit, other.spectrum.unit);
  return level.spectrum.all.map((entry) => {
    const distance = -largest(
      other.spectrum.all.map(({ value }) => -complex.distance(value, entry.value)),
      -Infinity,
    );
    const scale = Math.max(complex.abs(entry.value), unit);
    const truncation = entry.error - entry.rounding;
    const error = distance + entry.error;
    const survives =
      distance + truncation <=
      Math.max(tolerance * scale, Math.min(SAFETY * entry.rounding, 1e-2 * scale));
    const growth = Math.abs(entry.value.re) > SAFETY * error ? entry.value.re : 0;
    return { ...entry, error, survives, growth };
  });
}

function unsettledWarning({ value, error }: Eigenvalue, modes: number): Warning {
  return {
    code: 'UNRESOLVED',
    message: `The value ${complex.format(value)} still moves by ${error.toExponential(1)} at ${modes} modes, and is left out of values. It may be an eigenvalue whose eigenfunction decays slowly: raise maxModes or tolerance, or use evans.`,
  };
}

/** Without limits there is no essential spectrum, but the eigenvalues may rise without bound. */
function confinedGrowth({ all }: Spectrum): number {
  const last = all.at(-1);
  return last && last.roughness > SMOOTH && last.value.re > 1e-3 * complex.abs(last.value)
    ? Infinity
    : -Infinity;
}

/** Whether a value grows faster than the essential spectrum. */
const isUnstable = ({ value, rounding, roughness }: Eigenvalue, essentialGrowth: number): boolean =>
  Number.isFinite(essentialGrowth) &&
  roughness < SMOOTH &&
  value.re - SAFETY * rounding > Math.max(0, essentialGrowth);

/** Whether a value of a level may stand for an eigenvalue, not for a point of the essential spectrum. */
function isCandidate(entry: Eigenvalue, level: Level, decay: DecayRate): boolean {
  if (entry.roughness >= SMOOTH) return false;
  const [isLocalized, { isHermitian, unit }] = [level.isLocalized(entry), level.spectrum];
  if (!isLocalized && !isHermitian) return false;
  const lengths = decay(entry.value) * level.basis.half;
  if (Number.isNaN(lengths)) return isLocalized && entry.error < 1e-2 * unit;
  if (isHermitian && lengths > 1e-3) return true;
  return isLocalized && (lengths > 2 || (lengths >= 0 && entry.error < 1e-4 * unit));
}

export function lineSpectrum(
  terms: PowerTerm[],
  decay: DecayRate,
  settings: LineSettings,
): LineSpectrum {
  const far = survey(terms, settings.basis);
  const ladder = chooseLadder(terms, far, settings);
  const isFixed = settings.modes !== undefined;
  const { tolerance = ladder.warnings.length > 0 ? 1e-4 : isFixed ? 1e-6 : 1e-8 } = settings;
  const { maxModes = defaultMaxModes(unknownCount(terms) * degreeOf(terms)) } = settings;
  if (!isFixed && ladder.modesAt(0, 1) > 1.5 * maxModes)
    throw new ResolventError(
      'TOO_LARGE',
      `The wave needs ${ladder.modesAt(1, 1)} modes, but maxModes is ${maxModes}. Raise that, center the wave on x = 0, or use evans.`,
    );
  let coarse = ladder.solve(0, ladder.modesAt(0, 1));
  const common = {
    essentialGrowth: far.growth ?? confinedGrowth(coarse.spectrum),
    warnings: ladder.warnings,
  };
  if (!settings.verify && isFixed) return { ...coarse, ...common, solves: 1 };
  for (let level = 1, density = 1; ; level++) {
    const isWanted = (owner: Level, entry: Eigenvalue) =>
      isUnstable(entry, far.growth ?? Infinity) || isCandidate(entry, owner, decay);
    const lacksModes = (entry: Eigenvalue) =>
      entry.error - entry.rounding >
      Math.max(entry.rounding, 0.1 * tolerance * coarse.spectrum.unit);
    if (coarse.spectrum.all.some((entry) => lacksModes(entry) && coarse.isLocalized(entry)))
      density *= 1.25;
    const modes = ladder.modesAt(level, density);
    settings.onProgress?.({ stage: `solving with ${modes} modes` });
    const fine = ladder.solve(level, modes);
    const [chosen, other] = isFixed ? [coarse, fine] : [fine, coarse];
    const entries = compared(chosen, other, tolerance).filter(
      (entry) =>
        isWanted(chosen, entry) || chosen.isLocalized(entry) || entry.roughness < chosen.trusted,
    );
    const unsettled = entries.filter((entry) => !entry.survives && isWanted(chosen, entry));
    coarse = fine;
    if (unsettled.length > 0 && !isFixed && ladder.modesAt(level + 1, density) <= maxModes)
      continue;
    return {
      ...common,
      spectrum: withGrowthOf({ ...chosen.spectrum, ...selectSurvivors(entries) }, unsettled),
      basis: chosen.basis,
      solves: level + 1,
      warnings: [
        ...ladder.warnings,
        ...unsettled.slice(-1).map((entry) => unsettledWarning(entry, chosen.spectrum.modes)),
      ],
    };
  }
}
