// Chooses the number of Fourier modes.
import * as complex from '../../core/complex.js';
import { largest } from '../../core/lists.js';
import type { Progress } from '../../core/types.js';
import type { PeriodicOperator, Request } from './periodic.js';
import { type Eigenvalue, LOST, type Spectrum, unresolvedGrowth } from './spectrum.js';

export interface Settings {
  modes?: number;
  maxModes?: number;
  tolerance?: number;
  verify: boolean;
  functions: boolean;
  onProgress?: (progress: Progress) => void;
}

export interface Resolved {
  spectra: Spectrum[];
  /** What they were solved with. */
  request: Request;
  /** Whether the real parts grow without bound with the wavenumber. */
  isUnbounded: boolean;
  /** False if the modes were to be chosen, and the most that are allowed did not suffice. */
  isResolved: boolean;
  /** The mode at which the mean coefficients give the fastest growth, or 0. */
  peak: number;
}

const LEAST_MODES = 16;
/** With a jump the error falls only like the cube of the modes, so matrices start at this order. */
const ROUGH_ORDER = 160;
const DEFAULT_ORDER = 1000;
/** Every value must survive whose eigenvector lies this low among the modes. */
const SMOOTH = 0.25;

export const defaultMaxModes = (valuesPerMode: number): number =>
  Math.max(2 * LEAST_MODES, Math.floor(DEFAULT_ORDER / (2 * valuesPerMode)));

/** Whether the values of large modulus grow much faster than the smaller half. */
function risesWithModulus({ survivors, isHermitian, growth }: Spectrum): boolean {
  const bySize = [...survivors].sort((a, b) => complex.abs(a.value) - complex.abs(b.value));
  const smaller = bySize.slice(0, bySize.length >> 1).map((entry) => entry.growth);
  return isHermitian || growth > 1.2 * largest(smaller);
}

function isAdequate(spectrum: Spectrum, isUnbounded: boolean): boolean {
  const { all, survivors, unit } = spectrum;
  // More modes would not help a value that is lost to rounding.
  const isLost = (entry: Eigenvalue) =>
    entry.rounding > LOST * Math.max(unit, complex.abs(entry.value));
  return (
    survivors.length > 0 &&
    all.every((entry) => entry.survives || entry.roughness > SMOOTH || isLost(entry)) &&
    (isUnbounded || !unresolvedGrowth(spectrum, spectrum.growth))
  );
}

/** Solves at each exponent, with as many modes as all of them need. */
export function resolve(
  operator: PeriodicOperator,
  exponents: readonly number[],
  settings: Settings,
  radius = 0,
): Resolved {
  const { peak, isUnbounded: mayBeUnbounded } = operator.shortWaves();
  const isFixed = settings.modes !== undefined;
  const valuesPerMode = operator.unknowns * operator.degree;
  const { maxModes = defaultMaxModes(valuesPerMode), verify } = settings;
  const { tolerance = !operator.isSmooth ? 1e-4 : isFixed ? 1e-6 : 1e-9 } = settings;
  const forCoefficients = operator.isSmooth
    ? operator.bandwidthAbove(1e-5)
    : ROUGH_ORDER / (2 * valuesPerMode);
  const wanted = Math.max(forCoefficients, 1.5 * peak);
  let modes = settings.modes ?? Math.min(maxModes, Math.max(LEAST_MODES, Math.ceil(wanted)));
  const attempt = (list: readonly number[], task: Omit<Request, 'modes'>) => {
    for (; ; modes = Math.min(maxModes, Math.ceil(1.4 * modes))) {
      settings.onProgress?.({ stage: `solving with ${modes} modes`, total: list.length });
      // A value is accurate to about the square of its residual, so this limit is for the functions.
      const tailLimit = operator.isSmooth && !isFixed && modes < maxModes ? 10 * tolerance : 1;
      const request = { ...task, modes, tailLimit };
      const spectra = operator.solve(list, request);
      const isUnbounded = mayBeUnbounded && spectra.some(risesWithModulus);
      const isResolved =
        isFixed ||
        request.tolerance === undefined ||
        (modes >= peak && spectra.every((spectrum) => isAdequate(spectrum, isUnbounded)));
      if (isResolved || modes >= maxModes)
        return { spectra, request, isUnbounded, isResolved, peak };
    }
  };
  if (!isFixed && (exponents.length > 2 || !verify)) {
    const probes = attempt([0, 0.3819 * operator.wavenumber], { tolerance });
    if (!probes.isResolved) return probes;
  }
  return attempt(exponents, verify ? { tolerance, radius, vectors: settings.functions } : {});
}
