// The tuples whose first coordinate is nearest a shift.
import * as complex from '../core/complex.js';
import { indicesWhere, largest, orderBy, pick } from '../core/lists.js';
import type { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import type { Complex } from '../core/types.js';
import { pencilEigensystem } from '../linalg/dense/pencil.js';
import { type Iteration, dominantPairs } from '../linalg/krylov/dominant.js';
import { denseProduct } from '../linalg/products.js';
import { factoredShiftInvertNear } from './factored-shift-invert.js';
import { type PolishedTuple, fitTuple, nullVector, tuplePolisher } from './polish.js';
import { type Eigentuple, type Equations, equationAt } from './problem.js';
import { type TupleOperator, shiftInvertNear } from './shift-invert.js';

/** The finite μ, with their vectors, at which one equation holds for a given λ. */
function secondCoordinates(row: Matrix[], lambda: Complex, random: Random) {
  const fixed = equationAt(row, [lambda, 0]);
  const holdsAt = (mu: number) => {
    const matrix = equationAt(row, [lambda, mu]);
    return denseProduct(matrix, nullVector(matrix)).normFrobenius() < 1e-11;
  };
  if (holdsAt(random.normal())) return undefined;
  const { values, right } = pencilEigensystem(fixed, row[2], random, false);
  return indicesWhere(values, complex.isFinite).map((j) => ({
    mu: values[j],
    vector: right.columnsView(j),
  }));
}

/**
 * Eigenvectors of a repeated λ mix several tuples. These are told apart as the μ that the two
 * equations share at that λ, best matches first. An equation may also hold for every μ.
 */
function tuplesAt(
  equations: Equations,
  lambda: Complex,
  count: number,
  random: Random,
): Eigentuple[] {
  const [first, second] = equations.map((row) => secondCoordinates(row, lambda, random));
  if (!first || !second) {
    return (first ?? second ?? []).slice(0, count).map(({ mu, vector }) => ({
      tuple: [lambda, mu],
      vectors: [first, second].map((side, i) =>
        side ? vector : nullVector(equationAt(equations[i], [lambda, mu])),
      ),
    }));
  }
  const pairs = first.flatMap((a) => second.map((b) => ({ a, b })));
  const order = orderBy(
    pairs,
    ({ a, b }) => complex.distance(a.mu, b.mu) / (1 + complex.abs(a.mu)),
  );
  return pick(pairs, order.slice(0, count)).map(({ a, b }) => ({
    tuple: [lambda, a.mu],
    vectors: [a.vector, b.vector],
  }));
}

/** Groups the indices of values that agree to eight digits, or to within `floor`. */
function groupEqual(values: Complex[], floor: number): number[][] {
  const groups: number[][] = [];
  values.forEach((value, j) => {
    const isEqual = ([k]: number[]) =>
      complex.distance(values[k], value) < floor + 1e-8 * complex.abs(value);
    const group = groups.find(isEqual);
    if (group) group.push(j);
    else groups.push([j]);
  });
  return groups;
}

/** Ritz pairs that include the `count` nearest `sigma`, also if the shift had to move off it. */
function ritzPairsNear(
  { operator, shift }: { operator: TupleOperator; shift: Complex },
  sigma: Complex,
  count: number,
  iteration: Iteration,
) {
  const offset = complex.distance(shift, sigma);
  for (let extra = offset > 0 ? 2 : 0; ; extra *= 4) {
    const wanted = Math.min(operator.size, count + extra);
    const ritz = dominantPairs({ ...operator, hermitian: false }, 'LM', wanted, iteration);
    if (offset === 0 || wanted === operator.size || !ritz.converged) return ritz;
    const values = ritz.values.map((value) => complex.add(shift, complex.div(1, value)));
    const reach = values.map((z) => complex.distance(z, sigma)).sort((a, b) => a - b)[count - 1];
    const covered = largest(values.map((z) => complex.distance(z, shift)));
    if (!(reach + offset > covered * (1 + 1e-4))) return ritz;
  }
}

/** At least `count` tuples of a balanced problem, or nothing if shift-invert does not apply. */
export function nearestTuples(
  equations: Equations,
  sigma: Complex,
  count: number,
  iteration: Iteration,
): { found: PolishedTuple[]; converged: boolean } | undefined {
  const { random } = iteration;
  const isPair = equations.length === 2;
  const inverted = isPair
    ? shiftInvertNear(equations, sigma, random)
    : factoredShiftInvertNear(equations, sigma);
  if (!inverted) return undefined;
  const { operator, shift } = inverted;
  const ritz = ritzPairsNear(inverted, sigma, count, iteration);
  const polish = tuplePolisher(equations);
  const floor = 1e-13 * largest(ritz.values.map(complex.abs));
  const offsets = ritz.values.map((value) => complex.div(1, value));
  const found: PolishedTuple[] = [];
  for (const group of groupEqual(offsets, 1e-13 * (1 + complex.abs(shift)))) {
    const inverse = ritz.values[group[0]];
    if (complex.abs(inverse) <= floor) continue;
    const lambda = complex.add(shift, offsets[group[0]]);
    const direct = polish(
      fitTuple(equations, operator.factorsOf(ritz.vectors.columnsView(group[0]))),
    );
    const agrees = complex.distance(direct.tuple[0], lambda) * complex.abs(inverse) < 1e-3;
    const isSimple = group.length === 1 && agrees && direct.residual < 1e-12;
    if (isSimple || !ritz.converged) found.push(direct);
    else if (isPair) found.push(...tuplesAt(equations, lambda, group.length, random).map(polish));
    else return undefined;
  }
  const verified = found.filter(({ residual }) => residual < 1e-8);
  return { found: verified, converged: ritz.converged && verified.length === found.length };
}
