// Alefeld, Illg and Potra: an eigenpair as the zero of (Az − λz, zᵀz − 1).
import * as complex from '../../core/complex.js';
import { ResolventError, invalidArgument } from '../../core/errors.js';
import { orderBy, range } from '../../core/lists.js';
import { type MatrixLike, asSquare } from '../../core/matrix-input.js';
import type { Matrix } from '../../core/matrix.js';
import {
  COMMON_OPTIONS,
  complexNumber,
  interval,
  listOf,
  readOptions,
  required,
} from '../../core/options.js';
import type { CommonOptions, Complex, Scalar, Warning } from '../../core/types.js';
import { eig } from '../../linalg/dense/eig.js';
import type { Bracket, Guarantee } from '../guarantee.js';
import { type Proof, type System, type Term, contract, inflate } from './interval-newton.js';

export interface VerifyOptions extends CommonOptions {
  /** Starts from the computed eigenvalue nearest this. */
  near?: Scalar;
  /** Or searches this box: an interval for each entry of a real unit vector, then one for λ. */
  box?: readonly (readonly [number, number])[];
}

export interface VerifiedEigenpair extends Guarantee {
  verified: boolean;
  /** `'none'` proves that the given box holds no eigenpair. */
  verdict: Proof['verdict'];
  /** If verified, these hold exactly one eigenpair, which is simple. They are the real parts. */
  value?: Bracket;
  vector?: Bracket[];
  /** The imaginary parts, unless the pair is proved real. */
  imaginary?: { value: Bracket; vector: Bracket[] };
  warnings: Warning[];
  stats: { steps: number };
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

/** Proves, with all rounding covered, that a small box holds exactly one eigenpair of A. */
export function verifyEigenpair(A: MatrixLike, options: VerifyOptions): VerifiedEigenpair {
  const schema = { ...COMMON_OPTIONS, near: complexNumber, box: listOf(interval) };
  const { near, box, maxIterations = 8 } = readOptions('verifyEigenpair', options, schema);
  const input = asSquare(A, 'A');
  const n = input.rows;
  requireAffordable(n + 2);
  if (n === 0) throw invalidArgument('A', 'of order 1 or more', A);
  if (box && (near || box.length !== n + 1 || input.field !== 'real'))
    throw invalidArgument('box', `${n + 1} intervals, for a real matrix and without near`, box);
  const proof = box
    ? contract(eigenSystem(input.toDense()), box, maxIterations)
    : proveNear(
        input.toDense(),
        required(near, 'The option near', 'an approximate eigenvalue, or box'),
        maxIterations,
      );
  const { verdict } = proof;
  const message =
    'Nothing is proved. The eigenvalue may be multiple or ill-conditioned, or the box too wide.';
  const partFrom = (offset: number) => {
    const sides = proof.box
      .slice(offset, offset + n + 1)
      .map(([low, high]): Bracket => [low, high]);
    return { value: sides[n], vector: sides.slice(0, n) };
  };
  return {
    verified: verdict === 'verified',
    verdict,
    ...(verdict === 'verified' && partFrom(0)),
    ...(verdict === 'verified' && proof.box.length > n + 1 && { imaginary: partFrom(n + 1) }),
    assumptions: [],
    roundingCovered: true,
    warnings: verdict === 'not verified' ? [{ code: 'UNVERIFIED', message }] : [],
    stats: { steps: proof.steps },
  };
}
