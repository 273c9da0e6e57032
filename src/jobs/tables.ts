// Results as rows and columns. They come in their JSON form.
import { linspace } from '../core/lists.js';
import { isRecord } from '../core/options.js';
import { fromJsonValue } from '../io/json.js';
import { type Result, listAt } from './result.js';

export type Cell = number | string | boolean;
export type Row = Record<string, Cell>;

/** A longer list is left out of a row. */
const LONGEST_LIST = 6;
const SAMPLES = 101;
const ROWS_PER_WRITE = 1000;
const BOOKKEEPING = /(^|\.)(stats|expansion|orbit)\.|\.residuals\[/;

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

const boundsOf = (pair: unknown): Row =>
  Array.isArray(pair) && pair.every((end) => typeof end !== 'object')
    ? { ...cellsOf('lower', pair[0]), ...cellsOf('upper', pair[1]) }
    : cellsOf('bounds', pair);

/** A row for each of `values`, with the entries of the lists that go with them. */
function valueRows(result: Result, values: unknown[], cells = partsOf): Row[] {
  const [mu, bounds, errors, residuals] = ['mu', 'bounds', 'errors', 'residuals'].map((key) =>
    listAt(result, key).length === values.length ? listAt(result, key) : [],
  );
  return values.map((value, j) => ({
    '#': j + 1,
    ...cells(value),
    ...cellsOf('mu', mu[j]),
    ...boundsOf(bounds[j]),
    ...cellsOf('error', errors[j]),
    ...cellsOf('residual', residuals[j]),
  }));
}

const entryRows = (result: Result, key: string): Row[] =>
  valueRows({}, listAt(result, key), (entry) => cellsOf(key, entry));

/** A solution at evenly spaced points, with columns for each unknown. */
function sampleRows(data: unknown): Row[] | undefined {
  const solution = fromJsonValue(data);
  if (typeof solution !== 'function') return undefined;
  const { domain, components = { u: solution } } = Object(solution);
  return linspace(domain[0], domain[domain.length - 1], SAMPLES).map((x) => {
    const values = Object.entries<(x: number) => unknown>(components).map(([name, part]) => [
      name,
      part(x),
    ]);
    return joined({ x }, cellsOf('', Object.fromEntries(values)), 'solution');
  });
}

function pointRow(point: unknown): Row {
  const { type, parameters, ...rest } = Object(point);
  const shown =
    listAt(rest, 'state').length > 0 ? /^(state|minimum|maximum)$/ : /^(values|center)$/;
  const fields = Object.entries(rest).filter(
    ([key, value]) => shown.test(key) || typeof value !== 'object',
  );
  return {
    ...cellsOf('type', type),
    ...cellsOf('', parameters),
    ...cellsOf('', Object.fromEntries(fields), 3),
  };
}

/** The fields of a result that are single numbers or words, or small groups of them. */
export function summaryOf(result: Result): Row {
  const fields = Object.entries(result).filter(([, value]) => !Array.isArray(value));
  const cells = Object.entries(cellsOf('', Object.fromEntries(fields), 3));
  const enclosure = hasEnclosures(result) || 'values' in result ? {} : boundsOf(result.bounds);
  return { ...Object.fromEntries(cells.filter(([name]) => !BOOKKEEPING.test(name))), ...enclosure };
}

export const isBareMatrix = (result: Result): boolean => Object.keys(result).join() === 'matrix';

/** Whether `bounds` has a pair for each eigenvalue, and is not itself the one pair. */
const hasEnclosures = (result: Result) =>
  Array.isArray(listAt(result, 'bounds')[0]) && result.value === undefined;

const matrixRows = (result: Result): Row[] =>
  listAt<unknown[]>(result, 'matrix').flatMap((entries, row) =>
    entries.map((entry, column) => ({ row, column, ...partsOf(entry) })),
  );

function gridRows(result: Result): Row[] {
  const [re, im] = [listAt<number>(result, 're'), listAt<number>(result, 'im')];
  return listAt<unknown[]>(result, 'sigmaMin').flatMap((row, i) =>
    row.map((sigma, j) => ({ real: re[j], imaginary: im[i], ...cellsOf('sigmaMin', sigma) })),
  );
}

function floquetRows(result: Result): Row[] {
  const exponents = listAt<unknown[]>(result, 'spectra').flatMap((spectrum, j) =>
    spectrum.map(() => listAt(result, 'exponents')[j]),
  );
  const rows = valueRows(result, listAt(result, 'values'));
  return rows.map((row, j) => ({ ...cellsOf('exponent', exponents[j]), ...row }));
}

const curveRows = (result: Result): Row[] =>
  listAt<Result>(result, 'curves').flatMap((data, curve) =>
    listAt(data, 'values').map((value, j) => {
      return { curve, wavenumber: listAt<number>(data, 'wavenumbers')[j], ...partsOf(value) };
    }),
  );

/** A row for each time, from lists that have an entry for each. */
const historyRows = (times: unknown[], series: [name: string, entries: unknown[]][]): Row[] =>
  times.map((time, j) =>
    cellsOf(
      '',
      Object.fromEntries([['time', time], ...series.map(([name, list]) => [name, list[j]])]),
    ),
  );

function orbitRows({ orbit }: Result): Row[] {
  const states = listAt<unknown[]>(orbit, 'states');
  return historyRows(
    listAt(orbit, 'times'),
    states.map((list, j) => [`state[${j}]`, list]),
  );
}

function seriesRows(result: Result): Row[] {
  const times = listAt(result, 'times');
  const names = Object.keys(result).filter(
    (key) =>
      !/^(times|warnings|residuals)$/.test(key) && listAt(result, key).length === times.length,
  );
  return historyRows(
    times,
    names.map((name) => [name, listAt(result, name)]),
  );
}

/** The rows of the main list in a result, if it has one. */
export function listRows(result: Result): Row[] | undefined {
  const has = (key: string) => Array.isArray(result[key]);
  if (isBareMatrix(result)) return matrixRows(result);
  if (has('sigmaMin')) return gridRows(result);
  if (has('spectra')) return floquetRows(result);
  if (has('curves')) return curveRows(result);
  if (has('times')) return seriesRows(result);
  if (isRecord(result.orbit)) return orbitRows(result);
  if (isRecord(result.solution)) return sampleRows(result.solution);
  if (has('tuples'))
    return valueRows(result, listAt(result, 'tuples'), (tuple) => cellsOf('lambda', tuple));
  // An inverse problem was given its values.
  if (has('coefficients') && has('matrix')) return entryRows(result, 'coefficients');
  const records = ['points', 'states', 'discs'].find(has);
  if (records) return listAt(result, records).map(pointRow);
  if (has('values')) return valueRows(result, listAt(result, 'values'));
  if (hasEnclosures(result)) return valueRows(result, listAt(result, 'bounds'), () => ({}));
  const vector = ['distribution', 'x', 'state'].find(has);
  return vector ? entryRows(result, vector) : undefined;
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
