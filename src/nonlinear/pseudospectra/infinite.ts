// σ_min of a banded infinite matrix on finitely many columns, with every row that they reach.
import * as complex from '../../core/complex.js';
import { ResolventError, invalidArgument } from '../../core/errors.js';
import { Matrix } from '../../core/matrix.js';
import { anything, isRecord, oneOf, readFields } from '../../core/options.js';
import type { Complex } from '../../core/types.js';
import {
  EIGENVALUE,
  VARIABLE,
  constant,
  dependsOn,
  sub,
  symbol,
} from '../../equations/expression.js';
import {
  type ParameterDefinition,
  type ParameterDefinitions,
  Scope,
  readName,
  readParameter,
  readParameters,
} from '../../equations/scope.js';
import { native } from '../../native/addon.js';
import { evaluatorOf } from '../../spectral/coefficient.js';
import type { SigmaMin } from './matrices.js';

/** If no entry holds the eigenvalue, the matrix stands for A − λI. */
export interface InfiniteMatrix {
  /** Maps each offset d to the entries (n, n + d): a constant, or text or a function in the row n. */
  diagonals: Readonly<Record<number, ParameterDefinition>>;
  /** Whether n runs over 0, 1, 2, …, which is the default, or over all the integers. */
  indices?: 'natural' | 'integer';
  parameters?: ParameterDefinitions;
  /** `'n'` by default. */
  variable?: string;
  eigenvalue?: string;
}

const MAX_OFFSET = 500;
const FIELDS = {
  diagonals: anything,
  indices: oneOf('natural', 'integer'),
  parameters: readParameters,
  variable: readName,
  eigenvalue: readName,
};

/** Returns σ_min for any number of columns. */
export function infiniteSigmaMin(problem: unknown): (columns: number) => SigmaMin {
  const {
    diagonals,
    indices,
    parameters,
    variable = 'n',
    eigenvalue = 'lambda',
  } = readFields('problem', problem, FIELDS);
  if (!isRecord(diagonals))
    throw invalidArgument('problem.diagonals', 'an object that maps offsets to entries', diagonals);
  const scope = new Scope({ variable, eigenvalue, parameters });
  const expressions = new Map([[0, constant(0)]]);
  for (const [key, entry] of Object.entries(diagonals)) {
    if (!/^[+-]?\d+$/.test(key) || Math.abs(Number(key)) > MAX_OFFSET)
      throw invalidArgument('An offset', `an integer within ±${MAX_OFFSET}`, key);
    expressions.set(
      Number(key),
      scope.bind(
        scope.expressionOf(readParameter(entry, `diagonals[${key}]`), `diagonals[${key}]`),
      ),
    );
  }
  if (![...expressions.values()].some((e) => dependsOn(e, EIGENVALUE)))
    expressions.set(0, sub(expressions.get(0) ?? 0, symbol(EIGENVALUE)));
  const entries = [...expressions].map(([offset, e]) => ({
    offset,
    f: evaluatorOf(e),
    varies: dependsOn(e, VARIABLE),
    isFixed: !dependsOn(e, EIGENVALUE),
  }));
  const [lowest, highest] = [Math.min(...expressions.keys()), Math.max(...expressions.keys())];
  const width = highest - lowest + 1;

  /** Fills the leading columns of the matrix or of its transpose. False at a pole in the eigenvalue. */
  const fill = (
    band: Float64Array,
    columns: number,
    z: Complex,
    isTransposed: boolean,
  ): boolean => {
    const first = indices === 'integer' ? -(columns >> 1) : 0;
    for (const { offset, f, varies, isFixed } of entries) {
      const uniform = varies ? undefined : f(0, z);
      for (let j = 0; j < columns; j++) {
        const row = first + j - (isTransposed ? 0 : offset);
        if (indices !== 'integer' && Math.min(row, row + offset) < 0) continue;
        const value = uniform ?? f(row, z);
        if (!complex.isFinite(value) && isFixed)
          throw new ResolventError(
            'NOT_FINITE',
            `diagonals[${offset}] is not finite in row ${row}.`,
          );
        if (!complex.isFinite(value)) return false;
        const at = 2 * (j * width + (isTransposed ? offset - lowest : highest - offset));
        band[at] = value.re;
        band[at + 1] = value.im;
      }
    }
    return true;
  };

  // With continuous spectrum only the adjoint may show a point to be in it, so both are tried.
  return (columns) => (points) => {
    const bands = new Matrix(width * columns, 2 * points.length, 'complex');
    const isFinite = points.map((z, p) =>
      [0, 1].every((side) => fill(bands.columnsView(2 * p + side).data, columns, z, side === 1)),
    );
    const result = new Float64Array(bands.cols);
    native().bandedSigmaMin(bands, width, result);
    return Float64Array.from(points, (_, p) =>
      isFinite[p] ? Math.min(result[2 * p], result[2 * p + 1]) : NaN,
    );
  };
}
