// The multipliers of the KKT points as the tuples of a multiparameter problem: Sakaue, "Using
// multiparameter eigenvalues for solving quadratic programming with quadratic equality constraints".
import { norm2 } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { indicesWhere, range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import type { Random } from '../../core/random.js';
import type { Complex } from '../../core/types.js';
import { hermitianEigenpairs } from '../../linalg/dense/eigh.js';
import { leastSquares } from '../../linalg/dense/orthogonal.js';
import { pencilEigensystem } from '../../linalg/dense/pencil.js';
import { DenseLU } from '../../linalg/dense/triangular.js';
import { denseProduct } from '../../linalg/products.js';
import { addScaled, combine, scaleColumns, scaled } from '../../linalg/sums.js';
import { allTuples } from '../dense.js';
import { tupleDistance } from '../polish.js';
import type { Equations } from '../problem.js';
import { type Candidates, genericCount } from './homotopy.js';
import { lagrangian } from './kkt.js';
import {
  type Quadratic,
  affineChart,
  hessianOf,
  linearPartOf,
  pointOf,
  substitute,
} from './quadratic.js';

/** The determinant of equation i is ±det(H)²·gᵢ(x), where Hx = b is stationarity. */
function multiplierEquations([objective, ...constraints]: Quadratic[]): Equations {
  const n = objective.rows - 1;
  const coupling = (g: Quadratic) => {
    const whole = new Matrix(2 * n + 1, 2 * n + 1);
    whole.setBlock(0, n + 1, g.columnsView(0, n));
    whole.setBlock(n + 1, 0, g.columnsView(0, n).transpose());
    return whole;
  };
  const slopes = constraints.map((g) => scaled(-1, coupling(g)));
  return constraints.map((g) => {
    const constant = coupling(objective);
    constant.setBlock(0, 0, g);
    return [constant, ...slopes];
  });
}

/** Whether these complex multipliers give a regular H and a point on every constraint. */
function isRegularPoint(terms: Quadratic[], tuple: Complex[]): boolean {
  const weighted = combine([1, ...tuple], terms);
  const factor = new DenseLU(hessianOf(weighted));
  if (!(factor.condition() < 1e6)) return false;
  const point = new Matrix(weighted.rows, 1, weighted.field);
  point.setBlock(0, 0, factor.applyInverse(linearPartOf(weighted)));
  point.set(factor.size, 0, -1);
  const violation = (g: Quadratic) => denseProduct(point, denseProduct(g, point), 'T').norm1();
  return terms.slice(1).every((g) => violation(g) < 1e-8 * point.normFrobenius() ** 2);
}

/** Solutions of Hx = b. Along null vectors of H, they go to where the constraints vanish. */
function stationaryStarts(terms: Quadratic[], multipliers: number[]): Float64Array[] {
  const weighted = lagrangian(terms, multipliers);
  const { values, vectors } = hermitianEigenpairs(hessianOf(weighted));
  const sizes = Array.from(values, (value) => Math.abs(value) / (1 + norm2(multipliers)));
  const coordinates = denseProduct(vectors, linearPartOf(weighted), 'T');
  const solveAbove = (floor: number) =>
    denseProduct(
      scaleColumns(
        vectors,
        values.map((value, j) => (sizes[j] > floor ? -1 / value : 0)),
      ),
      coordinates,
    ).data;
  const starts = [solveAbove(1e-12)];
  for (const floor of [1e-7, 1e-4]) {
    const kernel = vectors.selectColumns(indicesWhere(sizes, (size) => size <= floor));
    if (kernel.cols === 0) continue;
    const chart = affineChart(solveAbove(floor), kernel);
    starts.push(
      ...terms
        .slice(1)
        .flatMap((g) => zerosAlongAxes(substitute(g, chart)).map((y) => pointOf(chart, y))),
    );
  }
  return starts;
}

/** Where the principal axes through the centre of a quadric meet it. */
function zerosAlongAxes(g: Quadratic): Float64Array[] {
  const centre = scaled(-1, leastSquares(hessianOf(g), linearPartOf(g), { tolerance: 1e-10 }).x);
  const { vectors } = hermitianEigenpairs(hessianOf(g));
  return range(vectors.cols).flatMap((j) => {
    const axis = vectors.columnsView(j);
    const [a, b, , c] = substitute(g, affineChart(centre.data, axis)).data;
    const pivot = -b - (b < 0 ? -1 : 1) * Math.sqrt(Math.max(0, b * b - a * c));
    return [pivot / a, c / pivot]
      .filter((step) => Math.abs(step) < 1e7)
      .map((step) => addScaled(centre.clone(), step, axis).data);
  });
}

const isNearlyReal = (z: Complex) => Math.abs(z.im) < 1e-3 * (1 + Math.abs(z.re));

/** With one constraint, the singular Hessians are themselves the eigenvalues of a pencil. */
function singleConstraint(terms: Quadratic[], random: Random): Candidates {
  const [objective, constraint] = terms;
  const pencils = [
    multiplierEquations(terms)[0],
    [hessianOf(objective), scaled(-1, hessianOf(constraint))],
  ];
  const [whole, hessian] = pencils.map(([a, b]) => pencilEigensystem(a, b, random, false));
  const centre = leastSquares(hessianOf(constraint), linearPartOf(constraint)).x;
  const real = (values: Complex[]) => values.filter((z) => complex.abs(z) < 1e9 && isNearlyReal(z));
  const isHardCase = ({ re }: Complex) => {
    const weighted = lagrangian(terms, [re]);
    const { residualNorms } = leastSquares(hessianOf(weighted), linearPartOf(weighted), {
      tolerance: 1e-7,
    });
    return residualNorms[0] < 1e-3 * (1 + Math.abs(re));
  };
  const multipliers = [...real(whole.values), ...real(hessian.values).filter(isHardCase)];
  return {
    starts: multipliers.flatMap(({ re }) => stationaryStarts(terms, [re])),
    irregular: [scaled(-1, centre).data],
    isComplete:
      whole.normalRank === pencils[0][0].rows &&
      new DenseLU(hessianOf(constraint)).condition() < 1e8,
  };
}

/** With several constraints, the search is complete if it finds as many points as there can be. */
export function candidatesByEigenvalues(terms: Quadratic[], random: Random): Candidates {
  if (terms.length === 2) return singleConstraint(terms, random);
  const tuples = allTuples(multiplierEquations(terms), random).found.map(({ tuple }) => tuple);
  const regular = tuples.filter((tuple) => isRegularPoint(terms, tuple));
  const distinct = regular.filter((a, j) =>
    regular.slice(0, j).every((b) => tupleDistance(a, b) > 1e-6),
  );
  const isComplete = distinct.length === genericCount(terms[0].rows - 1, terms.length - 1);
  const starts = (isComplete ? distinct : tuples)
    .filter((tuple) => tuple.every(isNearlyReal))
    .flatMap((tuple) => stationaryStarts(terms, tuple.map(complex.re)));
  return { starts, irregular: [], isComplete };
}
