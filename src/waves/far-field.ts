// The limits of coefficients at both ends of the line, and the window in which they differ from them.
import { modulus, packComplex } from '../core/arrays.js';
import { ResolventError } from '../core/errors.js';
import { largest, linspace, range } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import type { Scalar, Warning } from '../core/types.js';
import { Program } from '../equations/compile.js';
import { EIGENVALUE, type Expression, VARIABLE, dependsOn } from '../equations/expression.js';
import { powersOfEigenvalue } from '../equations/polynomial.js';
import { GENERIC_EIGENVALUE, frozenAt } from '../spectral/coefficient.js';
import { landmarksOf } from './landmarks.js';

export type Window = readonly [number, number];

/** The limit of a matrix at one end. */
export interface FarField {
  /** Its rows, as expressions in EIGENVALUE alone. */
  entries: Expression[][];
  at(lambda: Scalar): Matrix<'complex'>;
}

export interface Limits {
  left: FarField;
  right: FarField;
  /** Whether the two ends have one limit. */
  isPulse: boolean;
  /** Outside it each entry is this near its limit. It is [0, 0] if the entries are constant. */
  window: (tolerance: number) => Window;
}

interface Sample {
  x: number;
  data: Float64Array;
}

const PER_OCTAVE = 8;
/** Nearer to a landmark than this, a formula such as (x − tanh x)/x³ gives only rounding. */
const NEAREST = 2 ** -30;
const FARTHEST = 2 ** 50;
/** Differences below this share of an entry are judged against the entry, not its variation. */
const NOISE = 1e-12;
/** A wave that fewer samples have met is sampled again. */
const FEWEST_SAMPLES = 24;

export const widthOf = ([from, to]: Window): number => to - from;

export const formatWindow = (window: Window): string =>
  `[${window.map((x) => Number(x.toPrecision(4))).join(', ')}]`;

/** Warns if a window that the user gave cuts off part of the wave. */
export function windowWarnings(limits: Limits, window: Window | undefined): Warning[] {
  const needed = limits.window(1e-6);
  // The samples that find that window are about a tenth of its half width apart.
  const slack = 0.05 * widthOf(needed);
  if (!window || slack === 0) return [];
  if (window[0] <= needed[0] + slack && window[1] >= needed[1] - slack) return [];
  const message = `The coefficients come within 1e-6 of their limits only outside ${formatWindow(needed)}, but window is ${formatWindow(window)}.`;
  return [{ code: 'SHORT_DOMAIN', message }];
}

/** Evaluates a matrix of expressions. */
export function matrixEvaluator(entries: Expression[][]) {
  const [rows, cols] = [entries.length, entries[0].length];
  const program = new Program(
    range(cols).flatMap((j) => entries.map((row) => row[j])),
    [VARIABLE, EIGENVALUE],
  );
  return (x: number, lambda: Scalar) =>
    new Matrix(rows, cols, 'complex', program.complex(packComplex([x, lambda])));
}

const entryDistance = (a: Float64Array, b: Float64Array, entry: number): number =>
  modulus(a[2 * entry] - b[2 * entry], a[2 * entry + 1] - b[2 * entry + 1]);

const isFiniteSample = ({ data }: Sample): boolean => data.every(Number.isFinite);
const areEqual = (a: Sample, b: Sample): boolean => a.data.every((y, i) => y === b.data[i]);

const noLimit = (end: number) =>
  new ResolventError(
    'NO_LIMIT',
    `The coefficients have no finite limit at ${end < 0 ? '−' : '+'}∞. A problem on the line needs one at each end; for periodic coefficients give period.`,
  );

/** Geometrically spaced points from `from`, up to the signed distance `reach`. */
function* ray(from: number, reach: number): Generator<number> {
  const nearest = NEAREST * Math.max(1, Math.abs(from));
  for (let k = 0.37, distance; (distance = nearest * 2 ** (k / PER_OCTAVE)) < Math.abs(reach); k++)
    yield from + Math.sign(reach) * distance;
}

/** Samples towards one end, until the values have changed and then long been constant. */
function sampleOutwards(sampleAt: (x: number) => Sample, from: number, end: number): Sample[] {
  const samples: Sample[] = [];
  let unchanged = 0;
  for (const x of ray(from, end * FARTHEST)) {
    const sample = sampleAt(x);
    if (!isFiniteSample(sample)) continue;
    unchanged = areEqual(sample, samples.at(-1) ?? sample) ? unchanged + 1 : 0;
    samples.push(sample);
    const hasSettled = Math.abs(x - from) > 1e4 && unchanged > 4 * PER_OCTAVE;
    if (hasSettled && !areEqual(sample, samples[0])) break;
  }
  if (samples.length < PER_OCTAVE) throw noLimit(end);
  return samples;
}

function sampleLine(sampleAt: (x: number) => Sample, landmarks: number[]): Sample[] {
  const between = landmarks.slice(1).flatMap((to, j) => {
    const half = (to - landmarks[j]) / 2;
    return [...ray(landmarks[j], half), ...ray(to, -half)];
  });
  return [
    ...sampleOutwards(sampleAt, landmarks[0], -1),
    ...[...landmarks, ...between].map(sampleAt).filter(isFiniteSample),
    ...sampleOutwards(sampleAt, landmarks[landmarks.length - 1], 1),
  ];
}

/** What samples of the whole line show. The outermost stand for the limits. */
class Survey {
  readonly samples: Sample[];
  readonly isPulse: boolean;
  /** How far each sample is from the limit at the left end, and from that at the right. */
  readonly #deviations: number[][];

  constructor(samples: Sample[]) {
    this.samples = samples.sort((a, b) => a.x - b.x);
    const limits = [samples[0].data, samples[samples.length - 1].data];
    const indices = range(limits[0].length / 2);
    const distancesFrom = (values: Float64Array) =>
      indices.map((i) => largest(samples.map(({ data }) => entryDistance(data, values, i))));
    const sizes = distancesFrom(new Float64Array(limits[0].length));
    this.isPulse = indices.every((i) => entryDistance(limits[0], limits[1], i) <= 1e-9 * sizes[i]);
    this.#deviations = limits.map((limit, side) => {
      const outermost = side ? samples.slice(-PER_OCTAVE) : samples.slice(0, PER_OCTAVE);
      const isAtLimit = ({ data }: Sample) =>
        indices.every((i) => entryDistance(data, limit, i) <= 10 * NOISE * sizes[i]);
      if (!outermost.every(isAtLimit)) throw noLimit(2 * side - 1);
      const variations = distancesFrom(limit);
      const deviation = (distance: number, i: number) =>
        distance / (distance > NOISE * sizes[i] ? variations[i] : sizes[i] || 1);
      return samples.map(({ data }) =>
        largest(indices.map((i) => deviation(entryDistance(data, limit, i), i))),
      );
    });
  }

  /** The indices of the innermost samples from which on outwards all are near the limits. */
  #bracket(tolerance: number): [number, number] | undefined {
    const isOff = (deviation: number) => deviation > tolerance;
    const [first, last] = [
      this.#deviations[0].findIndex(isOff),
      this.#deviations[1].findLastIndex(isOff),
    ];
    return first < 0 || last < 0 ? undefined : [first - 1, last + 1];
  }

  window(tolerance: number): Window {
    const bracket = this.#bracket(tolerance);
    if (!bracket) return [0, 0];
    const [a, b] = bracket.map((j) => this.samples[j].x);
    // Round a lone jump the samples are too close for any mesh between them.
    const margin = Math.abs(b - a) < 16 * NEAREST * Math.abs(a) ? 1e-4 * Math.abs(a) : 0;
    return [Math.min(a, b) - margin, Math.max(a, b) + margin];
  }

  /** More points, where few samples have met the wave or its tails. A lone jump needs none. */
  wanted(): number[] {
    return [0.1, NOISE].flatMap((tolerance) => {
      const [first, last] = this.#bracket(tolerance) ?? [0, 0];
      const [from, to] = this.window(tolerance);
      const isSparse = last - first > 1 && last - first < FEWEST_SAMPLES;
      return isSparse && to - from > 4 * NEAREST * Math.abs(from)
        ? linspace(from, to, 2 * FEWEST_SAMPLES).slice(1, -1)
        : [];
    });
  }
}

function surveyOf(parts: Expression[]): Survey {
  const evaluate = matrixEvaluator([parts]);
  const sampleAt = (x: number) => ({ x, data: evaluate(x, GENERIC_EIGENVALUE).data });
  if (!parts.some((part) => dependsOn(part, VARIABLE))) {
    if (!isFiniteSample(sampleAt(0))) throw noLimit(-1);
    return new Survey([sampleAt(0)]);
  }
  let survey = new Survey(sampleLine(sampleAt, landmarksOf(parts)));
  for (let zoom = 0, points; zoom < 5 && (points = survey.wanted()).length > 0; zoom++)
    survey = new Survey([...survey.samples, ...points.map(sampleAt).filter(isFiniteSample)]);
  return survey;
}

/** The entries at the first of `points` where they fold to finite values. */
function frozen(entries: Expression[][], points: number[], end: number): FarField {
  for (const x of points) {
    const rows = entries.map((row) => row.map((e) => frozenAt(e, x)));
    const evaluate = matrixEvaluator(rows);
    if (evaluate(0, GENERIC_EIGENVALUE).data.every(Number.isFinite))
      return { entries: rows, at: (lambda) => evaluate(0, lambda) };
  }
  throw noLimit(end);
}

/** The limits of any matrix of expressions in VARIABLE and EIGENVALUE. */
export function limitsOf(entries: Expression[][]): Limits {
  // Each power of the eigenvalue is judged alone, since nothing says how large that will be.
  const survey = surveyOf(entries.flat().flatMap((e) => powersOfEigenvalue(e) ?? e));
  const { samples, isPulse } = survey;
  // At the outermost samples a part may overflow, as in 1/(1 + exp(x))², and then fail to fold.
  const windows = [
    [samples[0].x, samples[samples.length - 1].x],
    survey.window(1e-40),
    survey.window(1e-17),
  ];
  const [left, right] = [0, 1].map((side) =>
    frozen(
      entries,
      windows.map((window) => window[side]),
      2 * side - 1,
    ),
  );
  return { left, right, isPulse, window: (tolerance) => survey.window(tolerance) };
}
