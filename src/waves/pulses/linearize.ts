// The linearization about a pulse, as an operator on the line.
import { maxAbs } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { largest, range } from '../../core/lists.js';
import type { Warning } from '../../core/types.js';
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

/** A small power of the pulse is far from 0 where the pulse itself is negligible, and is cut off there. */
export function cutoffWarnings({ discrete, state }: Pulse): Warning[] {
  const [table, atRest] = [state, state.slice().fill(0, 0, discrete.size)].map((x) =>
    discrete.slopeTable(x),
  );
  const shares = range(table.cols).flatMap((s) =>
    [0, table.rows - 1].map(
      (k) => Math.abs(table.get(k, s) - atRest.get(k, s)) / maxAbs(table.columnsView(s).data) || 0,
    ),
  );
  if (discrete.equations.zero === 0 || largest(shares) < 1e-3) return [];
  const message = `The linearization is still ${largest(shares).toExponential(0)} from its limit where the grid ends, so eigenvalues with slow tails may be wrong. Lower tolerance.`;
  return [{ code: 'INACCURATE', message }];
}

export function linearizedOperator(pulse: Pulse): DifferentialOperator {
  const { discrete, state } = pulse;
  const { components, slopes, scope, free, center, zero } = discrete.equations;
  const jet = sincFunctions(discrete.grid, discrete.jet(state))
    .map(extended)
    .map((f) => {
      const evaluate = (x: number) => complex.of(f(x).re || zero);
      return externalCall({ name: 'the pulse', evaluate }, [symbol(VARIABLE), constant(0)]);
    });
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
