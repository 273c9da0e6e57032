// Computations written once, as generators, and run either synchronously or with promises.
import { ResolventError } from '../../core/errors.js';
import { isPromise } from '../../core/realms.js';

/** A computation that yields each promise that it has to wait for. */
export type Steps<T> = Generator<Promise<unknown>, T, unknown>;

/** A value, or a computation of one. A synchronous problem simply returns the value. */
export type Eventually<T> = T | Steps<T>;

/** `yield* awaited(promise)` is `await promise`. */
export function* awaited<T>(value: T | Promise<T>): Steps<T> {
  return isPromise(value) ? ((yield value) as T) : value;
}

const isSteps = <T>(value: Eventually<T>): value is Steps<T> =>
  Object.prototype.toString.call(value) === '[object Generator]';

export function* settled<T>(value: Eventually<T>): Steps<T> {
  return isSteps(value) ? yield* value : value;
}

/** A computation that also yields updates on its way. */
export type Stream<Update, T> = Generator<Promise<unknown> | Update, T, unknown>;

/** The updates of a computation that never waits. The iterator returns its result. */
export function* iterateSync<Update, T>(stream: Stream<Update, T>): Generator<Update, T, void> {
  try {
    for (let next = stream.next(); ; next = stream.next()) {
      if (next.done) return next.value;
      if (isPromise(next.value)) {
        throw new ResolventError('INVALID_ARGUMENT', 'A synchronous solver was given a promise.');
      }
      yield next.value;
    }
  } finally {
    stream.return(undefined as T);
  }
}

export function runSync<T>(stream: Stream<unknown, T>): T {
  const updates = iterateSync(stream);
  for (;;) {
    const next = updates.next();
    if (next.done) return next.value;
  }
}

/** The updates of any computation. A rejected promise is thrown where it was yielded. */
export async function* iterateAsync<Update, T>(
  stream: Stream<Update, T>,
): AsyncGenerator<Update, T, void> {
  try {
    let next = stream.next();
    while (!next.done) {
      if (isPromise(next.value)) {
        next = await next.value.then(
          (value) => stream.next(value),
          (error) => stream.throw(error),
        );
      } else {
        yield next.value;
        next = stream.next();
      }
    }
    return next.value;
  } finally {
    stream.return(undefined as T);
  }
}

export async function runAsync<T>(stream: Stream<unknown, T>): Promise<T> {
  const updates = iterateAsync(stream);
  for (;;) {
    const next = await updates.next();
    if (next.done) return next.value;
  }
}
