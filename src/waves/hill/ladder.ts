// Ever wider bases for an operator on the line.
import { ResolventError, hasCode } from '../../core/errors.js';
import { range, sum } from '../../core/lists.js';
import type { Warning } from '../../core/types.js';
import { fftInPlace } from '../../linalg/fft.js';
import { limitsOfTerms } from '../essential-spectrum.js';
import { type Limits, widthOf } from '../far-field.js';
import type { PowerTerm } from '../power-terms.js';
import type { Cell } from './coefficients.js';
import { confinementOf } from './confinement.js';
import { type Basis, fourierBasis } from './functions.js';
import { type Placement, hermiteBasis, hermiteSpectrum } from './hermite.js';
import { PeriodicOperator } from './periodic.js';
import type { Settings } from './resolution.js';
import type { Eigenvalue, Spectrum } from './spectrum.js';

export interface LineSettings extends Settings {
  basis?: 'fourier' | 'hermite';
  scale?: number;
}

export interface Level {
  spectrum: Spectrum;
  basis: Basis;
  isLocalized(entry: Eigenvalue): boolean;
  /** Below this roughness, a value that stays put is an eigenvalue even if it is not localized. */
  trusted: number;
}

/** A sequence of ever wider bases. `density` raises the modes for each unit of width. */
export interface Ladder {
  /** What is wrong with the coefficients. */
  warnings: Warning[];
  isSmooth: boolean;
  modesAt(level: number, density: number): number;
  solve(level: number, modes: number): Level;
  /** The spectrum of the first period with functions that change sign across it, if there is a period. */
  antiperiodic?(): Spectrum;
}

const GROWTH = 1.4;
/** A value whose eigenvector is rougher than this is an artefact of the basis. */
export const SMOOTH = 0.4;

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

function growingPeriod(
  terms: PowerTerm[],
  { center, period }: Cell,
  settings: LineSettings,
): Ladder {
  const operatorAt = (level: number) =>
    new PeriodicOperator(terms, period * GROWTH ** level, center);
  const first = operatorAt(0);
  const start = settings.modes ?? (first.isSmooth ? Math.max(24, first.bandwidthAbove(1e-7)) : 48);
  const modesAt = (level: number, density: number) => Math.ceil(start * density * GROWTH ** level);
  const solve = (level: number, modes: number): Level => {
    const operator = level ? operatorAt(level) : first;
    const [spectrum] = operator.solve([0], { modes, tolerance: 1, vectors: true });
    return {
      spectrum,
      basis: fourierBasis({ center, period: operator.period }, spectrum.modes),
      trusted: 0,
      isLocalized: (entry) => entry.roughness < SMOOTH && outerShare(spectrum, entry.column) < 0.05,
    };
  };
  const antiperiodic = () => first.solve([first.wavenumber / 2], { modes: start, tolerance: 1 })[0];
  const { isSmooth } = first;
  return { modesAt, solve, antiperiodic, isSmooth, warnings: isSmooth ? [] : first.warnings };
}

function growingHermite(terms: PowerTerm[], placement: Placement, settings: LineSettings): Ladder {
  const modesAt = (level: number) => Math.ceil((settings.modes ?? 64) * 1.5 ** level);
  const solve = (_: number, modes: number): Level => {
    const spectrum = hermiteSpectrum(terms, modes, placement);
    const basis = hermiteBasis(spectrum.modes, placement);
    return { spectrum, basis, trusted: 0.25, isLocalized: (entry) => entry.roughness < 0.06 };
  };
  return { modesAt, solve, isSmooth: true, warnings: [] };
}

/** Nothing for coefficients that grow without bound, or have no limit but are meant for Hermite functions. */
export function limitsIfAny(terms: PowerTerm[], { basis }: LineSettings): Limits | undefined {
  try {
    return limitsOfTerms(terms);
  } catch (error) {
    const isConfined = basis ? basis === 'hermite' : confinementOf(terms).walls > 0;
    if (isConfined && hasCode(error, 'NO_LIMIT')) return undefined;
    throw error;
  }
}

/** The width taken for constant coefficients, which have none. */
const DEFAULT_WIDTH = 16;

export function chooseLadder(
  terms: PowerTerm[],
  limits: Limits | undefined,
  settings: LineSettings,
): Ladder {
  if (!limits) {
    const { center, scale, walls } = confinementOf(terms);
    const message =
      'The coefficients have no limit, yet do not confine at both ends, so eigenvalues with wide eigenfunctions may be missing.';
    return {
      ...growingHermite(terms, { center, scale: settings.scale ?? scale }, settings),
      warnings: walls === 2 ? [] : [{ code: 'INCOMPLETE_SEARCH', message }],
    };
  }
  const centerAt = (tolerance: number) => sum(limits.window(tolerance)) / 2;
  const widthAt = (tolerance: number) => widthOf(limits.window(tolerance)) || DEFAULT_WIDTH;
  const isQuick = widthAt(1e-13) < 30 * widthAt(1e-3);
  const canWrap = limits.isPulse && isQuick;
  const { basis = canWrap && !settings.scale ? 'fourier' : 'hermite' } = settings;
  if (basis === 'hermite') {
    const { scale = isQuick ? widthAt(1e-6) / 16 : widthAt(0.1) / 6 } = settings;
    return growingHermite(terms, { center: centerAt(0.1), scale }, settings);
  }
  // A wave with no tails, such as a square well, still needs room for those of its eigenfunctions.
  const period = Math.max(widthAt(1e-13), 3 * widthAt(0.1));
  if (canWrap) return growingPeriod(terms, { center: centerAt(1e-13), period }, settings);
  throw new ResolventError(
    'INVALID_ARGUMENT',
    "A growing period needs coefficients that decay exponentially to the same limit at both ends. Use basis 'hermite'.",
  );
}
