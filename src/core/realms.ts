// Tests of type that hold across realms. Under Jest, and in any `vm` context, the values that Node
// itself makes are not instances of the classes that this code sees.
import { types } from 'node:util';

export const isFloat64Array = (value: unknown): value is Float64Array =>
  value instanceof Float64Array || types.isFloat64Array(value);

export const isInt32Array = (value: unknown): value is Int32Array => types.isInt32Array(value);

export const isPromise = (value: unknown): value is Promise<unknown> =>
  value instanceof Promise || types.isPromise(value);

export const isError = (value: unknown): value is Error =>
  value instanceof Error || types.isNativeError(value);
