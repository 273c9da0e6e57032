import assert from 'node:assert/strict';
import fc from 'fast-check';
import { test } from 'vitest';
import { formula } from 'resolvent';
import {
  bindingThreshold,
  boundStates,
  gapCondition,
  gapThreshold,
  groundState,
} from 'resolvent/models';
import {
  SEEDED,
  assertAllClose,
  assertClose,
  assertFails,
  range,
  warningCodes,
} from '../support.js';

test('the Birman–Schwinger eigenvalues of sech²', () => {
  const { values, count, margin, angularMomenta } = boundStates({ potential: 'sech(r)^2' });
  assertAllClose(values, [1 / 2, 0.10684804, 0.10684804, 0.10684804, 1 / 12], 1e-8);
  assert.deepEqual([count, angularMomenta], [0, [0, 1, 1, 1, 0]]);
  assertClose(margin, 0.5);
});

test('a threshold is undecided, and a potential just off it is not', () => {
  for (const potential of [
    '2*sech(r)^2',
    '3/(1 + r^2)^2',
    '1/(exp(r) - 1)',
    'if(r < 1, pi^2/4, 0)',
  ]) {
    const result = boundStates({ potential });
    assert.deepEqual(
      [result.verdict, result.countRange, warningCodes(result)],
      ['undecided', [0, 1], ['UNVERIFIED']],
    );
    for (const [factor, count] of [
      [1 - 1e-7, 0],
      [1 + 1e-7, 1],
    ])
      assert.deepEqual(boundStates({ potential: `${factor}*${potential}` }).countRange, [
        count,
        count,
      ]);
  }
});

test('a square well of any depth and size, as a function', () => {
  // A state of angular momentum l appears at each zero of the spherical Bessel function of order l − 1.
  const zeros = [
    [0.5, 1.5, 2.5].map((n) => n * Math.PI),
    [Math.PI, 2 * Math.PI],
    [4.493409, 7.725252],
    [5.763459],
    [6.987932],
  ];
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 64 }),
      fc.integer({ min: -12, max: 12 }),
      (depth, power) => {
        const a = 10 ** power;
        const expected = zeros.reduce(
          (total, list, l) => total + (2 * l + 1) * list.filter((z) => z * z < depth).length,
          0,
        );
        const result = boundStates({ potential: (r) => (r < a ? depth / a ** 2 : 0) });
        assert.deepEqual(result.countRange, [expected, expected]);
      },
    ),
    { ...SEEDED, numRuns: 10 },
  );
});

test('a well behind a repulsive core', () => {
  // The solutions at zero energy are sinh(2r) in the core, and a sine whose slope vanishes at 2.
  const problem = { potential: 'if(r < 1, -4, if(r < 2, k^2, 0))' };
  const { value: k } = bindingThreshold(problem, { free: 'k', range: [0.5, 2] });
  assertClose(k * Math.tan(k), 2 / Math.tanh(2), 1e-9);
  assert.equal(boundStates({ potential: '-exp(-r)' }).count, 0);
});

/** Counts the zeros of the solutions of zero energy, by finite differences in log r. */
function countByZeros(potential) {
  const h = 1e-3;
  const radii = range(18_000).map((i) => Math.exp((i + 0.5) * h - 10));
  const wells = radii.map((r) => r * r * potential(r));
  for (let [l, total] = [0, 0]; ; l++) {
    let [ratio, zeros] = [h * (l + 0.5), 0];
    for (const well of wells) {
      const rise = ratio + h * h * ((l + 0.5) ** 2 - well);
      if (rise < -1) zeros++;
      ratio = rise / (1 + rise);
    }
    if (ratio < -h * (l + 0.5)) zeros++;
    if (zeros === 0) return total;
    total += (2 * l + 1) * zeros;
  }
}

test("wells that oscillate, are singular or cancel have the count of Sturm's theorem", () => {
  for (const text of [
    '10*sin(r)*exp(-r/3)',
    '5*sin(r)/(1 + r^4)',
    '10*exp(-r)/sqrt(abs(r - 1))',
    '5*(1 - (1 + r)*exp(-r))/r^3',
  ]) {
    const potential = formula(text, { variables: ['r'] });
    const { countRange, warnings } = boundStates({ potential: text });
    const expected = countByZeros((r) => potential.real(r));
    assert.deepEqual([countRange, warnings], [[expected, expected], []], text);
  }
});

test('a thin shell, and a well outside a hard core', () => {
  // A shell of radius R with ∫V dr = g binds the angular momenta with 2l + 1 < gR.
  assert.equal(boundStates({ potential: 'if(abs(r - 10) < 1e-5, 2e4, 0)' }).count, 4);
  assert.equal(boundStates({ potential: '3e4*sech((r - 10)/1e-5)^2' }).count, 9);
  const { values } = boundStates({ potential: (r) => (r < 1 ? -Infinity : r < 2 ? 3 : 0) });
  assertClose(values[0], 12 / Math.PI ** 2, 1e-8);
});

test('the cubic ground state has the gap', () => {
  const { verdict, amplitude, plus, minus } = gapCondition({ beta: 1 });
  assert.equal(verdict, 'holds');
  assertClose(amplitude, 4.33738767998, 1e-10);
  const expected = [
    5.4541897556,
    ...range(3).fill(1.1377003823),
    0.9703924419,
    ...range(5).fill(0.4955961951),
  ];
  assertAllClose(plus.values, expected, 1e-9);
  assertClose(minus.values[1], 0.3792334608, 1e-9);
});

test('the gap fails at β = 2/3', () => {
  const { verdict, amplitude, plus } = gapCondition({ beta: 2 / 3 });
  assert.deepEqual([verdict, plus.count], ['fails', 5]);
  assertAllClose(
    [amplitude, plus.values[4], plus.values[5]],
    [4.1917233351, 1.171167041, 0.6215065469],
    1e-9,
  );
});

test('the threshold of the gap condition', () => {
  assertClose(gapCondition({ beta: 0.9139585 }).plus.values[4], 1.00000016465, 1e-10);
  assertClose(gapCondition({ beta: 0.91395925 }).plus.values[4], 0.99999985945, 1e-10);
  const { value, error } = gapThreshold();
  assertClose(value, 0.9139589046, 2e-10);
  assert.ok(error < 1e-9);
  assert.equal(gapCondition({ beta: value }).verdict, 'undecided');
});

test("the ground state satisfies its equation and Pohozaev's identity", () => {
  for (const beta of [0.1, 1.3]) {
    const { profile: phi, mass } = groundState({ beta });
    const slope = phi.derivative();
    assertClose(slope.derivative()(2) + slope(2), phi(2) - phi(2) ** (2 * beta + 1), 1e-8);
    const r = phi.times(0).plus(1).antiderivative();
    assertClose(4 * Math.PI * slope.times(r).norm() ** 2, (3 * beta * mass) / (2 - beta), 1e-9);
  }
});

test('bad input', () => {
  assertFails(() => boundStates({ potential: '1/r' }), 'SLOW_DECAY');
  assertFails(() => boundStates({ potential: 'exp(-r)/r^2' }), 'INVALID_EQUATION', /at 0/);
  assertFails(() => boundStates({ potential: 'sqrt(1 - r)' }), 'NOT_FINITE');
  assertFails(() => boundStates({ potential: '1/(1 + x^2)' }), 'SLOW_DECAY');
  assertFails(() => boundStates({ potential: '(1 - exp(-r))/r^3' }), 'INVALID_EQUATION', /at 0/);
  assertFails(() => boundStates({ potential: 'i*exp(-r)' }), 'INVALID_ARGUMENT', /real/);
  assertFails(() => boundStates({ potential: '1e7*exp(-r^2)' }), 'TOO_LARGE');
  assertFails(() => groundState({ beta: 2 }), 'INVALID_ARGUMENT');
  assertFails(() => gapThreshold({ range: [1, 1.1] }), 'NOT_FOUND');
});
