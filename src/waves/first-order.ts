// An operator on the line as a first-order system v′ = A(x, λ)·v, with its limits at both ends.
import { packComplex } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { ResolventError } from '../core/errors.js';
import { largest, range } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import type { Scalar } from '../core/types.js';
import { Program } from '../equations/compile.js';
import {
  EIGENVALUE,
  type Expression,
  VARIABLE,
  add,
  constant,
  div,
  isConstant,
  mul,
  neg,
  sub,
  substitute,
} from '../equations/expression.js';
import type { DifferentialOperator } from '../equations/operator.js';
import { powersOfEigenvalue } from '../equations/polynomial.js';
import { evaluatorOf } from '../spectral/coefficient.js';

/** −1 is the end at −∞, and 1 the end at +∞. */
export type End = -1 | 1;

export interface FarField {
  /** The rows of the limit of A, as expressions in EIGENVALUE alone. */
  entries: Expression[][];
  at(lambda: Scalar): Matrix<'complex'>;
  /** A distance from the origin beyond which each entry is this near its limit, relative to its size. */
  reach(tolerance: number): number;
  /** For each power of the eigenvalue in each entry: its limit, and its largest size on this side. */
  parts: { limit: Float64Array; sizes: number[] };
}

export interface FirstOrderSystem {
  size: number;
  /** What each component of v is: a derivative of an unknown. */
  states: { unknown: number; order: number }[];
  /** The rows of A, as expressions in VARIABLE and EIGENVALUE. */
  entries: Expression[][];
  /** For each unknown, its highest derivative as a combination of the states. */
  highest: Expression[][];
  at(x: number, lambda: Scalar): Matrix<'complex'>;
  left: FarField;
  right: FarField;
}

/** An eigenvalue at which nothing special is likely to happen. */
export const GENERIC_EIGENVALUE = complex.of(0.7310585786, 0.4142135624);
const GENERIC_POINT = 0.3183098862;
const POINTS_PER_OCTAVE = 8;

/** Evaluates a matrix of expressions. */
function matrixEvaluator(entries: Expression[][]) {
  const [rows, cols] = [entries.length, entries[0].length];
  const program = new Program(
    range(cols).flatMap((j) => entries.map((row) => row[j])),
    [VARIABLE, EIGENVALUE],
  );
  return (x: number, lambda: Scalar) =>
    new Matrix(rows, cols, 'complex', program.complex(packComplex([x, lambda])));
}

/** Prefers a pivot that cannot vanish unless the determinant does: a lone entry, or a constant. */
function choosePivot(rows: Expression[][], free: number[], column: number): number {
  const sizeOf = (e: Expression): number => {
    const values = [GENERIC_POINT, -7 * GENERIC_POINT].map((x) =>
      complex.abs(evaluatorOf(e)(x, GENERIC_EIGENVALUE)),
    );
    return largest(values.filter(Number.isFinite));
  };
  const candidates = free.map((row) => {
    const leading = rows[row].slice(column, rows.length).map(sizeOf);
    const share = leading[0] / largest(leading) || 0;
    const isAlone = leading.filter((size) => size > 0).length === 1;
    const isSafe = isAlone || (rows[row][column].kind === 'number' && share > 1e-3);
    return { row, merit: share > 1e-13 ? share + Number(isSafe) : 0 };
  });
  const best = candidates.reduce((a, b) => (b.merit > a.merit ? b : a));
  if (best.merit > 0) return best.row;
  throw new ResolventError(
    'INVALID_EQUATION',
    'The equations cannot be solved for the highest derivative of each unknown. Use any constraint among them to eliminate an unknown or lower its order.',
  );
}

/** Gauss–Jordan elimination on the leading square block. Row j of the result belongs to column j. */
function eliminate(rows: Expression[][]): Expression[][] {
  let free = range(rows.length);
  const pivots = range(rows.length).map((column) => {
    const pivot = choosePivot(rows, free, column);
    free = free.filter((row) => row !== pivot);
    const scaled = rows[pivot].map((e, j) =>
      j === column ? constant(1) : div(e, rows[pivot][column]),
    );
    rows = rows.map((row, i) =>
      i === pivot ? scaled : row.map((e, j) => sub(e, mul(row[column], scaled[j]))),
    );
    return pivot;
  });
  return pivots.map((pivot) => rows[pivot].slice(rows.length));
}

const entryDistance = (a: Float64Array, b: Float64Array, entry: number): number =>
  Math.hypot(a[2 * entry] - b[2 * entry], a[2 * entry + 1] - b[2 * entry + 1]);

/** A at geometrically spaced distances, until it has long been constant or overflows. */
function sampleOutwards(at: (distance: number) => Float64Array) {
  const samples: { distance: number; data: Float64Array }[] = [];
  let unchanged = 0;
  for (let k = -30 * POINTS_PER_OCTAVE; k <= 50 * POINTS_PER_OCTAVE; k++) {
    const distance = 2 ** ((k + 0.37) / POINTS_PER_OCTAVE);
    const data = at(distance);
    if (!data.every(Number.isFinite)) continue;
    const previous = samples.at(-1)?.data;
    unchanged = previous?.every((value, i) => value === data[i]) ? unchanged + 1 : 0;
    samples.push({ distance, data });
    if (distance > 1e4 && unchanged > 4 * POINTS_PER_OCTAVE && !isFlat(samples)) break;
  }
  return samples;
}

function isFlat(samples: { data: Float64Array }[]): boolean {
  const [first, last] = [samples[0].data, samples[samples.length - 1].data];
  return first.every((value, i) => value === last[i]);
}

/** The limit of any matrix of expressions at one end. */
export function farField(entries: Expression[][], end: End): FarField {
  // Each power of the eigenvalue is judged alone, since nothing says how large that will be.
  const parts = matrixEvaluator([entries.flat().flatMap((e) => powersOfEigenvalue(e) ?? e)]);
  const samples = sampleOutwards((distance) => parts(end * distance, GENERIC_EIGENVALUE).data);
  const noLimit = new ResolventError(
    'NO_LIMIT',
    `The coefficients have no finite limit at ${end < 0 ? '−' : '+'}∞. A problem on the line needs one at each end; for periodic coefficients give period.`,
  );
  if (samples.length < POINTS_PER_OCTAVE) throw noLimit;
  const limit = samples[samples.length - 1].data;
  const [zero, indices] = [new Float64Array(limit.length), range(limit.length / 2)];
  const sizes = indices.map((i) =>
    largest(samples.map(({ data }) => entryDistance(data, zero, i))),
  );
  const deviations = samples.map(({ data }) =>
    largest(indices.map((i) => entryDistance(data, limit, i) / (sizes[i] || 1))),
  );
  if (largest(deviations.slice(-POINTS_PER_OCTAVE)) > 1e-11) throw noLimit;
  const reach = (tolerance: number): number => {
    let first = samples.length - 1;
    while (first > 0 && deviations[first - 1] <= tolerance) first--;
    return first === 0 ? 0 : samples[first].distance;
  };
  const frozenAt = (distance: number) =>
    entries.map((row) =>
      row.map((e) =>
        substitute(e, (part) => (part.key === VARIABLE ? constant(end * distance) : undefined)),
      ),
    );
  // At the last sample a part may overflow, as in 1/(1 + exp(x))², and then fail to fold.
  const limits = [samples[samples.length - 1].distance, reach(1e-40), reach(1e-17)]
    .map(frozenAt)
    .find((rows) => matrixEvaluator(rows)(0, GENERIC_EIGENVALUE).data.every(Number.isFinite));
  if (!limits) throw noLimit;
  const evaluate = matrixEvaluator(limits);
  return {
    entries: limits,
    at: (lambda: Scalar) => evaluate(0, lambda),
    reach,
    parts: { limit, sizes },
  };
}

/** Whether the two ends have one limit, as those of a pulse do. */
export const haveOneLimit = ({ parts: left }: FarField, { parts: right }: FarField): boolean =>
  left.sizes.every(
    (size, i) => entryDistance(left.limit, right.limit, i) <= 1e-9 * Math.max(size, right.sizes[i]),
  );

/** Refuses boundary conditions, point values and integrals. */
export function requireLocal({ rows, conditions }: DifferentialOperator, solver: string): void {
  const culprit = conditions[0] ?? rows.find((row) => row.nonlocal.length > 0);
  if (!culprit) return;
  throw new ResolventError(
    'INVALID_EQUATION',
    `${solver} takes no boundary conditions, point values or integrals, but got ${culprit.label}.`,
  );
}

/**
 * The states are each unknown and its derivatives below the highest, in the order of the unknowns.
 * An unknown that is never differentiated is eliminated. No parameter may be left free.
 */
export function firstOrderSystem(operator: DifferentialOperator): FirstOrderSystem {
  requireLocal(operator, 'A problem on the line');
  const terms = operator.rows.flatMap((row) => row.terms);
  const tops = operator.unknowns.map((_, unknown) => ({
    unknown,
    order: largest(
      terms
        .filter((term) => term.unknown === unknown && !isConstant(term.coefficient, 0))
        .map((term) => term.order),
    ),
  }));
  const states = tops.flatMap(({ unknown, order }) =>
    range(order).map((lower) => ({ unknown, order: lower })),
  );
  if (states.length === 0)
    throw new ResolventError('INVALID_EQUATION', 'The equations hold no derivative.');
  const highest = eliminate(
    operator.rows.map((row) =>
      [...tops, ...states].map(({ unknown, order }) =>
        row.terms
          .filter((term) => term.unknown === unknown && term.order === order)
          .reduce((total, term) => add(total, term.coefficient), constant(0)),
      ),
    ),
  ).map((row) => row.map((e) => neg(e)));
  const entries = states.map(({ unknown, order }, i) =>
    order + 1 === tops[unknown].order
      ? highest[unknown]
      : states.map((_, j) => constant(Number(j === i + 1))),
  );
  const at = matrixEvaluator(entries);
  const [left, right] = [farField(entries, -1), farField(entries, 1)];
  return { size: states.length, states, entries, highest, at, left, right };
}
