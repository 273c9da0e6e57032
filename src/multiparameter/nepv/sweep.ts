// Every solution lies on an eigenvalue curve of A − μC, where μ equals the quotient of its vector.
// A sweep in μ brackets those at which the difference changes sign. Unlike the linearization it
// can miss a close pair, but it does not depend on the eigenvalues having one scale.
import * as complex from '../../core/complex.js';
import { linspace, range } from '../../core/lists.js';
import type { Matrix } from '../../core/matrix.js';
import { columnsOf } from '../../linalg/columns.js';
import { hermitianEigenpairs } from '../../linalg/dense/eigh.js';
import { inner } from '../../linalg/products.js';
import { findRoot } from '../../linalg/roots.js';
import { type NepvMatrices, type NepvSolution, matrixAt, quotientOf } from './problem.js';

interface Section {
  mu: number;
  values: Float64Array;
  vectors: Matrix[];
  /** The quotient of each vector, less μ. */
  excesses: number[];
}

/** In standard form, eigenvalues this close count as repeated, and values of μ as equal. */
const RESOLUTION = 1e-13;
/** An interval is halved until a vector turns less than this, or than the least if it nears a root. */
const [MAX_ANGLE, MIN_ANGLE] = [0.2, 1e-3];

function sectionAt(problem: NepvMatrices, mu: number): Section {
  const { values, vectors } = hermitianEigenpairs(matrixAt(problem, 0, mu));
  const columns = columnsOf(vectors);
  return {
    mu,
    values,
    vectors: columns,
    excesses: columns.map((v) => quotientOf(problem, v) - mu),
  };
}

const isRepeated = ({ values }: Section, j: number) =>
  values[j] - values[j - 1] < RESOLUTION || values[j + 1] - values[j] < RESOLUTION;

/** Whether an eigenvalue is repeated at this μ. At a random one, it is so at every μ. */
export function hasRepeatedValue(problem: NepvMatrices, mu: number): boolean {
  const section = sectionAt(problem, mu);
  return section.values.some((_, j) => isRepeated(section, j));
}

/** The roots between two sections. One vector that turns may hide a whole turn of another. */
function* rootsBetween(
  problem: NepvMatrices,
  left: Section,
  right: Section,
): Generator<NepvSolution> {
  const curves = range(left.values.length)
    .filter((j) => !isRepeated(left, j) || !isRepeated(right, j))
    .map((j) => {
      const angle = Math.acos(Math.min(1, complex.abs(inner(left.vectors[j], right.vectors[j]))));
      const ends = [left.excesses[j], right.excesses[j]];
      const isBracket = ends[0] * ends[1] <= 0;
      const mayTouch = !isBracket && angle > Math.max(MIN_ANGLE, Math.min(...ends.map(Math.abs)));
      return { j, isBracket, isResolved: angle <= MAX_ANGLE && !mayTouch };
    });
  if (right.mu - left.mu > RESOLUTION && !curves.every(({ isResolved }) => isResolved)) {
    const middle = sectionAt(problem, (left.mu + right.mu) / 2);
    yield* rootsBetween(problem, left, middle);
    yield* rootsBetween(problem, middle, right);
    return;
  }
  for (const { j } of curves.filter(({ isBracket, isResolved }) => isBracket && isResolved)) {
    const mu = findRoot((at) => sectionAt(problem, at).excesses[j], left.mu, right.mu, RESOLUTION);
    const { values, vectors } = sectionAt(problem, mu);
    yield { lambda: values[j], mu, vector: vectors[j] };
  }
}

/** Approximate solutions of a problem in standard form. */
export function* sweepCurves(problem: NepvMatrices): Generator<NepvSolution> {
  // The ends are uneven, so that no section falls on a point of symmetry.
  const sections = linspace(-1.01, 1.0137, 17).map((mu) => sectionAt(problem, mu));
  for (let i = 1; i < sections.length; i++)
    yield* rootsBetween(problem, sections[i - 1], sections[i]);
}
