import { dot } from '../../core/arrays.js';
import { ConvergenceError, ResolventError, invalidArgument } from '../../core/errors.js';
import { largest, range } from '../../core/lists.js';
import { asDense, requireRows } from '../../core/matrix-input.js';
import type { Matrix } from '../../core/matrix.js';
import { requireMemory } from '../../core/memory.js';
import {
  COMMON_OPTIONS,
  type Parsed,
  type Reader,
  finiteNumber,
  integerFrom,
  isRecord,
  listOf,
  positiveInteger,
  positiveNumber,
  readFields,
  readOptions,
  required,
} from '../../core/options.js';
import type { CommonOptions, Evidence } from '../../core/types.js';
import { type Expansion, type Survey, estimateErrors, expand, surveyRegion } from './expansion.js';
import type { Host, HostResolution } from './host.js';
import { LEAST_LEVELS, type LevelSpacingsResult, levelSpacings } from './level-spacings.js';
import {
  type HostSpace,
  type LaplaceBeltramiEigProblem,
  type Region,
  readHost,
  readRegion,
} from './problem.js';

export interface LaplaceBeltramiEigOptions extends CommonOptions {
  /** How many of the lowest eigenvalues to find. */
  k: number;
  /** The most host functions that the basis may grow to. */
  maxBasisSize?: number;
  /** Fixes the basis: sines for each side, the degree of a sphere, or the top index of a torus. */
  modes?: number | readonly number[];
  /** Fixes the potential that stands for the wall. */
  wallHeight?: number;
}

/** A function of the Cartesian coordinates of a point of the host. */
export type HostFunction = (...point: number[]) => number;

export interface LaplaceBeltramiEigResult extends Evidence<{
  basisSize: number;
  wallHeight: number;
}> {
  /** Ascending. */
  values: Float64Array;
  /** Estimates of the absolute errors, which are not bounds. `residuals` covers only the matrix. */
  errors: number[];
  /** Of unit norm. JSON and other threads leave them out: see `laplaceBeltramiFunctions`. */
  functions: HostFunction[];
  /** The eigenfunctions as data. */
  expansion: { host: HostSpace; resolution: HostResolution; coefficients: Matrix };
  /** With ten or more values. */
  statistics?: LevelSpacingsResult;
}

const readModes: Reader<number[]> = (value, name) =>
  typeof value === 'number'
    ? [integerFrom(2)(value, name)]
    : listOf(integerFrom(2), 1)(value, name);

const OPTIONS = {
  ...COMMON_OPTIONS,
  k: positiveInteger,
  maxBasisSize: integerFrom(16),
  modes: readModes,
  wallHeight: positiveNumber,
};
type Settings = Parsed<typeof OPTIONS> & { k: number };

/** Each basis reaches this many times the wavenumber of the one before. */
const REFINEMENT = 1.5;

const requireBasis = (size: number) =>
  requireMemory(
    40 * size ** 2,
    `A basis of ${size} host functions`,
    'Lower k, modes or maxBasisSize.',
  );

function fixedResolutions({ host, space }: Region, { modes = [], k }: Settings): HostResolution[] {
  const axes = 'sphere' in space ? 1 : host.dimension;
  if (modes.length > axes)
    throw invalidArgument('modes', axes === 1 ? 'one number' : 'a number or a pair', modes);
  const fine = range(axes).map((axis) => modes[axis] ?? modes[0]);
  if (k > host.countOf(fine))
    throw invalidArgument('k', `at most the size of the basis, ${host.countOf(fine)}`, k);
  requireBasis(host.countOf(fine));
  return [{ modes: fine.map((count) => Math.floor(count / REFINEMENT)) }, { modes: fine }];
}

/** Sizes that grow evenly up to the largest, from one that can just resolve the values. */
function growingResolutions(
  { dimension }: Host,
  { share }: Survey,
  { k, maxBasisSize }: Settings,
): HostResolution[] {
  const growth = REFINEMENT ** dimension;
  const least = Math.max(dimension === 1 ? 60 : 100, (2.5 * k) / share);
  const most =
    maxBasisSize ??
    Math.ceil(Math.max(dimension === 1 ? 1000 : 3000, Math.min(6000, least * growth)));
  if (k > (share * most) / growth) {
    throw new ResolventError(
      'TOO_LARGE',
      `A basis of ${most} functions cannot resolve ${k} eigenvalues of a region that fills ${(100 * share).toPrecision(2)}% of its host. Use a smaller host, lower k, or raise maxBasisSize.`,
    );
  }
  requireBasis(most);
  const count = Math.max(2, 1 + Math.floor(Math.log(most / least) / Math.log(growth)));
  return range(count).map((j) => ({ size: Math.round(most / growth ** (count - 1 - j)) }));
}

/** The largest error, relative to its value or, for a value near zero, to the lowest level of the host. */
function worstError({ values, basis }: Expansion, errors: number[]): number {
  const floor = 1 / largest(basis.levels.map((level) => (level > 0 ? 1 / level : 0)));
  return largest(errors.map((error, j) => error / Math.max(Math.abs(values[j]), floor)));
}

function refine(region: Region, settings: Settings, target: number) {
  const { k, modes, wallHeight, onProgress } = settings;
  const survey = surveyRegion(region);
  if (survey.share === 0) {
    throw new ResolventError(
      'INVALID_ARGUMENT',
      'inside holds almost nowhere on the host. Check it, or use a smaller host.',
    );
  }
  const resolutions = modes
    ? fixedResolutions(region, settings)
    : growingResolutions(region.host, survey, settings);
  let found = expand(region, survey, resolutions[0], k);
  let errors: number[] = [];
  for (let done = 1; done < resolutions.length; done++) {
    onProgress?.({ stage: 'enlarging the basis', done, total: resolutions.length });
    const coarse = found;
    found = expand(region, survey, resolutions[done], k);
    errors = estimateErrors(found, coarse);
    if (errors.length === k && worstError(found, errors) <= target) break;
  }
  if (!wallHeight || !region.outside) return { found, errors };
  const fixed = expand(region, survey, found.resolution, k, wallHeight);
  return {
    found: fixed,
    errors: errors.map((error, j) => error + Math.abs(fixed.values[j] - found.values[j])),
  };
}

/** The eigenfunctions of a result of `laplaceBeltramiEig`, also after JSON or another thread. */
export function laplaceBeltramiFunctions(
  result: Pick<LaplaceBeltramiEigResult, 'expansion'>,
): HostFunction[] {
  const given = readFields('result.expansion', isRecord(result) ? result.expansion : undefined, {
    host: readHost,
    resolution: (value, name) =>
      readFields(name, value, { size: positiveInteger, modes: readModes }),
    coefficients: asDense,
  });
  const { host } = required(given.host, 'result.expansion.host', 'a whole result');
  const coefficients = required(
    given.coefficients,
    'result.expansion.coefficients',
    'a whole result',
  );
  const { size = 1, modes } = given.resolution ?? {};
  requireBasis(modes ? host.countOf(modes) : size);
  const basis = host.basis(modes ? { modes } : { size });
  requireRows(coefficients, 'result.expansion.coefficients', basis.levels.length, 'its basis');
  const names = host.variables.slice(0, 3);
  return range(coefficients.cols).map(
    (j) =>
      (...point) =>
        dot(
          basis.evaluate(names.map((name, axis) => finiteNumber(point[axis], name))),
          coefficients.columnsView(j).data,
        ),
  );
}

/** The lowest eigenvalues of −Δ + V on a region of a host space, with zero values on its edge. */
export function laplaceBeltramiEig(
  problem: LaplaceBeltramiEigProblem,
  options: LaplaceBeltramiEigOptions,
): LaplaceBeltramiEigResult {
  const given = readOptions('laplaceBeltramiEig', options, OPTIONS);
  const k = required(given.k, 'The option k', 'the number of eigenvalues to find');
  const region = readRegion(problem);
  const target =
    given.tolerance ?? (region.outside ? (region.host.dimension === 1 ? 1e-3 : 5e-3) : 1e-6);
  const { found, errors } = refine(region, { ...given, k }, target);
  const { values, residuals, resolution, basis, wallHeight } = found;
  const expansion = { host: region.space, resolution, coefficients: found.vectors };
  const result: LaplaceBeltramiEigResult = {
    values,
    errors,
    functions: laplaceBeltramiFunctions({ expansion }),
    expansion,
    residuals,
    warnings: [],
    stats: { basisSize: basis.levels.length, wallHeight },
    ...(values.length >= LEAST_LEVELS && { statistics: levelSpacings(values) }),
  };
  Object.defineProperty(result, 'functions', { enumerable: false });
  const worst = values.length < k ? Infinity : worstError(found, errors);
  if (worst <= target) return result;
  const message = `With ${basis.levels.length} host functions, the estimated relative error is up to ${worst.toExponential(0)}, above ${target.toExponential(0)}. Raise ${given.modes ? 'modes' : 'maxBasisSize'}, or fit the host closer to the region.`;
  if (given.tolerance) throw new ConvergenceError(message, result);
  result.warnings.push({ code: 'INACCURATE', message });
  return result;
}
