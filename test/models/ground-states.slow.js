import assert from 'node:assert/strict';
import { test } from 'vitest';
import { boundStates, gapCondition } from 'resolvent/models';
import { assertAllClose, range } from '../support.js';

test('sech² on a grid keeps its triple eigenvalue', () => {
  const { values } = boundStates({ potential: 'sech(r)^2' }, { box: 20, points: 60 });
  assertAllClose(values, [1 / 2, 0.10684804, 0.10684804, 0.10684804, 1 / 12], 1e-7);
});

test('the cubic ground state on the grid of Demanet and Schlag', () => {
  const { amplitude, plus, verdict } = gapCondition({ beta: 1 }, { box: 15, points: 60 });
  assertAllClose(
    [amplitude, ...plus.values.slice(0, 5)],
    [4.348368, 5.450347, 1.13536, 1.13536, 1.13536, 0.972391],
    1e-5,
  );
  assert.equal(verdict, 'holds');
});

test('a well away from the origin is found, and its errors are honest', () => {
  const { count, values, errors } = boundStates({
    potential: '14*exp(-(x - 3)^2 - y^2 - (z + 1)^2)',
  });
  const exact = boundStates({ potential: '14*exp(-r^2)' }).values;
  assert.equal(count, 4);
  for (const j of range(5))
    assert.ok(Math.abs(values[j] - exact[j]) <= errors[j] && errors[j] < 1e-2);
});

test('a potential of both signs has the same count on a grid', () => {
  const problem = { potential: '20*(1 - r^2)*exp(-r^2)' };
  assert.deepEqual(
    boundStates(problem, { points: 32, k: 2 }).countRange,
    boundStates(problem).countRange,
  );
});

test('a well that is far away or tiny is found, or else reported', () => {
  const well = (x, size = 1) => `5/${size}^2*exp(-((x - ${x})^2 + y^2 + z^2)/${size}^2)`;
  const countOf = (potential) => {
    const { countRange, warnings } = boundStates({ potential }, { k: 2, points: 32 });
    return [countRange, warnings.map(({ code }) => code)];
  };
  assert.deepEqual(countOf(well(1000)), [[1, 1], []]);
  for (const other of [well(600), well(2, 0.001)])
    assert.deepEqual(countOf(`${well(0)} + ${other}`), [[1, Infinity], ['UNRESOLVED']]);
});
