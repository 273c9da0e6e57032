import assert from 'node:assert/strict';
import fc from 'fast-check';
import { test } from 'vitest';
import { continueTimestepper, iterateTimestepper, recursiveProjection } from 'resolvent';
import { SEEDED, assertAllClose, assertClose, c, range, warningCodes } from '../support.js';
import {
  assertRejects,
  brusselator,
  diffusionRates,
  reactionDiffusion,
  rungeKutta,
} from './steppers.js';

const METHODS = ['rpm', 'anderson', 'newton-gmres'];
const FOCUS = [c(0.5, Math.sqrt(3.75)), c(0.5, -Math.sqrt(3.75))];
const types = ({ special }) => special.map(({ type }) => type);

test('every method finds an unstable focus, at any scale', async () => {
  const { step, ...rest } = brusselator(6);
  for (const [method, size] of METHODS.flatMap((m) => [1, 1e-9, 1e9].map((s) => [m, s]))) {
    const scaled = (x, p) =>
      step(
        x.map((v) => v / size),
        p,
      ).map((v) => v * size);
    const result = await recursiveProjection(
      { ...rest, step: scaled, scheme: 'rk4', steps: 20 },
      { start: [2.2 * size, 2.8 * size], method },
    );
    assertAllClose(result.state, [2 * size, 3 * size], 1e-8, size);
    assertAllClose(result.values, FOCUS, 1e-5);
    assert.deepEqual([result.unstable, result.warnings], [2, []]);
  }
});

test('unknowns of very different sizes', async () => {
  const { step, ...rest } = brusselator(6);
  const sizes = [1e4, 1e-4];
  const scaled = (x, p) =>
    step(
      x.map((v, i) => v / sizes[i]),
      p,
    ).map((v, i) => v * sizes[i]);
  const start = [2.2e4, 2.8e-4];
  for (const scale of [sizes, undefined]) {
    const stepper = { ...rest, step: scaled, scale };
    const result = await recursiveProjection(stepper, { start });
    assertAllClose(result.state, [2e4, 3e-4], 1e-8, 0);
    assertAllClose(result.values, FOCUS, 1e-5);
    const { special } = await continueTimestepper(stepper, { start, free: 'b', range: [4, 6] });
    assertClose(special[0].parameters.b, 5, 1e-5);
  }
});

test('unstable modes that the iteration never excites are counted, with their multiplicity', async () => {
  const counts = async (copies, growth, seed) => {
    const factors = range(60).map((i) => (i < copies ? growth : 0.95 * 0.9 ** (i - copies)));
    const step = (x) => x.map((v, i) => factors[i] * v + (i < copies ? 0 : 1));
    const result = await recursiveProjection(
      { step, horizon: 1 },
      { start: new Float64Array(60), k: 1, seed },
    );
    assert.equal(result.unstable, copies);
    assertAllClose(result.multipliers, copies ? Array(copies).fill(growth) : [0.95], 1e-5);
  };
  const growth = fc.double({ min: 1.001, max: 3, noNaN: true });
  await fc.assert(fc.asyncProperty(fc.integer({ min: 0, max: 4 }), growth, fc.nat(), counts), {
    ...SEEDED,
    numRuns: 15,
  });
});

test('a zero state with many slow modes', async () => {
  const stepper = reactionDiffusion(60, (u) => 50 * Math.sin(u), {}, 10);
  const result = await recursiveProjection(stepper, {
    start: range(60).map((i) => 0.1 * Math.sin(i)),
    k: 3,
  });
  assertAllClose(result.state, Array(60).fill(0), 1e-8);
  assertAllClose(
    result.values,
    diffusionRates(60, 3).map((rate) => 50 - rate),
    1e-4,
  );
  assert.deepEqual([result.unstable, result.warnings], [2, []]);
});

test('a conserved quantity is kept, and its multiplier is not called unstable', async () => {
  const stepper = rungeKutta(([a, b]) => [b - a * a, a * a - b]);
  const result = await recursiveProjection(stepper, { start: [6, 0] });
  assertAllClose(result.state, [2, 4], 1e-5);
  assert.deepEqual([result.unstable, warningCodes(result)], [0, ['MARGINAL_STABILITY']]);
});

test('time stepping leads past a local minimum of the residual', async () => {
  const stepper = rungeKutta(([x]) => [0.5 + x - x ** 3]);
  for (const method of METHODS) {
    const {
      state: [x],
    } = await recursiveProjection(stepper, { start: [-0.7], method });
    assertClose(x ** 3 - x, 0.5, 1e-8);
  }
});

test('noise is measured or stated, and sets the difference step', async () => {
  const { step, ...rest } = brusselator(6);
  const rounded = (x, p) => step(x, p).map((v) => Number(v.toPrecision(7)));
  for (const [method, noise] of METHODS.flatMap((m) => [[m], [m, 3e-7]])) {
    const result = await recursiveProjection(
      { ...rest, step: rounded, noise },
      { start: [2.2, 2.8], method },
    );
    assertAllClose(result.state, [2, 3], 1e-5);
    assertAllClose(result.values, FOCUS, 2e-3);
    assert.ok(result.stats.noise > 2e-8 && result.stats.noise < 2e-6);
  }
});

test('calls run concurrently up to the limit, and all are counted', async () => {
  const { step, ...rest } = brusselator(6);
  for (const concurrency of [1, 2]) {
    let [running, most, calls] = [0, 0, 0];
    const slow = async (x, p) => {
      most = Math.max(most, ++running);
      await new Promise(setImmediate);
      running--;
      calls++;
      return step(x, p);
    };
    const { stats } = await recursiveProjection(
      { ...rest, step: slow },
      { start: [2.2, 2.8], concurrency },
    );
    assert.deepEqual([most, stats.calls], [concurrency, calls]);
  }
});

test('bad input and failures are coded errors', async () => {
  const run = (step, options, rest) =>
    recursiveProjection({ step, horizon: 1, ...rest }, { start: [1, 2], ...options });
  const drift = (x) => x.map((v) => v + 1);
  await assertRejects(
    run(() => [1]),
    'SIMULATOR_OUTPUT',
    /1 numbers for a state of 2/,
  );
  await assertRejects(
    run(() => undefined),
    'SIMULATOR_OUTPUT',
  );
  await assertRejects(
    run(() => assert.fail('broken')),
    'SIMULATOR_FAILED',
    /broken/,
  );
  await assertRejects(
    run(() => new Promise(() => {}), {}, { timeout: 0.02 }),
    'SIMULATOR_TIMEOUT',
  );
  await assertRejects(run(drift, { signal: AbortSignal.abort() }), 'ABORTED');
  await assertRejects(run(drift, { metod: 'rpm' }), 'UNKNOWN_OPTION', /"method"/);
  await assertRejects(run(drift, {}, { horizon: undefined }), 'INVALID_ARGUMENT', /horizon/);
  await assertRejects(run(drift, {}, { algebraic: [1] }), 'INVALID_ARGUMENT', /restore/);
  const { partial } = await assertRejects(run(drift, { maxIterations: 100 }), 'NO_CONVERGENCE');
  assertClose(partial.residual, Math.SQRT2, 1e-6);
  for (const failing of range(12, 1)) {
    let calls = 0;
    const flaky = (x) => x.map((v) => (calls++ >> 1 === failing ? NaN : Math.cos(v)));
    const { lastGoodState } = await assertRejects(run(flaky), 'SIMULATOR_NOT_FINITE', /NaN/);
    assert.ok(lastGoodState.every(Number.isFinite));
  }
});

for (const method of METHODS) {
  test(`a Hopf point and an S-curve by ${method}`, async () => {
    const hopf = await continueTimestepper(brusselator(4), {
      start: [2, 2.1],
      free: 'b',
      range: [3, 6],
      include: [4.5],
      method,
    });
    assert.deepEqual([types(hopf), hopf.warnings], [['hopf'], []]);
    assertAllClose([hopf.special[0].parameters.b, hopf.special[0].frequency], [5, 2], 1e-5);
    assertAllClose(
      hopf.points.find(({ parameters }) => parameters.b === 4.5).state,
      [2, 2.25],
      1e-8,
    );
    assert.deepEqual([hopf.points[0].unstable, hopf.points.at(-1).unstable], [0, 2]);
    const cubic = rungeKutta(([x], { p }) => [p + x - x ** 3], { p: 0 });
    const curve = await continueTimestepper(cubic, {
      start: [0],
      free: 'p',
      range: [-1, 1],
      method,
    });
    assert.deepEqual(types(curve), ['fold', 'fold']);
    assertAllClose(
      curve.special.map(({ parameters }) => parameters.p),
      [-2, 2].map((v) => v / Math.sqrt(27)),
      1e-8,
    );
  });
}

test('branch points of a zero state, and the fold of the Bratu problem', async () => {
  const start = new Float64Array(24);
  const pitchforks = reactionDiffusion(24, (u, { r }) => r * u - u ** 3, { r: 1 });
  const { special } = await continueTimestepper(pitchforks, { start, free: 'r', range: [0, 50] });
  assert.deepEqual(types({ special }), ['branch', 'branch']);
  assertAllClose(
    special.map(({ parameters }) => parameters.r),
    diffusionRates(24, 2),
    1e-5,
  );
  const bratu = reactionDiffusion(24, (u, { r }) => r * Math.exp(u), { r: 1 });
  const branch = await continueTimestepper(bratu, { start, free: 'r', range: [1, 4] });
  assert.deepEqual([types(branch), branch.warnings], [['fold'], []]);
  assertClose(branch.special[0].parameters.r, 3.5138, 1e-3);
  assert.equal(branch.points.at(-1).parameters.r, 1);
});

test('a noisy simulator still gives its Hopf point', async () => {
  const { step, ...rest } = brusselator(4);
  const single = (x, p) => step(x, p).map(Math.fround);
  const branch = await continueTimestepper(
    { ...rest, step: single },
    { start: [2, 2.1], free: 'b', range: [3, 6] },
  );
  assert.deepEqual(types(branch), ['hopf']);
  assertClose(branch.special[0].parameters.b, 5, 1e-3);
});

test('a branch is iterated as it grows, and a failure keeps its points', async () => {
  const options = { start: [2, 2], free: 'b', range: [4, 6] };
  for await (const { kind, point } of iterateTimestepper(brusselator(4), options)) {
    if (kind === 'special') break;
    assert.ok(point.stable);
  }
  const { step, ...rest } = brusselator(4);
  const failing = { ...rest, step: (x, p) => (p.b > 4.5 ? [NaN, NaN] : step(x, p)) };
  const { partial } = await assertRejects(
    continueTimestepper(failing, options),
    'SIMULATOR_NOT_FINITE',
  );
  assert.ok(partial.points.at(-1).parameters.b > 4.4);
  await assertRejects(
    continueTimestepper(failing, { ...options, free: 'B' }),
    'UNKNOWN_NAME',
    /"b"/,
  );
});
