import assert from 'node:assert/strict';
import { test } from 'vitest';
import { pointwiseSpectrum, spreadingSpeed } from 'resolvent';
import { assertClose, range, warningCodes } from '../support.js';

const MODES = 10;
const POINTS = 200;

/** The strip |y| < π with Dirichlet walls, in the even modes cos((j + ½)·y), with λ = γ² − ¼. */
function strip(epsilon) {
  const heights = range(POINTS).map((k) => (Math.PI * (k + 0.5)) / POINTS);
  const shapes = range(MODES).map((j) => heights.map((y) => Math.cos((j + 0.5) * y)));
  let cached = {};
  const potential = (x) => {
    if (cached.x !== x)
      cached = { x, values: heights.map((y) => Math.cosh(Math.hypot(x, y)) ** -2) };
    return cached.values;
  };
  const coupling = (j, l) => (x) =>
    ((2 * epsilon) / POINTS) *
    potential(x).reduce((sum, v, k) => sum + v * shapes[j][k] * shapes[l][k], 0);
  const modes = range(MODES);
  return {
    domain: 'line',
    eigenvalue: 'gamma',
    unknowns: modes.map((j) => `w${j}`),
    parameters: Object.fromEntries(
      modes.flatMap((j) => modes.map((l) => [`V${j}_${l}`, coupling(j, l)])),
    ),
    equations: modes.map(
      (j) =>
        `(gamma^2 + ${j * (j + 1)})*w${j} = w${j}'' + ${modes.map((l) => `V${j}_${l}*w${l}`).join(' + ')}`,
    ),
  };
}

test('eigenvalues and a resonance of a strip', () => {
  for (const [epsilon, near, expected] of [
    [0.05, 0.1, -0.24923674],
    [1.5, 0.7, 0.07687366],
  ]) {
    const { value, kind } = pointwiseSpectrum(strip(epsilon), { near });
    assertClose(value.re ** 2 - 0.25, expected, 1e-6);
    assert.equal(kind, 'eigenvalue');
  }
  const { value, kind } = pointwiseSpectrum(strip(-0.05), { near: 0.1 });
  assertClose(value, -0.0292098, 1e-6);
  assert.equal(kind, 'resonance');
});

test('one-way coupling spreads faster than either species alone', () => {
  const pair = (b) => ({
    domain: 'line',
    equations: ["lambda*u = u'' + u + b*v", "lambda*v = 0.1*v'' + 4*v"],
    parameters: { b },
    unknowns: ['u', 'v'],
  });
  assertClose(spreadingSpeed(pair(1)).speed, 13 / 3 / Math.sqrt(10 / 3), 1e-9);
  const apart = spreadingSpeed(pair(0));
  assertClose(apart.speed, 2, 1e-9);
  assert.deepEqual(warningCodes(apart), ['UNVERIFIED']);
});
