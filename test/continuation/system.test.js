import assert from 'node:assert/strict';
import { test } from 'vitest';
import { integrateOde, readSystem, stateAlong } from '#internal';
import { assertAllClose, assertClose, assertFails } from '../support.js';

const vector = (...entries) => Float64Array.from(entries);

test('the integrator follows a rotation both ways, with dense output', () => {
  for (const end of [10, -10]) {
    const steps = [];
    const rotation = (_, [x, y], slope) => slope.set([-y, x]);
    const { status, state } = integrateOde(rotation, [1, 0], [0, end], {
      onStep: (step) => void steps.push(step),
    });
    assert.equal(status, 'finished');
    assertAllClose(state, [Math.cos(end), Math.sin(end)], 1e-9);
    assertAllClose(stateAlong(steps, end / 3), [Math.cos(end / 3), Math.sin(end / 3)], 1e-9);
  }
});

test('the integrator stalls at a blow-up', () => {
  const { status, time } = integrateOde((_, [x], slope) => slope.set([x * x]), [1], [0, 2]);
  assert.equal(status, 'stalled');
  assertClose(time, 1, 1e-8);
});

test('multilinear forms are exact from text, and close from functions', () => {
  const forms = [
    [{ equations: ["x' = exp(p*x)*y", "y' = x*y^2"] }, 1e-14],
    [{ f: ([x, y], { p }) => [Math.exp(p * x) * y, x * y * y] }, 1e-6],
  ];
  for (const [system, tolerance] of forms) {
    const field = readSystem({ ...system, parameters: { p: 2 } }).field(2, ['p'], { p: 2 });
    const [z, x, y, p] = [vector(0.5, 3, 2), vector(1), vector(0, 1), vector(0, 0, 1)];
    const { E } = Math;
    assertAllClose(field.linearize(z), [3 * E, 4.5, 6 * E, 9, E, 3, 1.5 * E, 0], tolerance);
    assertAllClose(field.form(z, x, y), [2 * E, 6], tolerance);
    assertAllClose(field.form(z, x, y, p), [2 * E, 0], tolerance);
    assertAllClose(field.jacobianAlong(z, y).inState.data, [2 * E, 6, 0, 1], 10 * tolerance);
  }
});

test('a bad system is refused with its cause', () => {
  assertFails(() => readSystem({ equations: ['x = 1'] }), 'INVALID_EQUATION', /x' = /);
  assertFails(() => readSystem({ equations: ["x' = q*x"] }), 'UNKNOWN_NAME', /column 6/);
  assertFails(() => readSystem({ equations: ["x' = i*x"] }), 'INVALID_EQUATION', /real/);
  assertFails(() => readSystem({}), 'INVALID_ARGUMENT', /equations/);
});
