// Hill's method: the spectrum of a periodic or solitary wave.
import { ConvergenceError, invalidArgument } from '../../core/errors.js';
import { largest, linspace, orderBy, sum } from '../../core/lists.js';
import {
  COMMON_OPTIONS,
  type Reader,
  finiteNumber,
  flag,
  integerFrom,
  isList,
  isRecord,
  listOf,
  oneOf,
  positiveInteger,
  positiveNumber,
  readFields,
  readOptions,
  required,
} from '../../core/options.js';
import type { CommonOptions, Complex, Evidence } from '../../core/types.js';
import { type OperatorProblem, readOperator } from '../../equations/operator.js';
import { maximize } from '../../linalg/maximize.js';
import type { SolutionFunction } from '../../spectral/chebyshev-function.js';
import { type Analysis, type AnalysisSettings, analyze } from './analysis.js';
import type { Eigenvalue } from './spectrum.js';

export interface HillOptions extends CommonOptions {
  /** A count of evenly spaced μ in exp(iμx), 64 by default, or a list of them. */
  exponents?: number | ArrayLike<number>;
  /** Fourier modes on each side of zero, or Hermite functions. Chosen by default. */
  modes?: number;
  /** Where the choice of modes gives up. By default, at matrices of order 1000. */
  maxModes?: number;
  /** One parameter to vary as well, such as a transverse wavenumber. */
  sweep?: Record<string, ArrayLike<number> | { from: number; to: number; count: number }>;
  /** Whether to search between the points of a count for the greatest growth. True by default. */
  refine?: boolean;
  /** With false, the values of the truncated matrices come unchecked, and sooner. */
  verify?: boolean;
  /** Whether to return eigenfunctions. True by default on the line and for up to four exponents. */
  functions?: boolean;
  /** On the line: a growing period, or Hermite functions centered on the wave. Chosen by default. */
  basis?: 'fourier' | 'hermite';
  /** The width of the first Hermite function. Chosen by default. */
  scale?: number;
}

export interface HillResult extends Evidence<{ modes: number; solves: number }> {
  /** The exponent of each spectrum. With `sweep` they repeat, for one value after another. */
  exponents: number[];
  /** Each by real, then imaginary part. */
  spectra: Complex[][];
  /** The greatest real part in each spectrum, with any that its error can explain taken as zero. */
  growth: number[];
  /** All spectra in a row. `residuals`, `errors` and `functions` go with these. */
  values: Complex[];
  /** Estimates of the absolute errors. */
  errors: number[];
  /** Bloch functions of unit norm on one period, or eigenfunctions of unit norm on the line. */
  functions?: SolutionFunction<'complex'>[];
  /** The greatest real part found, between the exponents too. Infinite if there is no bound. */
  maxGrowth: number;
  /** Where `maxGrowth` occurs. Absent if it is infinite, or belongs to the essential spectrum on the line. */
  maxGrowthAt?: {
    exponent: number;
    value: Complex;
    error: number;
    parameters: Record<string, number>;
  };
  /** The lower and upper edge of each band, for a real spectrum and a count of exponents. */
  bands?: [number, number][];
  /** The greatest growth at each value of the swept parameter. */
  sweep?: { parameter: string; values: number[]; maxGrowth: number[] };
}

interface Sweep {
  parameter: string;
  values: number[];
  isGrid: boolean;
}

/** An analysis, and the value of the swept parameter that it is for. */
type Slice = Analysis & { parameters: Record<string, number> };

const readExponents: Reader<number | number[]> = (value, name) =>
  isList(value) ? listOf(finiteNumber, 1)(value, name) : positiveInteger(value, name);

const readSweep: Reader<Sweep> = (value, name) => {
  const entries = isRecord(value) ? Object.entries(value) : [];
  if (entries.length !== 1) throw invalidArgument(name, 'an object with one parameter', value);
  const [[parameter, given]] = entries;
  const label = `${name}.${parameter}`;
  if (isList(given))
    return { parameter, values: listOf(finiteNumber, 1)(given, label), isGrid: false };
  const schema = { from: finiteNumber, to: finiteNumber, count: integerFrom(2, 1e6) };
  const fields = readFields(label, given, schema);
  const [from, to, count] = (['from', 'to', 'count'] as const).map((field) =>
    required(fields[field], `${label}.${field}`, 'from, to and count, or a list'),
  );
  return { parameter, values: linspace(from, to, count), isGrid: true };
};

const OPTIONS = {
  ...COMMON_OPTIONS,
  exponents: readExponents,
  modes: positiveInteger,
  maxModes: positiveInteger,
  sweep: readSweep,
  refine: flag,
  verify: flag,
  functions: flag,
  basis: oneOf('fourier', 'hermite'),
  scale: positiveNumber,
};

/** The slices of the sweep, and those that were added in search of the greatest growth. */
function sweepParameter(problem: OperatorProblem, sweep: Sweep, settings: AnalysisSettings) {
  const { parameter, values, isGrid } = sweep;
  const sliceAt = (value: number, functions: boolean): Slice => {
    const parameters = { [parameter]: value };
    const changed = { ...problem, parameters: { ...problem.parameters, ...parameters } };
    return { ...analyze(changed, { ...settings, functions }), parameters };
  };
  if (!isRecord(problem) || !Object.hasOwn(problem.parameters ?? {}, parameter)) {
    readOperator(problem);
    throw invalidArgument('The key of sweep', 'a name in problem.parameters', parameter);
  }
  const slices: Slice[] = [];
  for (const value of values) {
    settings.onProgress?.({ stage: 'sweeping', done: slices.length, total: values.length });
    slices.push(sliceAt(value, settings.functions));
    if (!slices[slices.length - 1].isResolved) return { slices, added: [] };
  }
  const [top] = orderBy(slices, (slice) => -slice.growth);
  const added: Slice[] = [];
  const { growth } = slices[top];
  if (isGrid && settings.refine && Number.isFinite(growth) && growth !== 0) {
    const bracket = [Math.max(0, top - 1), top, Math.min(values.length - 1, top + 1)]
      .map((j) => ({ x: values[j], height: slices[j].growth }))
      .sort((a, b) => a.x - b.x);
    const growthAt = (value: number) => added[added.push(sliceAt(value, false)) - 1].growth;
    maximize(growthAt, bracket, 1e-6 * Math.abs(growth));
  }
  return { slices, added };
}

/** Like flatMap, which is many times slower on long lists. */
function gather<T>(spectra: Analysis['spectra'], field: (entry: Eigenvalue) => T): T[] {
  const list: T[] = [];
  for (const { survivors } of spectra) for (const entry of survivors) list.push(field(entry));
  return list;
}

function assemble(slices: Slice[], added: Slice[], settings: AnalysisSettings): HillResult {
  const all = [...slices, ...added];
  const spectra = slices.flatMap((slice) => slice.spectra);
  const best = all.reduce((a, b) => (b.growth > a.growth ? b : a));
  const checked = settings.verify ? spectra : [];
  const warnings = new Map(all.flatMap((slice) => slice.warnings).map((w) => [w.code, w]));
  if (!settings.verify) {
    const message = 'With verify: false, the values include artefacts of truncation and rounding.';
    warnings.set('UNVERIFIED', { code: 'UNVERIFIED', message });
  }
  const result: HillResult = {
    exponents: slices.flatMap((slice) => slice.exponents),
    spectra: spectra.map(({ survivors }) => survivors.map((entry) => entry.value)),
    growth: spectra.map((spectrum) => spectrum.growth),
    values: gather(spectra, (entry) => entry.value),
    residuals: gather(checked, (entry) => entry.residual),
    errors: gather(checked, (entry) => entry.error),
    maxGrowth: best.growth,
    warnings: [...warnings.values()],
    stats: {
      modes: largest(spectra.map((spectrum) => spectrum.modes)),
      solves: sum(all.map((slice) => slice.solves)),
    },
  };
  if (settings.functions) result.functions = slices.flatMap((slice) => slice.functions);
  if (best.fastest?.fastest) {
    const { value, error } = best.fastest.fastest;
    const exponent = best.exponents[best.spectra.indexOf(best.fastest)] ?? best.fastest.exponent;
    result.maxGrowthAt = { exponent, value, error, parameters: best.parameters };
  }
  if (slices.length === 1 && best.bands) result.bands = best.bands;
  return result;
}

/** The spectrum of an operator with periodic coefficients, or the isolated eigenvalues of one on the line. */
export function hill(problem: OperatorProblem, options?: HillOptions): HillResult {
  const { sweep, ...parsed } = readOptions('hill', options, OPTIONS);
  const { exponents = 64, refine = true, verify = true } = parsed;
  const count = typeof exponents === 'number' ? exponents : exponents.length;
  const isSmall = !sweep && (count <= 4 || (isRecord(problem) && problem.domain === 'line'));
  const { functions = verify && isSmall } = parsed;
  if (functions && !verify) throw invalidArgument('functions', 'false when verify is', functions);
  const settings = { ...parsed, exponents, refine, verify, functions };
  const { slices, added } = sweep
    ? sweepParameter(problem, sweep, settings)
    : { slices: [{ ...analyze(problem, settings), parameters: {} }], added: [] };
  const result = assemble(slices, added, settings);
  if (sweep) {
    const { parameter, values } = sweep;
    result.sweep = { parameter, values, maxGrowth: slices.map((slice) => slice.growth) };
  }
  if (slices.every((slice) => slice.isResolved)) return result;
  throw new ConvergenceError(
    `${result.stats.modes} modes do not resolve the spectrum. Raise maxModes or tolerance, and check that the coefficients are smooth and have this period.`,
    result,
  );
}
