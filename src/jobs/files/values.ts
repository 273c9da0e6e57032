// What text stands for in a job file: a complex number, a matrix, a module or an earlier result.
import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import * as complex from '../../core/complex.js';
import { ResolventError } from '../../core/errors.js';
import { isRecord } from '../../core/options.js';
import type { AnyMatrix } from '../../core/sparse-matrix.js';
import type { Scalar } from '../../core/types.js';
import { formatError } from '../../io/files.js';
import { fromJsonValue } from '../../io/json.js';
import { readMatrix } from '../../io/matrix-files.js';
import { isModulePath } from '../modules.js';
import { type Path, readText } from './source.js';

const MATRIX_FILE = /\.(mtx|mm|npy|npz|csv|tsv|txt|dat)(\.gz)?$/i;
const RESULT_FILE = /^(.*\.json)(?:#(.*))?$/i;
/** Under these keys, text is a name or goes to another program. */
const VERBATIM =
  /^(command|cwd|inputFile|outputFile|checkpoint|export|free|unknowns|variable|eigenvalue)$/;
/** Elsewhere a bare `i` or `j` may be the name of something. */
const POINT_KEYS = /^(sigma|near|center|at|shift)$/;
const MATRIX_KEYS = /^([A-Z]\d*|matrix|coefficients|basis|derivative|preconditioner)$/;
/** Here any text is a file, whatever its name. Deeper down, `A` may be the name of an unknown. */
const MATRIX_PLACE = /^((problem\.|options\.)?[AB]|A\.[AB]|.*(\.\d+|^A)\.matrix)$/;

interface FileReference {
  kind: 'matrix' | 'module' | 'result' | 'argument';
  file: string;
  /** Within a result, the fields that lead to the value. */
  pointer?: string;
}

const lastKey = (path: Path) => String(path.findLast((step) => typeof step === 'string'));

/** A job that was written on Windows has backslashes in its paths. */
function locate(folder: string, name: string): string {
  const file = resolve(folder, name);
  return existsSync(file) ? file : resolve(folder, name.replaceAll('\\', '/'));
}

export const isFile = (file: string) => existsSync(file) && statSync(file).isFile();

/** The file that the text at `path` names, if it names one. */
export function referenceAt(text: string, path: Path, folder: string): FileReference | undefined {
  const key = lastKey(path);
  if (key === 'command') {
    const file = resolve(folder, text);
    return isFile(file) ? { kind: 'argument', file } : undefined;
  }
  if (VERBATIM.test(key) || path.includes('env')) return undefined;
  if (isModulePath(text)) return { kind: 'module', file: locate(folder, text) };
  const [, result, pointer] = RESULT_FILE.exec(text) ?? [];
  if (result) return { kind: 'result', file: locate(folder, result), pointer };
  return MATRIX_FILE.test(text) || MATRIX_PLACE.test(path.join('.'))
    ? { kind: 'matrix', file: locate(folder, text) }
    : undefined;
}

/** Text is a number if it has an imaginary part, or stands where nothing but a number can. */
function numberAt(text: string, path: Path): Scalar | undefined {
  const key = lastKey(path);
  if (VERBATIM.test(key) || path.includes('env') || text.includes('*')) return undefined;
  const isEntry = typeof path.at(-2) === 'number' && typeof path.at(-1) === 'number';
  if (!/\d[ij]\)?\s*$/.test(text) && !isEntry && !POINT_KEYS.test(key)) return undefined;
  try {
    const value = complex.parse(text.replaceAll('−', '-'));
    return /[ij]/i.test(text) ? value : value.re;
  } catch {
    return undefined;
  }
}

/** A copy in which each text is replaced. */
export function mapText(
  value: unknown,
  path: Path,
  map: (text: string, path: Path) => unknown,
): unknown {
  if (typeof value === 'string') return map(value, path);
  if (Array.isArray(value))
    return value.map((entry, j) =>
      typeof entry === 'number' ? entry : mapText(entry, [...path, j], map),
    );
  if (!isRecord(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, entry]) => [key, mapText(entry, [...path, key], map)]),
  );
}

export const withNumbers = (value: unknown, path: Path): unknown =>
  mapText(value, path, (text, at) => numberAt(text, at) ?? text);

function readResult({ file, pointer = '' }: FileReference): unknown {
  const text = readText(file);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw formatError(file, `this is not JSON (${(error as Error).message}).`);
  }
  for (const step of pointer.split('/').filter(Boolean)) {
    if (!Object.hasOwn(Object(value), step))
      throw new ResolventError('INVALID_ARGUMENT', `${file} holds nothing at ${pointer}.`);
    value = Object(value)[step];
  }
  try {
    return fromJsonValue(value);
  } catch (error) {
    throw formatError(file, `this is not the result of a solver (${(error as Error).message}).`);
  }
}

/** One row or column is a list of numbers, unless its key calls for a matrix. */
function shapedFor(key: string, matrix: AnyMatrix): unknown {
  if (MATRIX_KEYS.test(key) || key === 'problem') return matrix;
  if (matrix.rows === 1 || matrix.cols === 1) return matrix.toArray().flat();
  return key === 'vertices' ? matrix.toArray() : matrix;
}

/** Reads the values of one job. The matrices of the last point are kept for the next. */
export class ValueReader {
  readonly #folder: string;
  #kept = new Map<string, AnyMatrix>();
  #used = new Map<string, AnyMatrix>();

  constructor(folder: string) {
    this.#folder = folder;
  }

  nextPoint(): void {
    [this.#kept, this.#used] = [this.#used, new Map()];
  }

  read(value: unknown, path: Path): unknown {
    return mapText(value, path, (text, at) => {
      const reference = referenceAt(text, at, this.#folder);
      if (!reference) return numberAt(text, at) ?? text;
      const { kind, file } = reference;
      if (kind === 'argument') return text;
      if (kind === 'module') return at.at(-1) === 'module' ? file : { module: file };
      if (kind === 'result') return readResult(reference);
      const matrix = this.#used.get(file) ?? this.#kept.get(file) ?? readMatrix(file);
      this.#used.set(file, matrix);
      return shapedFor(lastKey(at), matrix);
    });
  }
}
