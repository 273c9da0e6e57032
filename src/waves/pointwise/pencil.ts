// A first-order system v′ = A(x, λ)·v, balanced and ready to be expanded in λ.
import { firstNonFinite, packComplex } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { ResolventError } from '../../core/errors.js';
import { largest, linspace, range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import type { Complex } from '../../core/types.js';
import { Program } from '../../equations/compile.js';
import {
  EIGENVALUE,
  type Expression,
  VARIABLE,
  constant,
  mul,
} from '../../equations/expression.js';
import type { DifferentialOperator } from '../../equations/operator.js';
import { powersOfEigenvalue } from '../../equations/polynomial.js';
import { GENERIC_EIGENVALUE, evaluatorOf } from '../../spectral/coefficient.js';
import { balancing } from '../balancing.js';
import { widthOf } from '../far-field.js';
import { type FirstOrderSystem, firstOrderSystem } from '../first-order.js';
import { type Analytic, polynomial, sampled } from './taylor.js';

export interface LinePencil {
  system: FirstOrderSystem;
  unknowns: string[];
  size: number;
  /** State j of the system is scales[j] times state j of the pencil. */
  scales: number[];
  /** The size of λ at which it competes with the other terms. */
  unit: number;
  isConstant: boolean;
  /** The matrices A at the given points, one after another. */
  over(points: readonly number[]): Analytic;
  /** The limits of A at −∞ and +∞. */
  ends: [Analytic, Analytic];
}

export const squareOf = (data: Float64Array): Matrix<'complex'> => {
  const size = Math.round(Math.sqrt(data.length / 2));
  return new Matrix(size, size, 'complex', data);
};

function unitOf({ entries, states }: FirstOrderSystem, points: readonly number[]): number {
  const sizeOf = (e: Expression) => {
    const evaluate = evaluatorOf(e);
    return largest(points.map((x) => complex.abs(evaluate(x, complex.of(0)))));
  };
  const table = entries.map((row) => row.map((entry) => powersOfEigenvalue(entry) ?? []));
  const units = table.map((row, i) => {
    const degree = largest(row.map((powers) => powers.length - 1));
    const leading = row.map((powers) => sizeOf(powers[degree] ?? constant(0)));
    const j = leading.indexOf(largest(leading));
    if (degree < 1 || j < 0) return 0;
    // λ competes with the rest of its entry, and with the like term of the row's own unknown.
    const own = states.findIndex(
      (state) => state.unknown === states[i].unknown && state.order === states[j].order,
    );
    const rival = Math.max(...[j, own].map((column) => sizeOf(row[column]?.[0] ?? constant(0))));
    return (rival / leading[j]) ** (1 / degree);
  });
  return largest(units.filter(Number.isFinite));
}

function tabulate(program: Program, width: number, points: readonly number[], lambda: Complex) {
  const data = new Float64Array(2 * width * points.length);
  points.forEach((x, j) =>
    program.complex(packComplex([x, lambda]), data.subarray(2 * width * j, 2 * width * (j + 1))),
  );
  return data;
}

function expansionOf(entries: Expression[][], scales: number[], unit: number): LinePencil['over'] {
  const flat = scales.flatMap((column, j) =>
    entries.map((row, i) => mul(column / scales[i], row[j])),
  );
  const compile = (list: Expression[]) => new Program(list, [VARIABLE, EIGENVALUE]);
  const powers = flat.map(powersOfEigenvalue);
  if (powers.includes(undefined)) {
    const program = compile(flat);
    return (points) => sampled((lambda) => tabulate(program, flat.length, points, lambda), unit);
  }
  const count = largest(
    powers.map((list) => list?.length ?? 0),
    2,
  );
  const programs = range(count).map((n) => compile(powers.map((list) => list?.[n] ?? constant(0))));
  return (points) =>
    polynomial(
      programs.map((program) => {
        const data = tabulate(program, flat.length, points, complex.of(0));
        const bad = firstNonFinite(data);
        if (bad < 0) return data;
        throw new ResolventError(
          'NOT_FINITE',
          `A coefficient is not finite at ${points[Math.floor(bad / 2 / flat.length)]}.`,
        );
      }),
    );
}

/** `typical` is the size of the eigenvalues of interest, used where the equations suggest none. */
export function linePencil(operator: DifferentialOperator, typical = 0): LinePencil {
  const system = firstOrderSystem(operator);
  const { left, right } = system;
  const points = linspace(...system.window(0.1), 16);
  const unit = unitOf(system, points) || typical || 1;
  const probe = complex.mul(unit, GENERIC_EIGENVALUE);
  const scales = Array.from(balancing(points.map((x) => system.at(x, probe))));
  return {
    system,
    unknowns: operator.unknowns,
    size: system.size,
    scales,
    unit,
    isConstant: widthOf(system.window(1e-14)) === 0,
    over: expansionOf(system.entries, scales, unit),
    ends: [
      expansionOf(left.entries, scales, unit)([0]),
      expansionOf(right.entries, scales, unit)([0]),
    ],
  };
}
