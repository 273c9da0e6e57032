import assert from 'node:assert/strict';
import { test } from 'vitest';
import { Matrix, complex, eig, lu, recursiveProjection, scale, subtract } from 'resolvent';
import { assertAllClose, assertClose, assertVerified, warningCodes } from '../support.js';
import { NODES, ROWS, SIZE, directSpectrum, directState, jacobian } from './reactor.js';
import { rate, reactor, startOf } from './reactor.js';

test('the mesh reproduces the stiff end of the published spectrum', () => {
  const spectrum = directSpectrum(0.05, directState(0.05));
  for (const value of [
    -4804.709, -4804.142, -4769.994, -4246.621, -3981.698, -3981.132, -3696.557,
  ]) {
    assert.ok(
      spectrum.some((z) => complex.distance(z, value) < 0.002),
      `${value}`,
    );
  }
});

for (const [name, row] of Object.entries(ROWS)) {
  test(`state ${name} and its eigenvalues, within the budget of calls`, async () => {
    const options = { start: startOf(row), tolerance: 1e-8 };
    const result = await recursiveProjection(reactor(row.Da), { ...options, k: 2 });
    assertClose(result.state[NODES - 1], row.outlet, 1e-5);
    assertAllClose(result.values, row.values, 1e-5, 10);
    assert.equal(result.unstable, row.unstable);
    assertVerified(result, 1e-5);
    assert.ok(result.stats.solveCalls <= 40);
    if (name === 'B') assertAllClose(result.multipliers, [0.9785, 0.86553], 1e-5);
    const fast = await recursiveProjection(reactor(row.Da), {
      ...options,
      k: 0,
      method: 'anderson',
    });
    assertAllClose(fast.state, [...result.state], 1e-5);
    assert.ok(fast.stats.calls <= 20);
  });
}

test('the modes of an unstable integrator are flagged, and its steady state is still found', async () => {
  const start = directState(0.089);
  const stepper = reactor(0.09, 1, 5e-4);
  const { values, vectors } = eig(jacobian((x) => stepper.step(x, { Da: 0.089 }), start));
  const slow = values.flatMap((z, j) => (complex.abs(z) > 0.9 ? [j] : []));
  assert.equal(slow.length, 32);
  for (const basis of [vectors.selectColumns(slow), undefined]) {
    const result = await recursiveProjection(stepper, { start, basis, k: 12, tolerance: 1e-11 });
    assertClose(result.state[NODES - 1], ROWS.A.outlet, 1e-5);
    assert.equal(result.unstable, 10);
    assertClose(result.multipliers[0], -1.402, 1e-3);
    assert.deepEqual(result.spurious, [...Array(10).fill(true), false, false]);
    assertAllClose(result.values.slice(10), ROWS.A.values, 1e-3);
    assert.deepEqual(warningCodes(result), ['SPURIOUS_MODES']);
  }
  // Two steps make the multipliers positive. Roughness, or a finer step, still tells.
  for (const refined of [undefined, reactor(0.09, 4, 2.5e-4).step]) {
    const result = await recursiveProjection(
      { ...reactor(0.09, 2, 5e-4), refined },
      { start, k: 12 },
    );
    assert.deepEqual(result.spurious, [...Array(10).fill(true), false, false]);
    assertClose(result.values[0], -4804.7, 1e-3);
  }
});

test('the inlet gradients as algebraic unknowns give the same state', async () => {
  const constraints = (x) => [x[SIZE] - 5 * x[0], x[SIZE + 1] - 5 * x[NODES]];
  const restore = (x) => x.with(SIZE, 5 * x[0]).with(SIZE + 1, 5 * x[NODES]);
  const start = Float64Array.of(...startOf(ROWS.C), 0, 0);
  const f = (x) => rate(x, 0.115, undefined, x[SIZE], x[SIZE + 1]);
  const slope = jacobian((x) => rate(x, 0.115), start.slice(0, SIZE));
  const chord = lu(subtract(Matrix.identity(SIZE), scale(slope, 0.01)));
  const step = (x) => {
    assertAllClose(constraints(x), [0, 0], 1e-12);
    for (let count = 0; count < 10; count++) {
      const old = x;
      for (let iteration = 0; iteration < 8; iteration++) {
        const change = chord.solve(f(x).map((entry, i) => old[i] + 0.01 * entry - x[i]));
        x = restore(x.map((entry, i) => entry + (change[i] ?? 0)));
      }
    }
    return x;
  };
  const common = {
    step,
    horizon: 0.1,
    scheme: 'backward-euler',
    steps: 10,
    algebraic: [SIZE, SIZE + 1],
  };
  for (const means of [{ restore }, { constraints }]) {
    const result = await recursiveProjection({ ...common, ...means }, { start, k: 2 });
    assertClose(result.state[NODES - 1], ROWS.C.outlet, 1e-5);
    assertAllClose(constraints(result.state), [0, 0], 1e-12);
    assertAllClose(result.multipliers, [1.178741, 0.884425], 1e-5);
    assertAllClose(result.values, ROWS.C.values, 1e-5, 10);
  }
});
