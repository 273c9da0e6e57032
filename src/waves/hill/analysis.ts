// Everything that Hill's method finds for one set of parameters.
import * as complex from '../../core/complex.js';
import { ResolventError } from '../../core/errors.js';
import { range } from '../../core/lists.js';
import { requireMemory } from '../../core/memory.js';
import type { Warning } from '../../core/types.js';
import {
  type DifferentialOperator,
  readOperator,
  requireEigenproblem,
} from '../../equations/operator.js';
import type { SolutionFunction } from '../../spectral/chebyshev-function.js';
import { leadingTerms } from '../../spectral/orders.js';
import { requireLocal } from '../line-operator.js';
import { type PowerTerm, degreeOf, powerTerms } from '../power-terms.js';
import { bandsOf } from './bands.js';
import { decayRateOf } from './decay.js';
import { eigenfunctions, fourierBasis } from './functions.js';
import { requireIndependent } from './independence.js';
import type { LineSettings } from './ladder.js';
import { lineSpectrum } from './line.js';
import { searchBetween } from './peaks.js';
import { PeriodicOperator } from './periodic.js';
import { type Resolved, resolve } from './resolution.js';
import {
  type Spectrum,
  greatestGrowthOf,
  hasRealValues,
  unresolvedGrowth,
  withGrowthOf,
} from './spectrum.js';

export interface AnalysisSettings extends LineSettings {
  exponents: number | number[];
  refine: boolean;
}

export interface Analysis {
  exponents: number[];
  spectra: Spectrum[];
  functions: SolutionFunction<'complex'>[];
  growth: number;
  /** Where `growth` occurs, unless that is in no spectrum that was solved for. */
  fastest?: Spectrum;
  bands?: [number, number][];
  isResolved: boolean;
  solves: number;
  warnings: Warning[];
}

/** Evenly spaced in (−π/P, π/P], with 0 among them. */
function exponentGrid(count: number, wavenumber: number): number[] {
  requireMemory(1e4 * count, `A sweep of ${count} exponents`);
  return range(count).map((j) => wavenumber * ((j + 1 - Math.ceil(count / 2)) / count));
}

function resolutionWarnings(resolved: Resolved, spectra: Spectrum[], growth: number): Warning[] {
  const { modes } = resolved.request;
  if (resolved.isUnbounded) {
    // Then it is a spectral problem such as −u″ = λu, and not an evolution.
    if (spectra.every(hasRealValues)) return [];
    const message =
      'The real parts rise without bound with the wavenumber, so maxGrowth is infinite. As an evolution the problem is ill-posed; check the sign of the highest derivative.';
    return [{ code: 'UNBOUNDED_GROWTH', message }];
  }
  const [missed] = spectra.flatMap((spectrum) => unresolvedGrowth(spectrum, growth) ?? []);
  const cause = missed
    ? `The unstable value ${complex.format(missed.value)} has an error of about ${missed.error.toExponential(1)}, and is left out of the spectra`
    : resolved.peak > modes
      ? `Growth is greatest near mode ${Math.round(resolved.peak)}`
      : spectra.some((spectrum) => spectrum.survivors.length === 0)
        ? 'No value survives refinement at some exponents'
        : undefined;
  return cause ? [{ code: 'UNRESOLVED', message: `${cause}. Use more than ${modes} modes.` }] : [];
}

function analyzePeriodic(
  operator: PeriodicOperator,
  names: string[],
  settings: AnalysisSettings,
): Analysis {
  const { exponents: given, refine, verify } = settings;
  const isGrid = typeof given === 'number';
  const exponents = isGrid ? exponentGrid(given, operator.wavenumber) : given;
  const spacing = isGrid && refine && verify ? operator.wavenumber / given : 0;
  const resolved = resolve(operator, exponents, settings, 0.6 * spacing);
  const { spectra, request, isResolved, isUnbounded } = resolved;
  const searches = spacing > 0 && isResolved && !isUnbounded;
  const all = [...spectra, ...(searches ? searchBetween(operator, spectra, request, spacing) : [])];
  const verified = greatestGrowthOf(all);
  const counted = all.map((spectrum) => {
    const missed = isUnbounded ? undefined : unresolvedGrowth(spectrum, verified);
    return missed ? withGrowthOf(spectrum, [missed]) : spectrum;
  });
  const growth = greatestGrowthOf(counted);
  const ties = counted.filter((spectrum) => spectrum.growth === growth);
  return {
    exponents: isResolved ? exponents : spectra.map((spectrum) => spectrum.exponent),
    spectra,
    functions: spectra.flatMap((s) =>
      eigenfunctions(
        s,
        fourierBasis({ center: 0, period: operator.period }, s.modes, s.exponent),
        names,
      ),
    ),
    growth: isUnbounded ? Infinity : growth,
    fastest: isUnbounded ? undefined : (ties.find(({ exponent }) => exponent >= 0) ?? ties[0]),
    bands: isGrid && isResolved ? bandsOf(operator, spectra, request) : undefined,
    isResolved,
    solves: operator.solves,
    warnings: [...operator.warnings, ...resolutionWarnings(resolved, all, verified)],
  };
}

function analyzeLine(
  terms: PowerTerm[],
  operator: DifferentialOperator,
  settings: AnalysisSettings,
): Analysis {
  const { spectrum, basis, essentialGrowth, solves, warnings } = lineSpectrum(
    terms,
    decayRateOf(operator),
    settings,
  );
  return {
    exponents: [0],
    spectra: [spectrum],
    functions: settings.functions ? eigenfunctions(spectrum, basis, operator.unknowns) : [],
    growth: Math.max(spectrum.growth, essentialGrowth),
    fastest: spectrum.growth >= essentialGrowth ? spectrum : undefined,
    isResolved: true,
    solves,
    warnings,
  };
}

export function analyze(problem: unknown, settings: AnalysisSettings): Analysis {
  const operator = readOperator(problem);
  const { period, domain, unknowns } = operator;
  if (period === undefined && domain !== 'line')
    throw new ResolventError(
      'INVALID_ARGUMENT',
      "hill needs a problem with a period, or with domain: 'line'. For an interval use operatorEig.",
    );
  requireLocal(operator, 'hill');
  requireEigenproblem(operator);
  leadingTerms(operator.rows);
  const terms = powerTerms(operator);
  if (degreeOf(terms) === 0)
    throw new ResolventError(
      'INVALID_EQUATION',
      `${operator.eigenvalue} cancels from the equations.`,
    );
  requireIndependent(terms, period ?? 1);
  if (period === undefined) return analyzeLine(terms, operator, settings);
  if (settings.basis === 'hermite' || settings.scale)
    throw new ResolventError(
      'INVALID_ARGUMENT',
      "The Hermite basis and its scale need domain: 'line'.",
    );
  return analyzePeriodic(new PeriodicOperator(terms, period), unknowns, settings);
}
