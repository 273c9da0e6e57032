// A computed mode as a function, with its residual and the behaviour of its tails.
import { packComplex } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { largest, range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import type { Complex } from '../../core/types.js';
import { Program } from '../../equations/compile.js';
import { EIGENVALUE, VARIABLE, add, constant, mul, symbol } from '../../equations/expression.js';
import { columnNorms, phaseOf } from '../../linalg/columns.js';
import { denseProduct } from '../../linalg/products.js';
import { combine, scaled } from '../../linalg/sums.js';
import {
  type SolutionFunction,
  chebyshevFunction,
  fromLocal,
  solutionOf,
} from '../../spectral/chebyshev-function.js';
import { LagrangeBasis } from '../../spectral/interpolation.js';
import { chebyshevPoint, seriesFromValues } from '../../spectral/series.js';
import type { Collocation, MeshVector } from './collocation.js';
import { squareOf } from './pencil.js';
import { lastingPart } from './tail-series.js';

export interface Mode {
  value: Complex;
  grid: Collocation;
  vector: MeshVector;
}

const peakOf = ({ vector }: Mode) => largest(columnNorms(vector.nodes));

/** The states at the local points `at` of an element, by columns. */
function interpolator({ grid, vector }: Mode, at: readonly number[]) {
  const weights = Matrix.from(at.map((t) => grid.basis.at(t))).transpose();
  return (element: number): Matrix => {
    const { data } = vector.stages.columnsView(element);
    const stages = new Matrix(grid.pencil.size, grid.order, 'complex', data);
    return denseProduct(Matrix.joinColumns([vector.nodes.columnsView(element), stages]), weights);
  };
}

/** Whether the mode decays at both ends. */
export function isLocalized(mode: Mode): boolean {
  const { grid, vector, value } = mode;
  return grid.pencil.ends.every((end, j) => {
    const edge = vector.nodes.columnsView(j * grid.elements);
    return lastingPart(squareOf(end.at(value)), 2 * j - 1, edge) <= 1e-7 * peakOf(mode);
  });
}

/** The largest ‖v′ − A·v‖ at the points of the mesh, where it peaks, relative to ‖A‖·‖v‖. */
export function modeResidual(mode: Mode): number {
  const { grid, vector, value } = mode;
  const { mesh, basis, pencil, order } = grid;
  // The slope at the left end is a polynomial through the slopes at the stages.
  const extrapolation = Matrix.fromVector(new LagrangeBasis(basis.nodes.slice(1)).at(-1));
  const slopes = combine(
    [1, 1],
    [
      denseProduct(grid.stencil.slopeByStages, vector.stages),
      denseProduct(grid.stencil.slopeByStart, vector.nodes.columnsView(0, grid.elements)),
    ],
  );
  const measures = range(grid.elements).map((e) => {
    const a = squareOf(pencil.over([fromLocal(-1 + 1e-13, mesh[e], mesh[e + 1])]).at(value));
    const local = new Matrix(pencil.size, order, 'complex', slopes.columnsView(e).data);
    const parts = [
      denseProduct(local, extrapolation),
      denseProduct(a, vector.nodes.columnsView(e)),
    ];
    const error = combine([1, -grid.halfWidth(e)], parts).normFrobenius();
    return error / Math.max(1, grid.halfWidth(e) * a.norm1());
  });
  return largest(measures) / peakOf(mode);
}

/** The unknowns on the window, scaled so that the largest value is about 1. */
export function modeFunction(mode: Mode): SolutionFunction<'complex'> {
  const { grid, value } = mode;
  const { system, scales, unknowns } = grid.pencil;
  const states = scales.map((scale, j) => mul(scale, symbol(`<state ${j}>`)));
  const outputs = unknowns.map(
    (_, unknown) =>
      states[system.states.findIndex((state) => state.unknown === unknown)] ??
      system.highest[unknown].reduce((total, e, j) => add(total, mul(e, states[j])), constant(0)),
  );
  const program = new Program(outputs, [
    VARIABLE,
    EIGENVALUE,
    ...scales.map((_, j) => `<state ${j}>`),
  ]);
  const count = grid.order + 1;
  const points = range(count).map((j) => chebyshevPoint(j, count));
  const interpolate = interpolator(mode, points);
  const table = new Matrix(unknowns.length, count * grid.elements, 'complex');
  for (let e = 0; e < grid.elements; e++) {
    const local = interpolate(e);
    points.forEach((t, j) => {
      const x = fromLocal(t, grid.mesh[e], grid.mesh[e + 1]);
      program.complex(
        packComplex([x, value, ...local.column(j)]),
        table.columnsView(e * count + j).data,
      );
    });
  }
  const all = new Matrix(table.rows * table.cols, 1, 'complex', table.data);
  const peak = largest(all.column(0).map(complex.abs));
  const values = scaled(complex.div(phaseOf(all), peak), table.transpose());
  const parts = unknowns.map((_, j) =>
    chebyshevFunction({
      domain: grid.mesh,
      field: 'complex',
      pieces: range(grid.elements).map((e) =>
        seriesFromValues(values.block(e * count, j, count, 1).data),
      ),
    }),
  );
  return solutionOf(unknowns, parts);
}
