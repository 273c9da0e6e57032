// The result of a job as a table, JSON, CSV, a NumPy array or a figure.
import * as complex from '../core/complex.js';
import { ResolventError } from '../core/errors.js';
import { writeAtomically } from '../core/files.js';
import { isScalar } from '../core/matrix.js';
import type { Warning } from '../core/types.js';
import { type Result, jsonChunks, listAt } from '../jobs/result.js';
import type { Gathered, Place } from '../jobs/runs/gather.js';
import { rangesOf } from '../jobs/slurm/script.js';
import * as tables from '../jobs/tables.js';
import type { ResultFlags } from './flags.js';
import { writeNpy } from './npy.js';
import { printTable, printWarnings } from './output.js';

/** How many failed or missing points, and warnings, are named on standard error. */
const MOST_NAMED = 20;

export const needsVectors = ({ json, save = '', plotKind }: ResultFlags): boolean =>
  Boolean(json) || /\.json$/i.test(save) || plotKind === 'functions';

const DIGITS = 13;

function written(name: string, cell: tables.Cell | undefined): string {
  if (typeof cell !== 'number') return String(cell ?? '').replace(/\p{Cc}/gu, ' ');
  if (cell === 0) return '0';
  if (/(residual|error)$/i.test(name)) return cell.toExponential(1);
  // Rounding would move a bound inwards half of the time.
  if (/^(lower|upper)$/.test(name)) return String(cell);
  const isSmall = Math.abs(cell) < 1e-4;
  // Eigenvalues keep their trailing zeros, which show the accuracy and line up.
  if (/^(real|imaginary|value)$/.test(name))
    return isSmall ? cell.toExponential(DIGITS - 1) : cell.toPrecision(DIGITS);
  const rounded = Number(cell.toPrecision(DIGITS));
  return isSmall ? rounded.toExponential() : String(rounded);
}

function printRows(rows: readonly tables.Row[]): void {
  const columns = tables.columnNames(rows);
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
  const summary = Object.entries(tables.summaryOf(result));
  for (const [name, cell] of summary) console.log(`${name}: ${written(name, cell)}`);
  for (const assumption of listAt<string>(result, 'assumptions'))
    console.log(`assuming: ${assumption}`);
  if (list === undefined && summary.length === 0)
    console.log(
      `No table shows ${Object.keys(result).join(', ')}. Use --json, or --save FILE.json.`,
    );
}

/** The first row also holds what made the results, so that the file stays plain CSV. */
function csvOf(gathered: Gathered): Generator<string> {
  const [first = {}, ...rest] = tables.sweepRows(gathered.points);
  const { version, seed, options } = gathered.meta;
  const meta = { version: String(version), seed: Number(seed), options: JSON.stringify(options) };
  return tables.csvLines([tables.joined(first, meta, 'meta'), ...rest]);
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

/** What a solver had found when it gave up is shown to people, and kept from programs. */
export function printPartial(partial: Result, { json, csv }: ResultFlags): void {
  if (!json && !csv) printRows(tables.listRows(partial) ?? []);
}

/** The result of a job without a sweep, which fails if there is none. */
function soleResult({ points, failed, missing }: Gathered, flags: ResultFlags): Result {
  if (points.length > 0) return points[0].result;
  if (failed.length > 0) {
    const { code, message, partial } = failed[0].error;
    printPartial(Object(partial), flags);
    throw new ResolventError(code, message);
  }
  const { pieces } = missing[0];
  const what = pieces ? `These pieces are missing: ${rangesOf(pieces)}` : 'The result is missing';
  throw new ResolventError('UNFINISHED', `${what}. Run or submit the job again.`);
}

async function draw(file: string, whole: object, meta: Result, flags: ResultFlags) {
  const { kindOf, plot } = await import('../plot/automatic.js');
  const kind = flags.plotKind ?? kindOf(whole);
  const { region, free } = Object(meta.options);
  const hints: Result = { spectrum: { region }, branch: { x: [free].flat()[0] } };
  writeAtomically(file, [plot(whole, { kind, ...Object(hints[kind]) })]);
}

function save(file: string, whole: object, gathered: Gathered, isSweep: boolean): void {
  if (/\.npy$/i.test(file)) writeNpy(file, gathered, isSweep);
  else writeAtomically(file, /\.csv$/i.test(file) ? csvOf(gathered) : jsonChunks(whole));
}

/** Prints, saves and draws what the flags ask for, and sets the exit status. */
export async function report(gathered: Gathered, isSweep: boolean, flags: ResultFlags) {
  const { points, failed, missing, meta } = gathered;
  const whole = isSweep ? gathered : { ...soleResult(gathered, flags), meta };
  if (flags.json || flags.csv)
    for (const text of flags.json ? jsonChunks(whole) : csvOf(gathered)) process.stdout.write(text);
  else if (flags.save === undefined && isSweep) printRows(tables.sweepRows(points));
  else if (flags.save === undefined) printResult(points[0].result);
  if (isSweep) printTrouble(gathered);
  else printWarnings(listAt(whole, 'warnings'));
  if (meta.otherVersions)
    console.error(
      `The results come from the releases ${[meta.version, meta.otherVersions].flat().join(', ')}.`,
    );
  if (flags.save !== undefined) save(flags.save, whole, gathered, isSweep);
  if (flags.plot !== undefined) await draw(flags.plot, whole, meta, flags);
  if (failed.length + missing.length > 0) process.exitCode = 1;
}
