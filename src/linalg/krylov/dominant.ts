// The wanted eigenpairs of an operator, with the checks that a Krylov method alone lacks: that no
// copy of a repeated value is missing, and that the values do not depend on the start.
import * as complex from '../../core/complex.js';
import { largest, pick } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import { requireMemory } from '../../core/memory.js';
import type { Random } from '../../core/random.js';
import type { Complex, Progress } from '../../core/types.js';
import { orthogonalize } from '../columns.js';
import { standardEigensystem } from '../dense/eigensystem.js';
import { hermitianEigenpairs } from '../dense/eigh.js';
import { DenseCholesky, solveTriangular } from '../dense/triangular.js';
import { denseProduct } from '../products.js';
import { type NativeParts, arpack } from './arpack.js';
import {
  type KrylovOperator,
  type KrylovOutcome,
  type KrylovRun,
  krylovSchur,
} from './krylov-schur.js';
import { type Priority, type Rule, mostWanted, priorityOf } from './selection.js';

export interface IterationOperator extends KrylovOperator {
  /** If given, ARPACK runs the whole loop in native code. */
  parts?: NativeParts;
  /** A bound on the spectral radius, needed with `parts` for every rule but LM. */
  radius?: number;
}

export interface IterationStats {
  method: string;
  /** Products with the operator, each of which is a solve under shift-invert. */
  applications: number;
  restarts: number;
  factorizations: number;
}

/** What all the runs of one solve share. */
export interface Iteration {
  tolerance: number;
  maxRestarts: number;
  verify: boolean;
  random: Random;
  stats: IterationStats;
  basisSize?: number;
  start?: Matrix;
  onProgress?: (progress: Progress) => void;
}

export interface RitzPairs {
  /** Most wanted first. */
  values: Complex[];
  vectors: Matrix;
  converged: boolean;
  /** The estimated error of each value, from an independent run or from its conditioning. */
  errors: number[];
}

/** One run of ARPACK where it applies, otherwise of Krylov–Schur. */
export function runKrylov(
  operator: IterationOperator,
  rule: Rule,
  count: number,
  iteration: Iteration,
  changes: Partial<KrylovRun> = {},
): KrylovOutcome {
  const { size, field, parts, radius = 0 } = operator;
  const { random, stats, onProgress } = iteration;
  const basisSize = Math.min(
    size,
    Math.max(
      iteration.basisSize ?? 2 * count + (operator.hermitian ? 10 : 20),
      count + 4,
      iteration.basisSize ? 0 : 20,
    ),
  );
  requireMemory(
    (field === 'real' ? 8 : 16) * (size * (basisSize + 4 * count + 8) + 4 * basisSize ** 2),
    `A Krylov basis of ${basisSize} vectors of length ${size}`,
    'Ask for fewer eigenvalues.',
  );
  const run: KrylovRun = {
    rule,
    count,
    basisSize,
    random,
    tolerance: iteration.tolerance,
    maxRestarts: iteration.maxRestarts,
    locked: new Matrix(size, 0, field),
    start: changes.start ?? random.matrix(size, 1, field),
    onRestart: (done) => onProgress?.({ stage: 'iterating', done, total: count }),
    ...changes,
  };
  const byArpack = parts && arpack(operator, parts, radius, run);
  const outcome = byArpack ?? krylovSchur(operator, run);
  stats.method ||= byArpack ? 'arpack' : 'krylov-schur';
  stats.applications += outcome.applications;
  stats.restarts += outcome.restarts;
  return outcome;
}

/** Searches the rest of the space from fresh starts, and adds what outranks the values found. */
function completeSubspace(
  operator: IterationOperator,
  rule: Rule,
  count: number,
  iteration: Iteration,
  first: KrylovOutcome,
): KrylovOutcome {
  const priority = priorityOf(rule, operator.field === 'real');
  let { basis, values } = first;
  while (basis.cols < operator.size) {
    iteration.onProgress?.({ stage: 'checking for missed eigenvalues' });
    const ranks = values.map(priority).sort((a, b) => b - a);
    const last = ranks[count - 1];
    const scale = (rule === 'LM' ? last : operator.radius) || largest(values.map(complex.abs)) || 1;
    const tie = 10 * iteration.tolerance * scale + 8 * Number.EPSILON * Math.abs(ranks[0]);
    // A missed copy would stand this far above the last value, so a rough run is enough to see it.
    const gap = (ranks.findLast((rank) => rank > last + tie) ?? last + 0.01 * scale) - last;
    const tolerance = Math.max(iteration.tolerance, 1e-4 * Math.min(1, gap / scale));
    const outranks = (run: KrylovOutcome) =>
      run.values.some((value) => priority(value) > last + tie);
    const basisSize = Math.max(
      iteration.basisSize ?? 0,
      operator.hermitian && rule === 'LM' ? 20 : count + 20,
    );
    let next = runKrylov(operator, rule, 1, iteration, { locked: basis, tolerance, basisSize });
    if (next.converged && outranks(next)) {
      next = runKrylov(operator, rule, 1, iteration, {
        locked: basis,
        start: next.basis.columnsView(0),
        basisSize,
      });
    }
    if (!next.converged || !outranks(next))
      return { ...first, basis, values, converged: next.converged };
    orthogonalize(next.basis, basis, operator.metric);
    basis = Matrix.joinColumns([basis, next.basis]);
    values = [...values, ...next.values];
  }
  return { ...first, basis, values };
}

/** Rayleigh–Ritz on a nearly orthonormal basis. */
function ritzPairs(operator: IterationOperator, basis: Matrix) {
  const dual = operator.metric ? operator.metric(basis) : basis;
  const projected = denseProduct(dual, operator.apply(basis), 'C');
  const gram = new DenseCholesky(denseProduct(dual, basis, 'C'));
  if (gram.singular) return undefined;
  const h = solveTriangular(gram.L, 'L', solveTriangular(gram.L, 'L', projected), 'C', 'R');
  const restore = (vectors: Matrix) => solveTriangular(gram.L, 'L', vectors, 'C');
  if (operator.hermitian) {
    const { values, vectors } = hermitianEigenpairs(h);
    return {
      values: Array.from(values, complex.from),
      mix: restore(vectors),
      conditions: Array.from(values, () => 1),
    };
  }
  const { values, right, conditions } = standardEigensystem(h, false, false);
  return { values, mix: restore(right), conditions };
}

/**
 * How far each value is from those of another run. Far from normality, any point of a
 * pseudospectrum passes as converged, but not the same one twice.
 */
function disagreements(values: Complex[], others: Complex[], priority: Priority): number[] {
  if (others.length === 0) return [];
  const last = priority(values[values.length - 1]);
  const floor = Math.min(...others.map(priority));
  return values.map((value) => {
    const nearest = Math.min(...others.map((other) => complex.distance(value, other)));
    // A value that ties with the last may be replaced by another of the same rank.
    return Math.min(
      nearest,
      Math.max(Math.abs(priority(value) - last), floor - last) +
        Math.max(0, priority(value) - floor),
    );
  });
}

export function dominantPairs(
  operator: IterationOperator,
  rule: Rule,
  count: number,
  iteration: Iteration,
): RitzPairs {
  const isReal = operator.field === 'real';
  const priority = priorityOf(rule, isReal);
  let outcome = runKrylov(
    operator,
    rule,
    count,
    iteration,
    iteration.start && { start: iteration.start },
  );
  if (outcome.converged && iteration.verify)
    outcome = completeSubspace(operator, rule, count, iteration, outcome);
  const pairs = ritzPairs(operator, outcome.basis);
  // A basis with dependent columns means that ARPACK lost its way on a nearly singular operator.
  if (!pairs) {
    if (operator.parts)
      return dominantPairs({ ...operator, parts: undefined }, rule, count, iteration);
    return { values: [], vectors: new Matrix(operator.size, 0), converged: false, errors: [] };
  }
  iteration.stats.applications += outcome.basis.cols;
  const wanted = mostWanted(pairs.values, priority, count, isReal);
  const values = pick(pairs.values, wanted);
  const vectors = denseProduct(outcome.basis, pairs.mix.selectColumns(wanted));
  const radius = largest(values.map(complex.abs));
  const errors = pick(pairs.conditions, wanted).map((condition) =>
    condition > 1e6 ? Math.min(1, condition * Number.EPSILON) * radius : 0,
  );

  if (outcome.converged && iteration.verify && !operator.hermitian) {
    iteration.onProgress?.({ stage: 'checking the sensitivity' });
    const rerun = (tolerance: number) =>
      disagreements(
        values,
        runKrylov(operator, rule, count, iteration, { tolerance }).values,
        priority,
      );
    // If even a rough run agrees, the values are too well conditioned to need an accurate one.
    if (largest(rerun(Math.max(iteration.tolerance, 1e-7))) > 1e-4 * radius) {
      rerun(iteration.tolerance).forEach((error, j) => (errors[j] = Math.max(errors[j], error)));
    }
  }
  return { values, vectors, converged: outcome.converged, errors };
}
