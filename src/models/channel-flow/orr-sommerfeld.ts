import * as complex from '../../core/complex.js';
import { ConvergenceError, ResolventError } from '../../core/errors.js';
import { largest, range } from '../../core/lists.js';
import type { Matrix } from '../../core/matrix.js';
import {
  COMMON_OPTIONS,
  integerFrom,
  positiveNumber,
  readFields,
  readOptions,
  required,
} from '../../core/options.js';
import type { CommonOptions, Complex, Evidence, Warning } from '../../core/types.js';
import { backwardErrors } from '../../linalg/columns.js';
import { denseProduct } from '../../linalg/products.js';
import type { ChebyshevFunction } from '../../spectral/chebyshev-function.js';
import { toFunctions } from './basis.js';
import { type ChannelFlow, FLOW_FIELDS, type Flow, readFlow } from './flow.js';
import { MAX_MODES, Pencil, type Setting, padded, tailOf } from './pencil.js';

export interface OrrSommerfeldProblem extends ChannelFlow {
  /** The reciprocal of the viscosity, in the units of the profile and the domain. */
  reynolds: number;
  /** α, along the stream. */
  wavenumber: number;
}

export interface OrrSommerfeldOptions extends CommonOptions {
  /** How many modes, 6 by default. */
  k?: number;
  /** The most basis functions to use: by default 700, or up to 1200 if the layers are very thin. */
  maxModes?: number;
}

export interface OrrSommerfeldResult extends Evidence<{ modes: number }> {
  /** The wave speeds c of disturbances φ(y)·exp(iα(x − ct)), least stable first. */
  values: Complex[];
  /** The streamfunctions φ, scaled to a peak near 1. */
  functions: ChebyshevFunction[];
  /** How far each value moved between the last two resolutions. */
  errors: number[];
}

const FIELDS = { ...FLOW_FIELDS, reynolds: positiveNumber, wavenumber: positiveNumber };
const OPTIONS = { ...COMMON_OPTIONS, k: integerFrom(1, 400), maxModes: integerFrom(16, MAX_MODES) };
const DEFAULT_COUNT = 6;
/** A value that moves by more than this, relative to the speeds, is not reported. */
const UNVERIFIED = 1e-4;

/** The size against which the error of a speed is judged. A drift of the whole flow adds only rounding. */
const scaleOf = ({ speedRange, meanSpeed }: Flow, speed: Complex) =>
  Math.max(speedRange, complex.distance(speed, meanSpeed), 1e-5 * Math.abs(meanSpeed));

/** Pairs each value with one of the coarse ones, which cannot then vouch for another. */
function movements(fine: Complex[], coarse: Complex[]): number[] {
  const left = [...coarse];
  return fine.map((c) => {
    left.sort((a, b) => complex.distance(b, c) - complex.distance(a, c));
    return complex.distance(left.pop() ?? Infinity, c);
  });
}

/** The backward errors with further test functions, which see what the basis leaves out. */
function residualsOf(pencil: Pencil, setting: Setting, speeds: Complex[], vectors: Matrix) {
  const size = vectors.rows + 16;
  const [a, m] = [pencil.shifted(size, setting, complex.of(0)), pencil.mass(size, setting)];
  const x = padded(vectors, size);
  return backwardErrors(speeds, x, denseProduct(a, x), denseProduct(m, x), a.norm1(), m.norm1());
}

function withUnitPeak(f: ChebyshevFunction): ChebyshevFunction {
  const [a, b] = f.domain;
  const samples = range(65).map((j) =>
    f((a + b) / 2 + ((b - a) / 2) * Math.cos((Math.PI * j) / 64)),
  );
  // Of two mirrored peaks, the first is taken whatever the rounding.
  const height = (1 - 1e-9) * largest(samples.map(complex.abs));
  return f.times(complex.div(1, samples.find((z) => complex.abs(z) >= height) ?? 1));
}

/** Raises the resolution until the least stable modes stay put, or only rounding moves them. */
function resolve(pencil: Pencil, setting: Setting, options: OrrSommerfeldOptions) {
  const { k = DEFAULT_COUNT, tolerance = 1e-9, onProgress } = options;
  const first = pencil.firstSize(setting) + 2 * k;
  const { maxModes = Math.min(MAX_MODES, Math.max(700, 3 * first)) } = options;
  let size = Math.min(first, Math.floor(maxModes / 1.3));
  let coarse = pencil.speeds(size, setting);
  for (let wasResolved = false; ;) {
    size = Math.min(Math.ceil(1.3 * size), maxModes);
    onProgress?.({ stage: 'resolving', done: size });
    const all = pencil.modes(size, setting, k + 8);
    const speeds = all.speeds.slice(0, k);
    const vectors = all.vectors.columnsView(0, speeds.length);
    const errors = movements(speeds, coarse);
    const relative = errors.map((error, j) => error / scaleOf(pencil.flow, speeds[j]));
    const isResolved = range(speeds.length).every((j) => tailOf(vectors.columnsView(j)) < 1e-9);
    const isRounding = wasResolved && isResolved;
    const isConverged = largest(relative) <= tolerance;
    if (isConverged || isRounding || 1.1 * size > maxModes)
      return { speeds, vectors, errors, relative, isResolved, isConverged };
    [coarse, wasResolved] = [all.speeds, isResolved];
  }
}

/** The least stable two-dimensional modes of a parallel flow between walls. */
export function orrSommerfeld(
  problem: OrrSommerfeldProblem,
  options?: OrrSommerfeldOptions,
): OrrSommerfeldResult {
  const settings = readOptions('orrSommerfeld', options, OPTIONS);
  const fields = readFields('problem', problem, FIELDS);
  const setting = {
    reynolds: required(fields.reynolds, 'problem.reynolds', 'the Reynolds number'),
    wavenumber: required(fields.wavenumber, 'problem.wavenumber', 'the streamwise wavenumber'),
  };
  const pencil = new Pencil(readFlow(fields));
  if (pencil.firstSize(setting) > MAX_MODES) {
    throw new ResolventError(
      'TOO_LARGE',
      `This Reynolds number and wavenumber need more than ${MAX_MODES} basis functions.`,
    );
  }
  const { speeds, vectors, errors, relative, isResolved, isConverged } = resolve(
    pencil,
    setting,
    settings,
  );
  const limit = Math.max(UNVERIFIED, settings.tolerance ?? 0);
  const count = [...relative, Infinity].findIndex((error) => !(error <= limit));
  const [values, kept] = [speeds.slice(0, count), vectors.columnsView(0, count)];
  const cause = isResolved
    ? 'The operator is so far from normal that rounding moves them.'
    : 'Raise maxModes, or smooth the profile.';
  const warnings: Warning[] = [];
  if (!isConverged && count > 0) {
    const message = `Some wave speeds differ by ${largest(errors.slice(0, count)).toExponential(0)} between two resolutions; see errors. ${cause}`;
    warnings.push({ code: isResolved ? 'ILL_CONDITIONED' : 'UNRESOLVED', message });
  }
  const result = {
    values,
    functions: count ? toFunctions(pencil.flow, kept).map(withUnitPeak) : [],
    errors: errors.slice(0, count),
    residuals: count ? residualsOf(pencil, setting, values, kept) : [],
    warnings,
    stats: { modes: vectors.rows },
  };
  if (count === (settings.k ?? DEFAULT_COUNT)) return result;
  throw new ConvergenceError(
    `Only the first ${count} modes agree between two resolutions, and not the rest. ${cause}`,
    result,
  );
}
