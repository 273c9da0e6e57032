import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { recursiveProjection } from 'resolvent';
import { NODES, ROWS, reactor, startOf } from '../../test/timestepper/reactor.js';

const rows = Object.values(ROWS);
const problems = () => rows.map((row) => ({ Da: row.Da, start: Array.from(startOf(row)) }));
const total = (answer) => answer.reduce((sum, { calls }) => sum + calls, 0);
const counts = (answer) => `${answer.map(({ calls }) => calls).join(', ')} (${total(answer)})`;

const checkStates = (answer) =>
  answer.forEach(({ outlet }, j) => assert.ok(Math.abs(outlet - rows[j].outlet) < 1e-5));

/** The figure is the number of calls. The times compare two simulators, not the solvers. */
function reactorCase(name, method, most, target, peer) {
  return {
    name,
    target,
    repeats: 1,
    prepare: (folder) => writeFileSync(join(folder, 'rows.json'), JSON.stringify(problems())),
    setup: problems,
    async run(list) {
      const answer = [];
      for (const { Da, start } of list) {
        const { state, stats } = await recursiveProjection(reactor(Da), {
          start,
          method,
          tolerance: 1e-8,
        });
        answer.push({
          outlet: state[NODES - 1],
          calls: stats.solveCalls,
          check: stats.stabilityCalls,
        });
      }
      return answer;
    },
    peer,
    check(answer, other) {
      checkStates(answer);
      assert.ok(answer.every(({ calls }) => calls <= most));
      if (other) assert.ok(total(answer) < total(other));
    },
    note: (answer, other) =>
      `calls ${counts(answer)}, and ${answer.map(({ check }) => check).join(', ')} for stability` +
      (other ? `; SciPy ${counts(other)}. Compare calls, not times` : ''),
  };
}

/** ∂u/∂t = (c − 1)·u − u³ + 0.1 entry by entry, where three entries are slow and one of them unstable. */
function large(size) {
  const gain = (i) => [1.5, 0.9, 0.7][i] ?? -20 - (10 * i) / size;
  const step = (u) => {
    for (let i = 0; i < size; i++) {
      const rate = gain(i) - 1;
      let value = u[i];
      for (let count = 0; count < 10; count++)
        value += 0.02 * (rate * value - value * value * value + 0.1);
      u[i] = value;
    }
    return u;
  };
  return { step, horizon: 0.2, scheme: 'forward-euler', steps: 10 };
}

const size = Number(process.env.BENCH_UNKNOWNS ?? 1e6);

export default [
  reactorCase(
    'Reactor states A–E by Recursive Projection',
    'rpm',
    40,
    'at most 40 calls each, and fewer than SciPy in all',
    {
      name: 'SciPy newton_krylov',
      module: 'timestepper_peers',
      function: 'newton_krylov',
      check: checkStates,
    },
  ),
  reactorCase(
    'Reactor states A–E by Anderson acceleration',
    'anderson',
    20,
    'at most 20 calls each',
  ),
  {
    name: `A steady state and its stability at ${size.toLocaleString('en')} unknowns`,
    repeats: 1,
    async run() {
      const start = new Float64Array(size);
      start.set([-0.2, 0.4, 0.3]);
      const { state, values, unstable, stats } = await recursiveProjection(large(size), {
        start,
        k: 3,
      });
      return { first: state[0], value: values[0].re, unstable, ...stats };
    },
    check({ first, value, unstable }) {
      assert.ok(Math.abs(0.5 * first - first ** 3 + 0.1) < 1e-7);
      assert.ok(Math.abs(value - (0.5 - 3 * first ** 2)) < 1e-4);
      assert.equal(unstable, 1);
    },
    note: ({ calls, basisSize, seconds, simulatorSeconds }) =>
      `${calls} calls, a basis of ${basisSize}; ${Math.round(100 * (1 - simulatorSeconds / seconds))}% of the time is outside a simulator of ten explicit steps`,
  },
];
