// METIS installs handlers for SIGTERM and SIGABRT while it orders a matrix.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { SparseMatrix, cholesky, lu } from 'resolvent';
import * as later from 'resolvent/async';

const m = 30;
const [i, j, values] = [[], [], []];
const put = (...entry) => [i, j, values].forEach((list, part) => list.push(entry[part]));
for (let p = 0; p < m ** 3; p++) {
  put(p, p, 6);
  for (const step of [1, m, m * m].filter((step) => Math.floor(p / step) % m > 0)) {
    put(p, p - step, -1);
    put(p - step, p, -1);
  }
}
const A = SparseMatrix.fromTriplets({ rows: m ** 3, cols: m ** 3, i, j, values });
const line = Array.from({ length: m }, (_, k) => 2 - 2 * Math.cos(((k + 1) * Math.PI) / (m + 1)));
const logs = line.flatMap((x) => line.flatMap((y) => line.map((z) => Math.log(x + y + z))));
const logDeterminant = logs.reduce((a, b) => a + b);

let received = 0;
process.on('SIGTERM', () => received++);
const sender = spawn('sh', ['-c', `while kill -TERM ${process.pid}; do sleep 0.005; done`]);
await once(process, 'SIGTERM');
for (const factor of [cholesky, lu])
  assert.ok(Math.abs(factor(A).logDeterminant().re / logDeterminant - 1) < 1e-12);
const lowest = await later.eigsh(A, { k: 1, sigma: 0 });
assert.ok(Math.abs(lowest.values[0] - 3 * line[0]) < 1e-12);
// The handler is still the program's own, and not one that lasts for one signal.
for (const goal = received + 3; received < goal;) await once(process, 'SIGTERM');
sender.kill('SIGKILL');
await once(sender, 'exit');
