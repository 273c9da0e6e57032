// Carries problems and results between threads. A structured clone alone would strip matrices of
// their class, and refuse eigenfunctions.
import { ConvergenceError, ParseError, ResolventError } from '../../core/errors.js';
import { asMatrix } from '../../core/matrix-input.js';
import { Matrix } from '../../core/matrix.js';
import { isRecord } from '../../core/options.js';
import { isError } from '../../core/realms.js';
import { SparseMatrix } from '../../core/sparse-matrix.js';
import { type ChebyshevFunction, solutionOf } from '../../spectral/chebyshev-function.js';
import { SimulatorError } from '../../timestepper/simulator/error.js';
import { type FunctionData, dataOf, functionOf } from './functions.js';

const KIND = '$resolvent';
const MAX_DEPTH = 64;

export interface Parcel {
  value: unknown;
  /** Copies that belong to the parcel, and so may be moved to the other thread. */
  buffers: ArrayBuffer[];
}

/** Says what stands in for a function that is not data. */
export type OnClosure = (closure: object, path: string) => unknown;

const mapValues = (record: object, map: (entry: unknown, key: string) => unknown) =>
  Object.fromEntries(Object.entries(record).map(([key, entry]) => [key, map(entry, key)]));

const isForeignMatrix = (value: object) =>
  'get' in value &&
  typeof value.get === 'function' &&
  ('_size' in value || 'shape' in value || 'columns' in value);

/** A snapshot of the value, which later changes to the value do not touch. */
export function pack(root: unknown, name: string, onClosure: OnClosure): Parcel {
  const buffers: ArrayBuffer[] = [];
  const copies = new Map<object, unknown>();

  function copyOf(view: Float64Array): unknown {
    if (!copies.has(view)) {
      const copy = Buffer.isBuffer(view) ? Uint8Array.from(view) : view.slice();
      buffers.push(copy.buffer);
      copies.set(view, copy);
    }
    return copies.get(view);
  }

  function visit(value: unknown, path: string, depth: number): unknown {
    if (value === null || (typeof value !== 'object' && typeof value !== 'function')) return value;
    if (depth > MAX_DEPTH)
      throw new ResolventError('INVALID_ARGUMENT', `${name} contains itself, or nests too deeply.`);
    const fields = (record: object) =>
      mapValues(record, (entry, key) => visit(entry, `${path}.${key}`, depth + 1));
    if (typeof value === 'function') {
      if ('pieces' in value)
        return { [KIND]: 'chebyshev', ...fields(dataOf(value as ChebyshevFunction)) };
      if ('components' in value)
        return { [KIND]: 'system', ...fields({ components: value.components }) };
      return visit(onClosure(value, path), path, depth + 1);
    }
    if (ArrayBuffer.isView(value)) return 'slice' in value ? copyOf(value as Float64Array) : value;
    if (Array.isArray(value))
      return value.map((entry, j) =>
        typeof entry === 'number' ? entry : visit(entry, `${path}[${j}]`, depth + 1),
      );
    if (value instanceof URL) return value.href;
    if (value instanceof Matrix || value instanceof SparseMatrix)
      return { [KIND]: value instanceof Matrix ? 'dense' : 'sparse', ...fields(value) };
    if (isForeignMatrix(value)) return visit(asMatrix(value, path), path, depth);
    if (KIND in value)
      throw new ResolventError('UNKNOWN_OPTION', `${path} has no field "${KIND}".`);
    // The methods of a class would be lost without a word.
    for (const method of ['apply', 'step', 'f', 'solve'])
      if (!Object.hasOwn(value, method) && typeof Reflect.get(value, method) === 'function')
        return visit(onClosure(value, `${path}.${method}`), path, depth + 1);
    return fields(value);
  }

  return { value: visit(root, name, 0), buffers };
}

export function unpack(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(unpack);
  if (!isRecord(value)) return value;
  if (value[KIND] === 'chebyshev') return functionOf(value as unknown as FunctionData);
  if (value[KIND] === 'system') {
    const components = unpack(value.components) as Record<string, ChebyshevFunction>;
    return solutionOf(Object.keys(components), Object.values(components));
  }
  if (value[KIND] === 'dense') {
    const { rows, cols, field, data } = value as unknown as Matrix;
    return new Matrix(rows, cols, field, data);
  }
  if (value[KIND] === 'sparse') {
    const { rows, cols, field, columnStart, rowIndex, values } = value as unknown as SparseMatrix;
    return new SparseMatrix(rows, cols, field, columnStart, rowIndex, values);
  }
  return mapValues(value, unpack);
}

const ERROR_CLASSES = {
  ConvergenceError,
  ParseError,
  SimulatorError,
  ResolventError,
  RangeError,
  ReferenceError,
  SyntaxError,
  TypeError,
  Error,
};

/** An error as data, with its own fields such as `code` and `partial`. */
export function errorData(thrown: unknown): Record<string, unknown> {
  const error = isError(thrown) ? thrown : new Error(String(thrown));
  const [kind] = Object.entries(ERROR_CLASSES).find(([, type]) => error instanceof type) ?? [];
  const { name, message, stack } = error;
  return { kind, message, stack, fields: { ...error, name } };
}

export function errorFrom({ kind, message, stack, fields }: Record<string, unknown>): Error {
  const error = new Error(String(message));
  Object.setPrototypeOf(error, ERROR_CLASSES[kind as keyof typeof ERROR_CLASSES].prototype);
  return Object.assign(error, fields, { stack });
}
