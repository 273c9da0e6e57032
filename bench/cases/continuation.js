import assert from 'node:assert/strict';
import { continueCycle, continueEquilibrium } from 'resolvent';

const ROSSLER = {
  equations: ["x' = -y - z", "y' = x + a*y", "z' = 2 + z*(x - 4)"],
  parameters: { a: 0.05 },
};
const BRANCH = { free: 'a', range: [0, 0.6] };

const hopf = () => continueEquilibrium(ROSSLER, { ...BRANCH, start: [0, -0.5, 0.5] }).special[0];

/** The step takes 100 cycles past the first period doubling, about as far as the peer's. */
function cycles(from, intervals) {
  const steps = { step: 0.0053, maxStep: 0.0053, maxPoints: 100 };
  const { points, special } = continueCycle(ROSSLER, {
    ...BRANCH,
    ...steps,
    from,
    intervals,
    degree: 4,
    tolerance: 1e-8,
  });
  return {
    count: points.length,
    doubling: special[0].parameters.a,
    last: points.at(-1).parameters.a,
  };
}

function check({ count, doubling }) {
  assert.equal(count, 100);
  assert.ok(Math.abs(doubling - 0.3348566) < 1e-5, `the period doubles at ${doubling}`);
}

export default [
  {
    name: '100 Rössler cycles with multipliers, 50 intervals',
    target: '0.5',
    repeats: 9,
    setup: hopf,
    run: (from) => cycles(from, 50),
    peer: { name: 'AUTO', module: 'continuation_peers', function: 'rossler' },
    check,
  },
  {
    name: 'Rössler cycles, cost from 50 to 500 intervals',
    target: 'linear',
    repeats: 3,
    setup: hopf,
    run: (from) =>
      [50, 100, 200, 500].map((intervals) => {
        const began = performance.now();
        return {
          ...cycles(from, intervals),
          intervals,
          seconds: (performance.now() - began) / 1000,
        };
      }),
    check: (runs) => runs.forEach(check),
    note: (runs) =>
      `µs per cycle and interval: ${runs.map(({ intervals, seconds }) => `${Math.round((1e4 * seconds) / intervals)} at ${intervals}`).join(', ')}`,
  },
];
