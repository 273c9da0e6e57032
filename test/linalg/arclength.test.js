import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { test } from 'vitest';
import { Matrix, SparseMatrix } from 'resolvent';
import { JacobianCorrector, awaited, followBranch } from '#internal';
import { iterateSync, runAsync, runSync } from '#internal';
import { SEEDED, assertAllClose, assertClose, assertFails } from '../support.js';
import { temporaryFolder, warningCodes } from '../support.js';

/** The curve f(u, p) = 0, where `f` returns its value and both derivatives. */
function scalarCurve(f, { sparse = false, extra = () => ({}) } = {}) {
  const corrector = new JacobianCorrector({
    residual: ([u, p]) => Float64Array.of(f(u, p)[0]),
    jacobian: ([u, p]) => ({
      matrix: (sparse ? SparseMatrix : Matrix).diagonal([f(u, p)[1]]),
      column: Float64Array.of(f(u, p)[2]),
    }),
  });
  return {
    correct: (guess, row, from) => corrector.correct(guess, row, from),
    analyse: ({ x: [u, p], residual }) => ({
      point: { u, p, residual },
      growth: [f(u, p)[1]],
      ...extra(u, p),
    }),
    classify: ({ test, analysis }) => ({ ...analysis.point, type: test }),
  };
}
const at = (...x) => ({ x: Float64Array.from(x), context: undefined });
const follow = (...args) => runSync(followBranch(...args));
const circle = (u, p) => [u * u + p * p - 1, 2 * u, 2 * p];
const cubic = (u, p) => [p + u - u ** 3, 1 - 3 * u * u, 1];
const types = (branch) => branch.special.map(({ type }) => type);
const ascends = (values) => values.every((value, i) => i === 0 || value > values[i - 1]);

for (const sparse of [false, true]) {
  test(`an S-curve has two folds, exact ends and each included value (sparse: ${sparse})`, () => {
    const branch = follow(scalarCurve(cubic, { sparse }), at(1.2, 0.5), {
      range: [-2, 2],
      include: [0.1, 0.3849],
    });
    assert.deepEqual(types(branch), ['fold', 'fold']);
    const fold = 2 / Math.sqrt(27);
    assertAllClose(
      branch.special.map(({ p }) => p),
      [fold, -fold],
      1e-12,
    );
    assert.deepEqual([branch.points[0].p, branch.points.at(-1).p], [-2, 2]);
    for (const value of [0.1, 0.3849]) {
      assert.equal(branch.points.filter(({ p }) => p === value).length, 3);
    }
    assert.ok(ascends(branch.points.map(({ u }) => u)));
    for (const { u, after } of branch.special) {
      assert.ok(ascends([branch.points[after].u, u, branch.points[after + 1].u]));
    }
    assert.deepEqual(branch.warnings, []);
  });
}

test('a circle closes after one turn from any start', () => {
  const closes = (angle) => {
    const start = at(Math.cos(angle), Math.sin(angle));
    const branch = follow(scalarCurve(circle), start, { range: [-2, 2], include: [start.x[1]] });
    assert.ok(branch.closed);
    assert.deepEqual(types(branch), ['fold', 'fold']);
    assert.equal(branch.points.filter(({ p }) => p === start.x[1]).length, 2);
  };
  fc.assert(fc.property(fc.double({ min: -1.5, max: 1.5, noNaN: true }), closes), SEEDED);
  const fromFold = follow(scalarCurve(circle), at(0, 1), { range: [-2, 2] });
  assert.ok(fromFold.closed);
  assert.deepEqual(types(fromFold), ['fold', 'fold']);
});

test('tests and growth rates are located, a pair once, and a narrow window is seen', () => {
  const extra = (u, p) => {
    const rate = 1e-4 - (p - 0.53) ** 2;
    return { tests: { mark: u - 0.25 }, growth: [rate, rate, -1] };
  };
  const line = scalarCurve((u, p) => [u - p, 1, -1], { extra });
  const branch = follow(line, at(0, 0), { range: [0, 1] });
  assert.deepEqual(types(branch), ['mark', 'stability', 'stability']);
  assertAllClose(
    branch.special.map(({ p }) => p),
    [0.25, 0.52, 0.54],
    1e-9,
  );
});

test('a stalled branch says why and keeps its points', () => {
  const broken = (u, p) => (p > 0.5 ? [NaN, NaN, NaN] : [u - p, 1, -1]);
  const branch = follow(scalarCurve(broken), at(0, 0), { range: [0, 1] });
  assert.deepEqual(warningCodes(branch), ['BRANCH_STALLED']);
  assert.match(branch.ends[1].message, /not finite/);
  assertClose(branch.points.at(-1).p, 0.5, 1e-6);
  assertFails(() => follow(scalarCurve(circle), at(1, 1.5), { range: [0, 2] }), 'NO_CONVERGENCE');
  assertFails(() => follow(scalarCurve(circle), at(1, 0), { range: [1, 2] }), 'INVALID_ARGUMENT');
});

test('a singular start leaves along its tangent', () => {
  const pitchfork = (u, p) => [p * u - u ** 3, p - 3 * u * u, u];
  const start = { ...at(0, 0), tangent: Float64Array.of(1, 0), singular: true };
  const { points, special } = follow(scalarCurve(pitchfork), start, { range: [-1, 4] });
  assertAllClose([points[0].u, points.at(-1).u], [-2, 2]);
  assert.deepEqual(special, []);
});

test('the length of the vector and the inner product may change between steps', () => {
  // Every entry but the last is a copy of u.
  const scalar = scalarCurve(circle);
  const spread = ([u, p], copies) => Float64Array.of(...Array(copies).fill(u), p);
  const ends = (v) => Float64Array.of(v[0], v.at(-1));
  const resized = (node, context) => {
    const [x, tangent] = [node.x, node.tangent].map((v) => spread(ends(v), context));
    return { ...node, x, tangent, context };
  };
  const curve = {
    ...scalar,
    correct(guess, row, from) {
      const node = scalar.correct(
        ends(guess),
        Float64Array.of(row[0] * from.context, row.at(-1)),
        from,
      );
      return node.failure ? node : resized(node, from.context);
    },
    weigh: (v, copies) => v.map((entry, i) => (i < copies ? entry / copies : entry)),
    analyse: (node) => scalar.analyse({ ...node, x: ends(node.x) }),
    adapt: (node) => resized(node, (node.context % 5) + 1),
    signature: ({ x }) => ends(x),
  };
  const branch = follow(curve, { ...at(1, 0), context: 1 }, { range: [-2, 2] });
  assert.ok(branch.closed);
  assertAllClose(
    branch.special.map(({ p }) => p),
    [1, -1],
  );
});

test('a corrector that waits gives the same branch', async () => {
  const curve = scalarCurve(cubic);
  const waiting = {
    ...curve,
    correct: (...args) => awaited(Promise.resolve(curve.correct(...args))),
  };
  const settings = { range: [-1, 1] };
  const branch = await runAsync(followBranch(waiting, at(0, 0), settings));
  assert.deepEqual(branch, follow(curve, at(0, 0), settings));
});

test('a checkpoint resumes to the same branch, and a wrong one is refused', () => {
  const checkpoint = join(temporaryFolder(), 'branch.checkpoint');
  const [curve, settings] = [scalarCurve(cubic), { range: [-1, 1], checkpoint }];
  let count = 0;
  for (const { kind } of iterateSync(followBranch(curve, at(0, 0), settings))) {
    if (kind === 'point' && ++count === 9) break;
  }
  const resumed = follow(curve, at(0, 0), settings);
  const whole = follow(curve, at(0, 0), { range: [-1, 1] });
  assert.deepEqual(resumed, { ...whole, stats: { ...whole.stats, resumedPoints: 9 } });
  assertFails(() => follow(curve, at(0, 0), { ...settings, identity: 1 }), 'PROBLEM_CHANGED');
  const bytes = readFileSync(checkpoint);
  for (const damaged of [
    bytes.subarray(0, -3),
    'text',
    `${bytes}`.replace('"version":1', '"version":2'),
  ]) {
    writeFileSync(checkpoint, damaged);
    assertFails(() => follow(curve, at(0, 0), settings), 'FILE_FORMAT');
  }
});
