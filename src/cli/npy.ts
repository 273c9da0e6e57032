// The result of a job as a NumPy array, with a JSON file beside it that says what the array holds.
import { writeAtomically } from '../core/files.js';
import { largest, range } from '../core/lists.js';
import { Matrix, isScalar } from '../core/matrix.js';
import type { Scalar } from '../core/types.js';
import { fromJsonValue } from '../io/json.js';
import { npyBytes } from '../io/npy.js';
import { type Result, jsonChunks, listAt } from '../jobs/result.js';
import type { Gathered } from '../jobs/runs/gather.js';
import { columnNames, isBareMatrix, sweepRows } from '../jobs/tables.js';

interface Layout {
  rows: readonly Scalar[][];
  /** Whether the one row is saved as a one-dimensional array. */
  isFlat?: boolean;
  description: object;
}

const revivedAt = <T>(result: Result, key: string) => fromJsonValue(listAt(result, key)) as T[];

function layoutOf(points: Gathered['points'], isSweep: boolean): Layout {
  const first = points[0]?.result ?? {};
  if (!isSweep && 'sigmaMin' in first) {
    const description = { holds: 'sigmaMin', re: first.re, im: first.im };
    return { rows: revivedAt(first, 'sigmaMin'), description };
  }
  if (!isSweep && isBareMatrix(first))
    return { rows: revivedAt(first, 'matrix'), description: { holds: 'matrix' } };
  if ('values' in first && !('spectra' in first) && revivedAt(first, 'values').every(isScalar)) {
    const rows = points.map(({ result }) => revivedAt<Scalar>(result, 'values'));
    const parameters = isSweep ? points.map((point) => point.parameters) : undefined;
    return { rows, isFlat: !isSweep, description: { holds: 'values', rows: parameters } };
  }
  const table = sweepRows(points);
  const columns = columnNames(table).filter((name) =>
    table.every((row) => typeof row[name] !== 'string'),
  );
  const rows = table.map((row) => columns.map((name) => Number(row[name])));
  return { rows, description: { holds: 'table', columns } };
}

/** Rows of unequal length are filled up with NaN. */
export function writeNpy(file: string, { points, meta }: Gathered, isSweep: boolean): void {
  const { rows, isFlat, description } = layoutOf(points, isSweep);
  const columns = range(largest(rows.map((row) => row.length)));
  const matrix = Matrix.from(rows.map((row) => columns.map((j) => row[j] ?? NaN)));
  writeAtomically(file, npyBytes(matrix, isFlat ? [matrix.cols] : [matrix.rows, matrix.cols]));
  writeAtomically(`${file}.meta.json`, jsonChunks({ ...description, meta }));
}
