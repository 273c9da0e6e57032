// Every tuple, from one random combination of the determinants, which keeps coordinates paired.
import { commonField, unpackComplex } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { indicesWhere, largest, orderBy, pick, range } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import type { Complex } from '../core/types.js';
import { ILL_CONDITIONED } from '../core/warnings.js';
import { type Eigensystem, stableResidual } from '../linalg/dense/eigensystem.js';
import { normalRank as normalRankOf, pencilEigensystem } from '../linalg/dense/pencil.js';
import { DenseLU } from '../linalg/dense/triangular.js';
import { denseProduct, inner } from '../linalg/products.js';
import { combine, scaled } from '../linalg/sums.js';
import { native } from '../native/addon.js';
import { withoutConstraints } from './constraints.js';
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

type MixedPencil = ReturnType<typeof mixedPencil>;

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

/** Whether the error bound of a value reaches infinity. */
const mayBeInfinite = ({ values, conditions, right }: Eigensystem, j: number, unit: number) =>
  !((10 * conditions[j] * stableResidual(right.rows) * complex.abs(values[j])) / unit < 1);

/**
 * Rounding scatters a defective infinite eigenvalue into finite ones, which may be infinite. So
 * may the copies of a defective finite one, but they stay close together.
 */
function finiteIndices(system: Eigensystem, unit: number): number[] {
  return indicesWhere(system.values, (value, j) => {
    const size = complex.abs(value) / unit;
    if (!(size < 1e13)) return false;
    if (!mayBeInfinite(system, j, unit)) return true;
    const isCopy = (other: Complex, k: number) =>
      k !== j && complex.distance(other, value) < SCATTER * unit * (1 + size);
    return size < 1e4 && system.values.some(isCopy);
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
  return bestOf(starts);
}

/** The general route: QZ, after rank completion if the pencil is singular. */
function byPencil(
  equations: Equations,
  { deltas, weights, mixed }: MixedPencil,
  random: Random,
): AllTuples {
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
    conditions[j] < ILL_CONDITIONED
      ? []
      : tupleOnPlane(equations, weights, values[j], random).map((start) => ({
          ...polish(start),
          condition: conditions[j],
        }));
  const found = finiteIndices(system, unit).flatMap((j) => {
    const belongs = ({ tuple }: PolishedTuple) =>
      complex.distance(weighted(weights, tuple), values[j]) <
      SCATTER * (unit + complex.abs(values[j]));
    const tried: PolishedTuple[] = [];
    for (const route of [byQuotients, byFactors, byValue]) {
      tried.push(...route(j));
      if (tried.some((each) => belongs(each) && each.residual < ACCURATE)) break;
    }
    // The rank of a singular pencil can also drop where the equations have no solution.
    const isCertain = normalRank === mixed.rows && !mayBeInfinite(system, j, unit);
    const best = bestOf(tried.some(belongs) ? tried.filter(belongs) : tried);
    return best.filter(({ residual }) => isCertain || residual < 1e-7);
  });
  return { found, normalRank };
}

/** The determinants, and a random combination of all but the first. */
function mixedPencil(equations: Equations, random: Random) {
  const deltas = cleanDeterminants(equations);
  const weights = range(equations.length).map(() => 0.5 + random.uniform());
  return { deltas, weights, mixed: combine(weights, deltas.slice(1)) };
}

function rankOfPencil({ deltas, mixed }: MixedPencil, random: Random): number {
  const [a, b] = [mixed, deltas[0]].map((matrix) => scaled(1 / (matrix.norm1() || 1), matrix));
  return normalRankOf(a, b, random);
}

/** All finite, isolated tuples of a balanced problem. */
export function allTuples(given: Equations, random: Random): AllTuples {
  const { equations, isSmaller, lift } = withoutConstraints(given);
  if (isSmaller) {
    const { found } = allTuples(equations, random);
    return {
      found: found.map((each) => ({ ...each, ...lift(each) })),
      normalRank: rankOfPencil(mixedPencil(given, random), random),
    };
  }
  const pencil = mixedPencil(equations, random);
  const [mass] = pencil.deltas;
  if (mass.norm1() === 0) return { found: [], normalRank: rankOfPencil(pencil, random) };
  const factor = new DenseLU(mass);
  const found =
    factor.condition() < 1e9 && byReduction(equations, factor.applyInverse(pencil.mixed));
  return found ? { found, normalRank: mass.rows } : byPencil(equations, pencil, random);
}
