// Every tuple, from one random combination of the determinants, which keeps coordinates paired.
import { commonField, unpackComplex } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { indicesWhere, largest, orderBy, pick, range } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import type { Complex } from '../core/types.js';
import { ILL_CONDITIONED } from '../core/warnings.js';
import { type Eigensystem, stableResidual } from '../linalg/dense/eigensystem.js';
import { pencilEigensystem } from '../linalg/dense/pencil.js';
import { DenseLU } from '../linalg/dense/triangular.js';
import { denseProduct, inner } from '../linalg/products.js';
import { combine } from '../linalg/sums.js';
import { native } from '../native/addon.js';
import { formDeterminants } from './determinants.js';
import {
  type PolishedTuple,
  fitTuple,
  fitVectors,
  tensorFactors,
  tupleDistance,
  tuplePolisher,
} from './polish.js';
import { type Equations, residualMeasure } from './problem.js';

export interface AllTuples {
  found: PolishedTuple[];
  normalRank: number;
}

const ACCURATE = 1e-12;
/** How far rounding can move the copies of a defective value, relative to its size. */
const SCATTER = 0.01;

const weighted = (weights: number[], tuple: Complex[]) =>
  tuple.reduce((total, z, j) => complex.add(total, complex.mul(z, weights[j])), complex.of(0));

/** The determinants of a balanced problem, with those that are only rounding noise set to zero. */
function cleanDeterminants(equations: Equations): Matrix[] {
  const norms = equations.map((row) => row.map((matrix) => matrix.norm1()));
  return formDeterminants(equations).map((delta, j) => {
    const bound = norms.reduce(
      (product, row) => product * Math.max(...row.filter((_, k) => k !== j)),
      1,
    );
    if (delta.norm1() < 4 * Number.EPSILON * bound) delta.data.fill(0);
    return delta;
  });
}

function conjugateOf(found: PolishedTuple): PolishedTuple {
  const vectors = found.vectors.map((vector) => vector.conjugate());
  return { ...found, tuple: found.tuple.map(complex.conj), vectors };
}

/** The fast route, for a well-conditioned Δ₀. It returns nothing unless every tuple verifies. */
function byReduction(equations: Equations, reduced: Matrix): PolishedTuple[] | undefined {
  const packed = new Float64Array(2 * reduced.rows);
  const right = new Matrix(reduced.rows, reduced.rows, 'complex');
  native()[reduced.field].standardEigen(reduced, true, packed, right);
  const polish = tuplePolisher(equations);
  const found: PolishedTuple[] = [];
  for (const [j, value] of unpackComplex(packed).entries()) {
    const isPaired = reduced.field === 'real' && value.im !== 0;
    if (isPaired && value.im < 0) continue;
    const start = fitTuple(equations, tensorFactors(equations, right.columnsView(j)));
    const polished = polish(start);
    const moved = tupleDistance(start.tuple, polished.tuple) / (1 + complex.abs(value));
    if (!(polished.residual < ACCURATE && moved < 1e-5)) return undefined;
    found.push(...(isPaired ? [polished, conjugateOf(polished)] : [polished]));
  }
  return found;
}

/**
 * Rounding scatters a defective infinite eigenvalue into finite ones, whose error bounds reach
 * infinity. So may those of a defective finite one, but its copies stay close together.
 */
function finiteIndices({ values, conditions, right }: Eigensystem, unit: number): number[] {
  return indicesWhere(values, (value, j) => {
    const size = complex.abs(value) / unit;
    if (!(size < 1e13)) return false;
    if (10 * conditions[j] * stableResidual(right.rows) * size < 1) return true;
    const isCopy = (other: Complex, k: number) =>
      k !== j && complex.distance(other, value) < SCATTER * unit * (1 + size);
    return size < 1e4 && values.some(isCopy);
  });
}

const bestOf = <T extends { residual: number }>(list: T[]): T[] =>
  pick(list, orderBy(list, ({ residual }) => residual).slice(0, 1));

/** The best tuple with Σ weights[j]·λⱼ = `value`, from a problem with one parameter fewer. */
function tupleOnPlane(equations: Equations, weights: number[], value: Complex, random: Random) {
  const last = equations.length - 1;
  const field = commonField(equations[0][0], value);
  const shares = [value, ...weights.slice(0, last)].map((z) => complex.div(z, -weights[last]));
  const reduced = equations
    .slice(0, last)
    .map((row) =>
      shares.map((share, j) => combine([1, share], [row[j], row[last + 1]]).over(field)),
    );
  const heads = last > 0 ? allTuples(reduced, random).found.map(({ tuple }) => tuple) : [[]];
  const measure = residualMeasure(equations);
  const starts = heads.map((head) => {
    const rest = complex.div(complex.sub(value, weighted(weights, head)), weights[last]);
    const start = fitVectors(equations, [...head, rest]);
    return { ...start, residual: largest(measure(start)) };
  });
  return bestOf(starts).map(tuplePolisher(equations));
}

/** The general route: QZ, after rank completion if the pencil is singular. */
function byPencil(
  equations: Equations,
  deltas: Matrix[],
  weights: number[],
  random: Random,
): AllTuples {
  const mixed = combine(weights, deltas.slice(1));
  const system = pencilEigensystem(mixed, deltas[0], random, false);
  const { values, left, right, conditions, normalRank } = system;
  const polish = tuplePolisher(equations);
  const images = deltas.map((delta) => denseProduct(delta, right));
  const unit = mixed.norm1() / deltas[0].norm1() || 1;
  const byQuotients = (j: number) => {
    const [weight, ...forms] = images.map((image) =>
      inner(left.columnsView(j), image.columnsView(j)),
    );
    const quotients = forms.map((form) => complex.div(form, weight));
    return quotients.every(complex.isFinite) ? [polish(fitVectors(equations, quotients))] : [];
  };
  const byFactors = (j: number) => [
    polish(fitTuple(equations, tensorFactors(equations, right.columnsView(j)))),
  ];
  // The vectors of a defective value can be useless.
  const byValue = (j: number) =>
    conditions[j] < ILL_CONDITIONED ? [] : tupleOnPlane(equations, weights, values[j], random);
  const found = finiteIndices(system, unit).flatMap((j) => {
    const belongs = ({ tuple }: PolishedTuple) =>
      complex.distance(weighted(weights, tuple), values[j]) <
      SCATTER * (unit + complex.abs(values[j]));
    const tried: PolishedTuple[] = [];
    for (const route of [byQuotients, byFactors, byValue]) {
      tried.push(...route(j));
      if (tried.some((each) => belongs(each) && each.residual < ACCURATE)) break;
    }
    return bestOf(tried.some(belongs) ? tried.filter(belongs) : tried);
  });
  // The rank of a singular pencil can also drop where the equations have no solution.
  const isTrue = ({ residual }: PolishedTuple) => normalRank === mixed.rows || residual < 1e-7;
  return { found: found.filter(isTrue), normalRank };
}

/** All finite, isolated tuples of a balanced problem. */
export function allTuples(equations: Equations, random: Random): AllTuples {
  const deltas = cleanDeterminants(equations);
  const weights = range(equations.length).map(() => 0.5 + random.uniform());
  const mixed = combine(weights, deltas.slice(1));
  if (deltas[0].norm1() === 0) {
    const { normalRank } = pencilEigensystem(mixed, deltas[0], random, false);
    return { found: [], normalRank };
  }
  const factor = new DenseLU(deltas[0]);
  const found = factor.condition() < 1e9 && byReduction(equations, factor.applyInverse(mixed));
  return found ? { found, normalRank: mixed.rows } : byPencil(equations, deltas, weights, random);
}
