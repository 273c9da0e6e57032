// The linearization about a pulse, as an operator on the line.
import { maxAbs } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import {
  EIGENVALUE,
  type Expression,
  VARIABLE,
  add,
  constant,
  externalCall,
  neg,
  substitute,
  symbol,
} from '../../equations/expression.js';
import type { DifferentialOperator } from '../../equations/operator.js';
import { sincFunctions } from '../../spectral/sinc.js';
import { type Pulse, parameterOf } from './discrete.js';
import { FREQUENCY, SPEED } from './equations.js';
import { extended } from './start.js';

/** A speed that is only the error of the solve would make the far field needlessly stiff. */
function significantSpeed({ discrete, state }: Pulse): number {
  const { speed } = discrete.frame(state);
  const { slopes } = discrete.equations;
  const table = discrete.slopeTable(state);
  const width = 5 * discrete.grid.spacing;
  const isOutweighed = slopes.some(
    ({ order }, s) =>
      Math.abs(speed) < 1e-9 * maxAbs(table.columnsView(s).data) * width ** (1 - order),
  );
  return isOutweighed ? 0 : speed;
}

export function linearizedOperator(pulse: Pulse): DifferentialOperator {
  const { discrete, state } = pulse;
  const { components, slopes, scope, free, center } = discrete.equations;
  const jet = sincFunctions(discrete.grid, discrete.jet(state)).map((f) =>
    externalCall({ name: 'the pulse', evaluate: extended(f) }, [symbol(VARIABLE), constant(0)]),
  );
  const values = new Map([
    [FREQUENCY, discrete.frame(state).frequency],
    [SPEED, significantSpeed(pulse)],
    [free, parameterOf(state)],
  ]);
  const replace = (e: Expression) => {
    if (e.kind === 'unknown') return jet[e.order * components.length + components.indexOf(e.name)];
    if (e.key === VARIABLE) return add(center, e);
    const value = values.get(e.key);
    return value === undefined ? undefined : constant(complex.of(value));
  };
  const rows = components.map((name, row) => ({
    label: `the linearized equation of ${name}`,
    terms: [
      ...slopes
        .filter((slope) => slope.row === row)
        .map(({ component, order, expression }) => ({
          unknown: component,
          order,
          coefficient: substitute(expression, replace),
        })),
      { unknown: row, order: 0, coefficient: neg(symbol(EIGENVALUE)) },
    ],
    nonlocal: [],
    constant: constant(0),
  }));
  return {
    scope,
    unknowns: components,
    eigenvalue: 'lambda',
    rows,
    conditions: [],
    domain: 'line',
  };
}
