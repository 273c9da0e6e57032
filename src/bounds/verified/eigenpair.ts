// Alefeld, Illg and Potra: an eigenpair as the zero of (Az − λz, zᵀz − 1).
import * as complex from '../../core/complex.js';
import { ResolventError, invalidArgument } from '../../core/errors.js';
import { orderBy, range } from '../../core/lists.js';
import { type MatrixLike, asSquare } from '../../core/matrix-input.js';
import { Matrix } from '../../core/matrix.js';
import {
  COMMON_OPTIONS,
  complexNumber,
  interval,
  listOf,
  readOptions,
  required,
} from '../../core/options.js';
import type { CommonOptions, Complex, Evidence, Pair, Scalar } from '../../core/types.js';
import { type Vector, toVector } from '../../linalg/arithmetic.js';
import { backwardErrors } from '../../linalg/columns.js';
import { eig } from '../../linalg/dense/eig.js';
import { denseProduct } from '../../linalg/products.js';
import type { Bounds, Guarantee } from '../guarantee.js';
import { type Proof, type System, type Term, contract, inflate } from './interval-newton.js';
import { midpoint } from './interval.js';

export interface VerifyEigenpairOptions extends CommonOptions {
  /** Starts from the computed eigenvalue nearest this. */
  near?: Scalar;
  /** Or searches this box: an interval for each entry of a real unit vector, then one for λ. */
  box?: readonly Pair[];
}

/** Only a verified result has a pair and its bounds, which hold exactly one eigenpair, a simple one. */
export interface VerifyEigenpairResult extends Guarantee, Evidence<{ iterations: number }> {
  /** `'none'` proves that the given box holds no eigenpair. */
  verdict: 'verified' | 'undecided' | 'none';
  /** The pair in the middle of the bounds. The vector has unit length. */
  value?: Complex;
  vector?: Vector;
  /** Hold the real parts of the eigenvalue and of each entry of the eigenvector. */
  bounds?: Bounds;
  vectorBounds?: Bounds[];
  /** The same for the imaginary parts, unless the pair is proved real. */
  imaginary?: { bounds: Bounds; vectorBounds: Bounds[] };
}

const MAX_UNKNOWNS = 602;

/** The unknowns are z and λ. With a `pivot`, their imaginary parts follow, and z[pivot] is real. */
function eigenSystem(a: Matrix, pivot?: number): System {
  const n = a.rows;
  const row = (i: number, part: (z: Scalar) => number, offset: number) =>
    range(n).map((j): Term => [part(a.get(i, j)), offset + j]);
  const squares = (offset: number) => range(n).map((i): Term => [1, offset + i, offset + i]);
  if (pivot === undefined)
    return [
      ...range(n).map((i): Term[] => [...row(i, complex.re, 0), [-1, n, i]]),
      [...squares(0), [-1]],
    ];
  const im = n + 1;
  return [
    ...range(n).flatMap((i): Term[][] => [
      [
        ...row(i, complex.re, 0),
        ...row(i, (z) => -complex.im(z), im),
        [-1, n, i],
        [1, im + n, im + i],
      ],
      [...row(i, complex.im, 0), ...row(i, complex.re, im), [-1, n, im + i], [-1, im + n, i]],
    ]),
    [...squares(0), ...squares(im), [-1]],
    [[1, im + pivot]],
  ];
}

function requireAffordable(unknowns: number): void {
  if (unknowns <= MAX_UNKNOWNS) return;
  throw new ResolventError(
    'TOO_LARGE',
    'verifyEigenpair takes orders up to 600, or 300 for a complex pair.',
  );
}

function proveNear(a: Matrix, near: Complex, maxSteps: number): Proof {
  const { values, vectors } = eig(a);
  const [index] = orderBy(values, (value) => complex.distance(value, near));
  const z = vectors.column(index);
  const [pivot] = orderBy(z, (entry) => -complex.abs(entry));
  const pair = [
    ...z.map((entry) => complex.div(complex.mul(entry, complex.abs(z[pivot])), z[pivot])),
    values[index],
  ];
  if (a.field === 'real' && values[index].im === 0)
    return inflate(eigenSystem(a), pair.map(complex.re), maxSteps);
  requireAffordable(2 * pair.length);
  return inflate(
    eigenSystem(a, pivot),
    [...pair.map(complex.re), ...pair.map(complex.im)],
    maxSteps,
  );
}

function pairWithin(a: Matrix, { box }: Proof) {
  const n = a.rows;
  const partFrom = (offset: number) => {
    const sides = box.slice(offset, offset + n + 1).map(([low, high]): Bounds => [low, high]);
    return { bounds: sides[n], vectorBounds: sides.slice(0, n) };
  };
  const isReal = box.length === n + 1;
  const middle = (i: number) => complex.of(midpoint(box[i]), isReal ? 0 : midpoint(box[n + 1 + i]));
  const value = middle(n);
  const z = Matrix.fromVector(range(n).map((i) => (isReal ? middle(i).re : middle(i))));
  return {
    value,
    vector: toVector(z),
    ...partFrom(0),
    ...(!isReal && { imaginary: partFrom(n + 1) }),
    residuals: backwardErrors([value], z, denseProduct(a, z), z, a.norm1(), 1),
  };
}

/** Proves, with all rounding covered, that a small box holds exactly one eigenpair of A. */
export function verifyEigenpair(
  A: MatrixLike,
  options: VerifyEigenpairOptions,
): VerifyEigenpairResult {
  const schema = { ...COMMON_OPTIONS, near: complexNumber, box: listOf(interval) };
  const { near, box, maxIterations = 8 } = readOptions('verifyEigenpair', options, schema);
  const input = asSquare(A, 'A');
  const n = input.rows;
  requireAffordable(n + 2);
  if (n === 0) throw invalidArgument('A', 'of order 1 or more', A);
  if (box && (near || box.length !== n + 1 || input.field !== 'real'))
    throw invalidArgument('box', `${n + 1} intervals, for a real matrix and without near`, box);
  const a = input.toDense();
  const proof = box
    ? contract(eigenSystem(a), box, maxIterations)
    : proveNear(
        a,
        required(near, 'The option near', 'an approximate eigenvalue, or box'),
        maxIterations,
      );
  const { verdict } = proof;
  const message =
    'Nothing is proved. The eigenvalue may be multiple or ill-conditioned, or the box too wide.';
  return {
    verdict,
    ...(verdict === 'verified' ? pairWithin(a, proof) : { residuals: [] }),
    assumptions: [],
    roundingCovered: true,
    warnings: verdict === 'undecided' ? [{ code: 'UNVERIFIED', message }] : [],
    stats: { iterations: proof.steps },
  };
}
