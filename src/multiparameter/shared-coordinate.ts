// The eigenvectors of a repeated first coordinate λ mix several tuples. Fixing λ tells them apart.
import * as complex from '../core/complex.js';
import { indicesWhere, orderBy, pick } from '../core/lists.js';
import type { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import type { Complex } from '../core/types.js';
import { svd } from '../linalg/dense/orthogonal.js';
import { pencilEigensystem } from '../linalg/dense/pencil.js';
import { denseProduct } from '../linalg/products.js';
import { allTuples } from './dense.js';
import { nullVector } from './polish.js';
import { type Eigentuple, type Equations, equationAt } from './problem.js';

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

/** The μ that two equations share, best matches first. An equation may also hold for every μ. */
function pairsAt(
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

/** The tuples of all the equations but one, with each vector that satisfies that one too. */
function tuplesWithout(equations: Equations, omitted: number, lambda: Complex, random: Random) {
  const reduced = equations.toSpliced(omitted, 1).map((row) => {
    const fixed = equationAt(row.slice(0, 2), [lambda]);
    return [fixed, ...row.slice(2).map((slope) => slope.over(fixed.field))];
  });
  const others =
    reduced.length > 0 ? allTuples(reduced, random).found : [{ tuple: [], vectors: [] }];
  return others.flatMap(({ tuple: rest, vectors }) => {
    const tuple = [lambda, ...rest];
    const { values, V } = svd(equationAt(equations[omitted], tuple));
    const floor = 1e-10 * Math.hypot(1, ...tuple.map(complex.abs));
    return indicesWhere(values, (value) => value < floor).map((j) => ({
      tuple,
      vectors: vectors.toSpliced(omitted, 0, V.columnsView(j)),
    }));
  });
}

/** At most `count` approximate tuples that start with `lambda`. */
export function tuplesAt(
  equations: Equations,
  lambda: Complex,
  count: number,
  random: Random,
): Eigentuple[] {
  if (equations.length === 2) return pairsAt(equations, lambda, count, random);
  for (const omitted of orderBy(equations, ([{ rows }]) => -rows)) {
    const found = tuplesWithout(equations, omitted, lambda, random);
    if (found.length >= count) return found.slice(0, count);
  }
  return [];
}
