// The result of a job as a table, JSON, CSV, a NumPy array or a figure.
import * as complex from '../core/complex.js';
import { ResolventError } from '../core/errors.js';
import { writeAtomically } from '../core/files.js';
import { largest, range } from '../core/lists.js';
import { Matrix, isScalar } from '../core/matrix.js';
import type { Scalar, Warning } from '../core/types.js';
import { fromJsonValue } from '../io/json.js';
import { npyBytes } from '../io/npy.js';
import type { Job } from '../jobs/files/job.js';
import type { Gathered, Place } from '../jobs/runs/gather.js';
import { jsonChunks } from '../jobs/runs/store.js';
import { rangesOf } from '../jobs/slurm/script.js';
import { type Result, listAt } from '../jobs/split/fields.js';
import * as tables from '../jobs/tables.js';
import type { ResultFlags } from './flags.js';
import { printTable, printWarnings } from './output.js';

/** How many failed or missing points, and warnings, are named on standard error. */
const MOST_NAMED = 20;

export const needsVectors = ({ json, output = '', plotKind }: ResultFlags): boolean =>
  Boolean(json) || /\.json$/i.test(output) || plotKind === 'functions';

function written(name: string, cell: tables.Cell | undefined): string {
  if (typeof cell !== 'number') return String(cell ?? '').replace(/\p{Cc}/gu, ' ');
  if (/(residual|error)$/i.test(name) && cell !== 0) return cell.toExponential(1);
  const rounded = Number(cell.toPrecision(13));
  return rounded !== 0 && Math.abs(rounded) < 1e-4 ? rounded.toExponential() : String(rounded);
}

function printRows(rows: readonly tables.Row[]): void {
  const columns = tables.columnsOf(rows);
  if (columns.length === 0) return;
  printTable(
    columns,
    rows.map((row) => columns.map((name) => written(name, row[name]))),
  );
}

function printResult(result: Result): void {
  const [list, special] = [tables.listRows(result), tables.specialRows(result)];
  if (list?.length === 0) console.log('None found.');
  printRows(list ?? []);
  if (special.length > 0) console.log();
  printRows(special);
  for (const [name, cell] of Object.entries(tables.summaryOf(result)))
    console.log(`${name}: ${written(name, cell)}`);
}

const allRows = ({ points }: Gathered): tables.Row[] =>
  points.flatMap(({ parameters, result }) => {
    const place = tables.cellsOf('', parameters, 3);
    return tables.rowsOf(result).map((row) => tables.joined(place, row, 'result'));
  });

/** The first row also holds what made the results, so that the file stays plain CSV. */
function csvOf(gathered: Gathered): Generator<string> {
  const [first = {}, ...rest] = allRows(gathered);
  const { version, seed, options } = gathered.meta;
  const meta = { version: String(version), seed: Number(seed), options: JSON.stringify(options) };
  return tables.csvLines([tables.joined(first, meta, 'meta'), ...rest]);
}

/** Rows of unequal length are filled up with NaN. */
function matrixOf(rows: readonly Scalar[][]): Matrix {
  const columns = range(largest(rows.map((row) => row.length)));
  return Matrix.from(rows.map((row) => columns.map((j) => row[j] ?? NaN)));
}

/** Writes the array, and beside it a JSON file that says what the array holds. */
function writeNpy(file: string, gathered: Gathered, isSweep: boolean): void {
  const { points, meta } = gathered;
  const first = points[0]?.result ?? {};
  const numbers = (result: Result, key: string) => fromJsonValue(listAt(result, key)) as Scalar[];
  const save = (matrix: Matrix, layout: object, shape = [matrix.rows, matrix.cols]) => {
    writeAtomically(file, npyBytes(matrix, shape));
    writeAtomically(`${file}.meta.json`, jsonChunks({ ...layout, meta }));
  };
  if ('sigmaMin' in first && !isSweep) {
    const grid = fromJsonValue(first.sigmaMin) as number[][];
    return save(matrixOf(grid), { holds: 'sigmaMin', re: first.re, im: first.im });
  }
  if ('values' in first && !('spectra' in first) && numbers(first, 'values').every(isScalar)) {
    const values = matrixOf(points.map(({ result }) => numbers(result, 'values')));
    if (!isSweep) return save(values, { holds: 'values' }, [values.cols]);
    return save(values, { holds: 'values', rows: points.map(({ parameters }) => parameters) });
  }
  const rows = allRows(gathered);
  const columns = tables
    .columnsOf(rows)
    .filter((name) => rows.every((row) => typeof row[name] !== 'string'));
  const table = matrixOf(rows.map((row) => columns.map((name) => Number(row[name]))));
  save(table, { holds: 'table', columns });
}

function nameOf({ index, parameters }: Place): string {
  const values = Object.entries(parameters).map(
    ([name, value]) =>
      `${name} = ${isScalar(value) ? complex.format(value, 12) : JSON.stringify(value)}`,
  );
  return `point ${index} (${values.join(', ')})`;
}

function printSome(lines: string[]): void {
  for (const line of lines.slice(0, MOST_NAMED)) console.error(line);
  if (lines.length > MOST_NAMED)
    console.error(`… and ${lines.length - MOST_NAMED} more, which --json lists.`);
}

function printTrouble({ points, failed, missing }: Gathered): void {
  printSome(
    points.flatMap((point) =>
      listAt<Warning>(point.result, 'warnings').map(
        ({ code, message }) => `warning ${code} at ${nameOf(point)}: ${message}`,
      ),
    ),
  );
  printSome(failed.map((at) => `failed: ${nameOf(at)}: ${at.error.message} [${at.error.code}]`));
  printSome(missing.map((at) => `missing: ${nameOf(at)}`));
  if (failed.length + missing.length === 0) return;
  console.error(`${points.length} done, ${failed.length} failed, ${missing.length} missing.`);
}

/** The result of a job without a sweep, which fails if there is none. */
function soleResult({ points, failed, missing }: Gathered, flags: ResultFlags): Result {
  if (points.length > 0) return points[0].result;
  if (failed.length > 0) {
    const { code, message, partial } = failed[0].error;
    if (partial && !flags.json && !flags.csv) printRows(tables.listRows(Object(partial)) ?? []);
    throw new ResolventError(code, message);
  }
  const { pieces } = missing[0];
  const what = pieces ? `These pieces are missing: ${rangesOf(pieces)}` : 'The result is missing';
  throw new ResolventError('UNFINISHED_SWEEP', `${what}. Run or submit the job again.`);
}

async function draw(file: string, whole: object, meta: Result, flags: ResultFlags) {
  const { kindOf, plot } = await import('../plot/automatic.js');
  const kind = (flags.plotKind as ReturnType<typeof kindOf> | undefined) ?? kindOf(whole);
  const { region, free } = Object(meta.options);
  const hints: Result = { spectrum: { region }, branch: { x: [free].flat()[0] } };
  writeAtomically(file, [plot(whole, { kind, ...Object(hints[kind]) })]);
}

export async function report(job: Job, gathered: Gathered, flags: ResultFlags): Promise<void> {
  const { json, csv, output, plot } = flags;
  const isSweep = job.axes.length > 0;
  const whole = isSweep ? gathered : { ...soleResult(gathered, flags), meta: gathered.meta };
  if (json || csv)
    for (const text of json ? jsonChunks(whole) : csvOf(gathered)) process.stdout.write(text);
  else if (output === undefined && isSweep) printRows(allRows(gathered));
  else if (output === undefined) printResult(gathered.points[0].result);
  if (isSweep) printTrouble(gathered);
  else printWarnings(listAt(whole, 'warnings'));
  if (output !== undefined && /\.npy$/i.test(output)) writeNpy(output, gathered, isSweep);
  else if (output !== undefined)
    writeAtomically(output, /\.csv$/i.test(output) ? csvOf(gathered) : jsonChunks(whole));
  if (plot !== undefined) await draw(plot, whole, gathered.meta, flags);
  if (gathered.failed.length + gathered.missing.length > 0) process.exitCode = 1;
}
