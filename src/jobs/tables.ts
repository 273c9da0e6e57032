// Results as rows and columns. They come in their JSON form.
import { isRecord } from '../core/options.js';
import { type Result, listAt } from './result.js';

export type Cell = number | string | boolean;
export type Row = Record<string, Cell>;

/** A longer list is left out of a row. */
const LONGEST_LIST = 6;
const ROWS_PER_WRITE = 1000;
const LISTS = ['distribution', 'coefficients', 'x', 'state', 'multipliers', 'solution'];

const revived = (value: unknown) =>
  typeof value === 'string' && /^(-?Infinity|NaN)$/.test(value) ? Number(value) : value;

/** The columns of one value: `a`; `a.re` and `a.im`; `a[0]`, `a[1]` and so on. */
function cellsOf(name: string, given: unknown, depth = 2): Row {
  const value = revived(given);
  if (value === undefined || value === null) return {};
  if (typeof value !== 'object') return { [name]: value as Cell };
  const entries = Object.entries(value);
  if (depth === 0 || (Array.isArray(value) && value.length > LONGEST_LIST)) return {};
  if ('domain' in value && 'coefficients' in value) return {};
  const nameOf = (key: string) =>
    Array.isArray(value) ? `${name}[${key}]` : name ? `${name}.${key}` : key;
  return Object.assign(
    {},
    ...entries.map(([key, entry]) => cellsOf(nameOf(key), entry, depth - 1)),
  );
}

const partsOf = (value: unknown): Row =>
  isRecord(value)
    ? { ...cellsOf('real', value.re), ...cellsOf('imaginary', value.im) }
    : cellsOf('value', value);

function valueRows(result: Result, values: unknown[], cells = partsOf): Row[] {
  const [residuals, errors, bounds] = ['residuals', 'errors', 'bounds'].map((key) =>
    listAt(result, key).length === values.length ? listAt(result, key) : [],
  );
  return values.map((value, j) => ({
    '#': j + 1,
    ...cells(value),
    ...cellsOf('bounds', bounds[j]),
    ...cellsOf('error', errors[j]),
    ...cellsOf('residual', residuals[j]),
  }));
}

function pointRow(point: unknown): Row {
  const { type, parameters, ...rest } = Object(point);
  const scalars = Object.entries(rest).filter(
    ([key, value]) => /^(state|minimum|maximum)$/.test(key) || typeof value !== 'object',
  );
  return {
    ...cellsOf('type', type),
    ...cellsOf('', parameters),
    ...cellsOf('', Object.fromEntries(scalars)),
  };
}

/** The fields of a result that are single numbers or words, or small groups of them. */
export function summaryOf(result: Result): Row {
  const isSummary = ([key, value]: [string, unknown]) =>
    !Array.isArray(value) && key !== 'stats' && key !== 'meta';
  return cellsOf('', Object.fromEntries(Object.entries(result).filter(isSummary)), 3);
}

export const isBareMatrix = (result: Result): boolean => Object.keys(result).join() === 'matrix';

/** The rows of the main list in a result, if it has one. */
export function listRows(result: Result): Row[] | undefined {
  const has = (key: string) => Array.isArray(result[key]);
  if (isBareMatrix(result))
    return listAt<unknown[]>(result, 'matrix').flatMap((entries, row) =>
      entries.map((entry, column) => ({ row, column, ...partsOf(entry) })),
    );
  if (has('sigmaMin')) {
    const [re, im] = [listAt<number>(result, 're'), listAt<number>(result, 'im')];
    return listAt<unknown[]>(result, 'sigmaMin').flatMap((row, i) =>
      row.map((sigma, j) => ({ real: re[j], imaginary: im[i], ...cellsOf('sigmaMin', sigma) })),
    );
  }
  if (has('spectra')) {
    const exponents = listAt<unknown[]>(result, 'spectra').flatMap((spectrum, j) =>
      spectrum.map(() => listAt<number>(result, 'exponents')[j]),
    );
    const rows = valueRows(result, listAt(result, 'values'));
    return rows.map((row, j) => ({ exponent: exponents[j], ...row }));
  }
  if (has('curves'))
    return listAt<Result>(result, 'curves').flatMap((curve, j) =>
      listAt(curve, 'values').map((value, k) => {
        return { curve: j, wavenumber: listAt<number>(curve, 'wavenumbers')[k], ...partsOf(value) };
      }),
    );
  if (has('tuples'))
    return valueRows(result, listAt(result, 'tuples'), (tuple) => cellsOf('lambda', tuple));
  if (has('points')) return listAt(result, 'points').map(pointRow);
  if (has('values')) return valueRows(result, listAt(result, 'values'));
  const key = LISTS.find(has);
  if (key) return valueRows({}, listAt(result, key), (entry) => cellsOf(key, entry));
  const records = Object.keys(result).find(
    (name) => !/^(warnings|turningPoints)$/.test(name) && isRecord(listAt(result, name)[0]),
  );
  return records ? listAt(result, records).map(pointRow) : undefined;
}

/** The points of interest along a branch. */
export const specialRows = (result: Result): Row[] =>
  [...listAt(result, 'special'), ...listAt(result, 'turningPoints')].map(pointRow);

/** A result's list and special points, each row with the summary; or the summary alone. */
function rowsOf(result: Result): Row[] {
  const summary = summaryOf(result);
  const rows = [...(listRows(result) ?? []), ...specialRows(result)];
  return rows.length > 0 ? rows.map((row) => joined(row, summary, 'result')) : [summary];
}

/** The rows of all points, each led by its parameters. */
export const sweepRows = (points: readonly { parameters: Result; result: Result }[]): Row[] =>
  points.flatMap(({ parameters, result }) => {
    const place = cellsOf('', parameters, 3);
    return rowsOf(result).map((row) => joined(place, row, 'result'));
  });

/** Columns of the second row that would hide those of the first get a prefix. */
export function joined(first: Row, second: Row, prefix: string): Row {
  const row = { ...first };
  for (const [key, cell] of Object.entries(second))
    row[Object.hasOwn(first, key) ? `${prefix}.${key}` : key] = cell;
  return row;
}

export function columnNames(rows: readonly Row[]): string[] {
  const names = new Set<string>();
  for (const row of rows) for (const name in row) names.add(name);
  return [...names];
}

/** Text that a spreadsheet would run as a formula gets a leading apostrophe. */
function csvCell(cell: Cell | undefined): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  const text = /^[=+\-@\t\r]/.test(cell) ? `'${cell}` : cell;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function* csvLines(rows: readonly Row[]): Generator<string> {
  const columns = columnNames(rows);
  yield `${columns.map((name) => csvCell(name === '#' ? 'index' : name)).join(',')}\n`;
  for (let from = 0; from < rows.length; from += ROWS_PER_WRITE) {
    const lines = rows
      .slice(from, from + ROWS_PER_WRITE)
      .map((row) => `${columns.map((key) => csvCell(row[key])).join(',')}\n`);
    yield lines.join('');
  }
}
