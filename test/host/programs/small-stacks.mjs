// OpenBLAS's threaded LU needs more stack than a worker thread has.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { Worker, isMainThread } from 'node:worker_threads';
import { Matrix, multiply, scale, setThreads, solve } from 'resolvent';
import * as later from 'resolvent/async';

const matrix = (n) => Matrix.fromFunction(n, n, (i, j) => (i === j ? n : 0) + Math.sin(i * j + 1));

async function check(solver) {
  for (const A of [matrix(300), matrix(900), scale(matrix(400), { re: 1, im: 1 })]) {
    const X = Matrix.fromFunction(A.rows, 1, (i) => i + 1, A.field);
    const { data } = await solver(A, multiply(A, X));
    assert.ok(data.every((entry, i) => Math.abs(entry - X.data[i]) < 1e-9));
  }
}

/** Calls `work` with as little of the stack left as it can do with. */
function deepest(work) {
  try {
    return deepest(work);
  } catch {
    return work();
  }
}

setThreads(2);
if (isMainThread) {
  await check(later.solve);
  assert.ok(Math.abs((await later.condition(matrix(400))) - 3.0386) < 1e-4);
  for (const stackSizeMb of [4, 0.5]) {
    const worker = new Worker(new URL(import.meta.url), { resourceLimits: { stackSizeMb } });
    assert.deepEqual(await once(worker, 'exit'), [0]);
  }
} else {
  await check(solve);
  await check((A, B) => deepest(() => solve(A, B)));
}
