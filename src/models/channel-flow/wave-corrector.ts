// Corrects a predicted wave. The unknowns are the coefficients, the speed unless the state is
// steady, and the Reynolds number.
import { axpy, dot, norm2 } from '../../core/arrays.js';
import { range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import { parameterAxis } from '../../linalg/arclength/segment.js';
import { factorBordered } from '../../linalg/bordered.js';
import { asColumn } from '../../linalg/columns.js';
import { newton } from '../../linalg/newton.js';
import { Factorizer } from '../../linalg/solve.js';
import { scaleColumns } from '../../linalg/sums.js';
import type { WaveEquations, WaveState } from './wave-equations.js';
import { pack, unpack } from './wave-layout.js';

export function stateOf(x: Float64Array, count: number): WaveState {
  const speed = x.length > count + 1 ? x[count] : 0;
  return { coefficients: x.subarray(0, count), speed, reynolds: x[x.length - 1] };
}

/** The direction in which a shift along the channel moves the wave. The correction has none of it. */
function phaseRow({ layout }: WaveEquations, x: Float64Array): Float64Array {
  const turns = range(layout.harmonics + 1).map((n) => ({ re: 0, im: n }));
  const row = pack(layout, scaleColumns(unpack(layout, x), turns), [0, 0]);
  const length = norm2(row);
  return row.map((entry) => entry / length);
}

/** Solves with the Jacobian, below which are the rows `borders`. A steady state has only one. */
function borderedSolver(equations: WaveEquations, state: WaveState, borders: Float64Array[]) {
  const { count } = equations.layout;
  const rows = Matrix.joinColumns(borders.map(asColumn)).transpose();
  const bordered = {
    a: equations.jacobian(state),
    right: Matrix.joinColumns(
      equations.parameterSlopes(state).slice(-borders.length).map(asColumn),
    ),
    bottom: rows.columnsView(0, count),
    corner: rows.columnsView(count, rows.cols),
  };
  const factor = factorBordered(bordered, new Factorizer());
  return (b: Float64Array) => factor.applyInverse(asColumn(b)).data;
}

/** `units` are the typical sizes of the unknowns. Nothing is returned if the iteration fails. */
export function correctWave(
  equations: WaveEquations,
  guess: Float64Array,
  row: Float64Array,
  units: Float64Array,
  maxIterations = 30,
) {
  const [size, { count }] = [guess.length, equations.layout];
  const isSteady = size === count + 1;
  const borders = isSteady ? [row] : [phaseRow(equations, guess), row];
  const moveOf = (offset: Float64Array) => offset.map((entry, j) => entry * units[j]);
  const pointAt = (offset: Float64Array) => moveOf(offset).map((entry, j) => entry + guess[j]);
  const residual = (offset: Float64Array) => {
    const [whole, move] = [new Float64Array(size), moveOf(offset)];
    whole.set(equations.residual(stateOf(pointAt(offset), count)));
    whole.set(
      borders.map((border) => dot(border, move)),
      count,
    );
    return whole;
  };
  let factorizations = 0;
  const solverAt = (x: Float64Array) => {
    factorizations++;
    return borderedSolver(equations, stateOf(x, count), borders);
  };
  let solve = solverAt(guess);
  // A residual costs far less than a Jacobian, which is kept for as long as the steps shrink fast.
  let previous = Infinity;
  const step = (offset: Float64Array, b: Float64Array) => {
    const scaledStep = () => solve(b).map((entry, j) => entry / units[j]);
    let result = scaledStep();
    if (norm2(result) > 0.3 * previous && factorizations < 4) {
      solve = solverAt(pointAt(offset));
      result = scaledStep();
    }
    previous = norm2(result);
    return result;
  };
  const settings = { stepTolerance: 1e-10, maxIterations, maxHalvings: 2 };
  const outcome = newton({ residual, step }, new Float64Array(size), settings);
  if (outcome.status !== 'converged') return undefined;
  const x = pointAt(outcome.x);
  return {
    x,
    tangent: tangentAt(outcome.x, residual, solve, units) ?? solverAt(x)(parameterAxis(size)),
    residual: norm2(outcome.residual.subarray(0, count)),
    iterations: 2 * factorizations + 1,
  };
}

/**
 * The tangent from a nearby Jacobian, by iterative refinement. The equations are quadratic in all
 * but the Reynolds number, so central differences give their derivative to many digits.
 */
function tangentAt(
  offset: Float64Array,
  residual: (offset: Float64Array) => Float64Array,
  solve: (b: Float64Array) => Float64Array,
  units: Float64Array,
): Float64Array | undefined {
  const scaledNorm = (v: Float64Array) => norm2(v.map((entry, j) => entry / units[j]));
  const axis = parameterAxis(offset.length);
  const tangent = solve(axis);
  for (let sweep = 0; sweep < 16; sweep++) {
    const h = 1e-4 / scaledNorm(tangent);
    const [ahead, behind] = [h, -h].map((s) =>
      residual(offset.map((entry, j) => entry + (s * tangent[j]) / units[j])),
    );
    const correction = solve(axis.map((entry, j) => entry - (ahead[j] - behind[j]) / (2 * h)));
    axpy(1, correction, tangent);
    if (scaledNorm(correction) <= 1e-8 * scaledNorm(tangent)) return tangent;
  }
  return undefined;
}
