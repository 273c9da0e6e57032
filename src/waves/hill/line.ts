// Isolated eigenvalues of a solitary wave or a front, as those that stay put on a growing basis.
import * as complex from '../../core/complex.js';
import { ResolventError } from '../../core/errors.js';
import type { Warning } from '../../core/types.js';
import { backgroundsOf, greatestGrowth } from '../essential-spectrum.js';
import { type PowerTerm, valuesPerMode } from '../power-terms.js';
import { SAFETY, growthBeyond } from '../reports.js';
import { distanceTo } from '../splitting.js';
import type { DecayRate } from './decay.js';
import type { Basis } from './functions.js';
import {
  type Ladder,
  type Level,
  type LineSettings,
  SMOOTH,
  chooseLadder,
  limitsIfAny,
} from './ladder.js';
import { defaultMaxModes } from './resolution.js';
import { type Eigenvalue, LOST, type Spectrum, selectSurvivors, withGrowthOf } from './spectrum.js';

export interface LineSpectrum {
  spectrum: Spectrum;
  basis: Basis;
  /** The greatest real part of the essential spectrum. */
  essentialGrowth: number;
  solves: number;
  warnings: Warning[];
}

/** An eigenfunction that decays by less than this across the basis may be at the edge of the essential spectrum. */
const BARELY_BOUND = 1e-3;

/** The values of one level, each with its distance to the other level as its error. */
function compared(level: Level, other: Level, tolerance: number): Eigenvalue[] {
  const unit = Math.min(level.spectrum.unit, other.spectrum.unit);
  const others = other.spectrum.all.map(({ value }) => value);
  return level.spectrum.all.map((entry) => {
    const distance = distanceTo(entry.value, others);
    const scale = Math.max(complex.abs(entry.value), unit);
    const truncation = entry.error - entry.rounding;
    const error = distance + entry.error;
    const survives =
      distance + truncation <=
      Math.max(tolerance * scale, Math.min(SAFETY * entry.rounding, LOST * scale));
    const growth = growthBeyond(entry.value, error);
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
  if (isHermitian && lengths > BARELY_BOUND) return true;
  return isLocalized && (lengths > 2 || (lengths >= 0 && entry.error < 1e-4 * unit));
}

/**
 * An eigenvalue of a self-adjoint problem lies between a periodic and an antiperiodic one. The
 * periodic one can be inside the essential spectrum until the period is very long.
 */
function hiddenWarnings(ladder: Ladder, first: Level, decay: DecayRate, seen: number): Warning[] {
  const others = first.spectrum.isHermitian ? (ladder.antiperiodic?.().all ?? []) : [];
  const { length } = others.filter(
    ({ value, roughness }) => roughness < SMOOTH && decay(value) * first.basis.half > BARELY_BOUND,
  );
  const message = `There are signs of ${length} eigenvalues, but only ${seen} were seen. The rest lie very near the essential spectrum: use evans or pointwiseSpectrum.`;
  return length > seen ? [{ code: 'INCOMPLETE_SEARCH', message }] : [];
}

/** Climbs the ladder until every value that `isWanted` stays put, or no more modes are allowed. */
function climbLadder(
  ladder: Ladder,
  first: Level,
  isWanted: (owner: Level, entry: Eigenvalue) => boolean,
  settings: LineSettings & { tolerance: number; maxModes: number; expectsValues: boolean },
) {
  const { tolerance, maxModes } = settings;
  const isFixed = settings.modes !== undefined;
  for (let level = 1, density = 1, coarse = first; ; level++) {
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
    const spectrum = { ...chosen.spectrum, ...selectSurvivors(entries) };
    const isEmpty = settings.expectsValues && spectrum.survivors.length === 0;
    const isSettled = unsettled.length === 0 && !isEmpty;
    if (isSettled || isFixed || ladder.modesAt(level + 1, density) > maxModes)
      return { spectrum, basis: chosen.basis, unsettled, isEmpty, solves: level + 1 };
    coarse = fine;
  }
}

export function lineSpectrum(
  terms: PowerTerm[],
  decay: DecayRate,
  settings: LineSettings,
): LineSpectrum {
  const limits = limitsIfAny(terms, settings);
  const ladder = chooseLadder(terms, limits, settings);
  const isFixed = settings.modes !== undefined;
  const { tolerance = !ladder.isSmooth ? 1e-4 : isFixed ? 1e-6 : 1e-8 } = settings;
  const { maxModes = defaultMaxModes(valuesPerMode(terms)) } = settings;
  if (!isFixed && ladder.modesAt(0, 1) > 1.5 * maxModes)
    throw new ResolventError(
      'TOO_LARGE',
      `The wave needs ${ladder.modesAt(1, 1)} modes, but maxModes is ${maxModes}. Raise that, or use evans.`,
    );
  const first = ladder.solve(0, ladder.modesAt(0, 1));
  const essentialGrowth = limits
    ? Math.max(...backgroundsOf(terms, limits).map(({ monomials }) => greatestGrowth(monomials)))
    : confinedGrowth(first.spectrum);
  if (!settings.verify && isFixed)
    return { ...first, essentialGrowth, warnings: ladder.warnings, solves: 1 };
  const { spectrum, basis, unsettled, isEmpty, solves } = climbLadder(
    ladder,
    first,
    (owner, entry) => isUnstable(entry, essentialGrowth) || isCandidate(entry, owner, decay),
    { ...settings, tolerance, maxModes, expectsValues: !limits },
  );
  const message = `No value stays put at ${spectrum.modes} Hermite functions. There may be no eigenvalue; if there is, give its width as scale.`;
  const warnings = [
    ...ladder.warnings,
    ...(isEmpty ? [{ code: 'UNRESOLVED' as const, message }] : []),
    ...unsettled.slice(-1).map((entry) => unsettledWarning(entry, spectrum.modes)),
    ...hiddenWarnings(ladder, first, decay, spectrum.survivors.length + unsettled.length),
  ];
  return { spectrum: withGrowthOf(spectrum, unsettled), basis, essentialGrowth, solves, warnings };
}
