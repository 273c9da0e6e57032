import assert from 'node:assert/strict';
import { test } from 'vitest';
import { continueEquilibrium } from 'resolvent';
import { assertAllClose, assertClose, warningCodes } from '../support.js';
import { reasonsOf, typesOf } from './systems.js';

const follow = (equations, start, p, range) =>
  continueEquilibrium({ equations, parameters: { p } }, { start, free: 'p', range });
const placesOf = ({ special }) => special.map(({ parameters }) => parameters.p);

test('a Lagrange point is neutral up to the mass ratio of Routh', () => {
  const parameters = { p: 0.01, a: '(1 - p)/((x + p)^2 + y^2)^1.5' };
  const text = {
    equations: [
      "x' = u",
      "y' = v",
      "u' = 2*v + x - a*(x + p) - b*(x - 1 + p)",
      "v' = -2*u + y - (a + b)*y",
    ],
    parameters: { ...parameters, b: 'p/((x - 1 + p)^2 + y^2)^1.5' },
  };
  function f([x, y, u, v], { p }) {
    const [a, b] = [(1 - p) / Math.hypot(x + p, y) ** 3, p / Math.hypot(x - 1 + p, y) ** 3];
    return [u, v, 2 * v + x - a * (x + p) - b * (x - 1 + p), -2 * u + y - (a + b) * y];
  }
  const routh = (1 - Math.sqrt(23 / 27)) / 2;
  for (const system of [text, { f, parameters: { p: 0.01 } }]) {
    const options = { start: [0.49, 0.866, 0, 0], free: 'p', range: [0.001, 0.1] };
    const branch = continueEquilibrium(system, options);
    assert.deepEqual(typesOf(branch), ['hopf']);
    assertAllClose(placesOf(branch), [routh], 1e-8);
    for (const { parameters, unstable, stable } of branch.points)
      assert.deepEqual([unstable, stable], [parameters.p > routh ? 2 : 0, false]);
  }
});

test('a very fast state does not hide a Hopf point', () => {
  const equations = ["x' = 1 - (p + 1)*x + x^2*z", "y' = p*x - x^2*y", "z' = 1e13*(y - z)"];
  const branch = follow(equations, [1, 1, 1], 1, [1, 3]);
  assert.deepEqual(typesOf(branch), ['hopf']);
  assertAllClose(placesOf(branch), [2], 1e-9);
});

test('a pair that crosses with no speed makes a Hopf point', () => {
  const branch = follow(["x' = p^3*x - y - x^3", "y' = x + p^3*y"], [0, 0], -1, [-1, 1.1]);
  assert.deepEqual(typesOf(branch), ['hopf']);
  assertAllClose(placesOf(branch), [0], 1e-4);
});

test('a range of many decades is searched in each', () => {
  const equations = ["x' = -log(p/1e-3)*log(p/10)*x/20 - y - x^3", "y' = x"];
  assertAllClose(placesOf(follow(equations, [0, 0], 1e-5, [1e-5, 1e4])), [1e-3, 10], 1e-9, 0);
});

test('a branch may end where its Jacobian is infinite', () => {
  const branch = follow(["x' = p - sqrt(x)"], [1], 1, [0, 2]);
  assert.deepEqual(reasonsOf(branch), ['range', 'range']);
  for (const { state, parameters } of branch.points) assertClose(state[0], parameters.p ** 2, 1e-9);
});

test('switching warns where several branches leave', () => {
  const equations = ["x' = p*x + x^2 - y^2", "y' = p*y - 2*x*y"];
  const options = { free: 'p', range: [-1, 1] };
  const [from] = follow(equations, [0, 0], -1, options.range).special;
  const branch = continueEquilibrium({ equations, parameters: { p: 0 } }, { ...options, from });
  assert.ok(warningCodes(branch).includes('INCOMPLETE_SEARCH'));
});

test('the pole of the Lyapunov coefficient at a zero-Hopf point hides no zero', () => {
  // On the Hopf curve z = 0, and the coefficient is a multiple of 1/q − 100.
  const growth = 'p + z - 100*(x^2 + y^2)';
  const system = {
    equations: [`x' = x*(${growth}) - y`, `y' = y*(${growth}) + x`, "z' = x^2 + y^2 - q*z"],
    parameters: { p: -1, q: 1 },
  };
  const [from] = continueEquilibrium(system, {
    start: [0, 0, 0],
    free: 'p',
    range: [-1, 1],
  }).special;
  const { special } = continueEquilibrium(system, { from, free: ['q', 'p'], range: [-1.1, 1] });
  assert.deepEqual(typesOf({ special }), ['zero-hopf', 'generalized-hopf']);
  assertAllClose(
    special.map(({ parameters }) => parameters.q),
    [0, 0.01],
    1e-8,
  );
  assert.ok(Number.isNaN(special[0].lyapunov));
});
