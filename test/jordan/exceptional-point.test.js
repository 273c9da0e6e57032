import assert from 'node:assert/strict';
import fc from 'fast-check';
import { test } from 'vitest';
import { Random, asDenseFamily, readFamily, versalCluster } from '#internal';
import {
  Matrix,
  add,
  complex,
  eig,
  exceptionalPoint,
  multiply,
  nearestDefective,
  qr,
  scale,
  singularValues,
  subtract,
} from 'resolvent';
import {
  SEEDED,
  assertAllClose,
  assertClose,
  assertFails,
  assertMatrix,
  c,
  range,
  warningCodes,
} from '../support.js';
import { CUSP_CHAIN, cusp, frank, linear, panel, unit } from './problems.js';

const square = (z) => complex.mul(z, z);
const clusterAt = (problem, near, d) => {
  const family = readFamily(problem, Object.keys(problem.parameters));
  return versalCluster(asDenseFamily(family), Float64Array.from(family.start), c(near), d);
};
const jordanBlock = (value, d) =>
  Matrix.fromFunction(d, d, (i, j) => (i === j ? value : Number(j === i + 1)), 'complex');
const chainError = (A, { chain, value }) =>
  subtract(multiply(A, chain), multiply(chain, jordanBlock(value, chain.cols))).normFrobenius() /
  chain.normFrobenius();

test('the versal invariants and their gradients', () => {
  const { center, invariants } = clusterAt(cusp(-0.03, 8.99), -2, 2);
  assertAllClose([center.value, invariants[0].value], [-1.995182, -0.033346], 1e-6);
  assertAllClose(invariants[0].gradient.column(0), [1.000826, 0.333362], 1e-6);
  const companion = [
    [0, 1, 0, 0],
    [0.1, 0, 1, 0],
    [0.2, 0, 0, 1],
    [0.3, 0, 0, 0],
  ];
  const whole = clusterAt(linear(companion, unit(4, 1, 0), 0), 0, 4);
  assertAllClose(
    [whole.center, ...whole.invariants].map((q) => q.value),
    [0, 0.1, 0.2, 0.3],
    1e-13,
  );
});

for (const method of ['versal', 'determinant']) {
  test(`${method}: the nearest double and triple points of a cusp`, () => {
    const free = ['p1', 'p2'];
    const double = exceptionalPoint(cusp(-0.03, 8.99), { free, near: -2, method });
    assertAllClose(
      [double.parameters.p1, double.parameters.p2, double.value],
      [0, 9, -2],
      1e-13,
      10,
    );
    assertMatrix(double.chain, CUSP_CHAIN);
    assert.deepEqual(double.warnings, []);
    if (method === 'versal') assert.ok(double.stats.iterations <= 5, `${double.stats.iterations}`);
    assert.equal(double.tangents.length, 1);
    assertClose(double.tangents[0].p2 / double.tangents[0].p1, -3, 1e-10);
    const triple = exceptionalPoint(cusp(0.3, -0.2), { free, near: 1, multiplicity: 3, method });
    assertAllClose([triple.parameters.p1, triple.parameters.p2, triple.value], [0, 0, 1]);
    assert.deepEqual([triple.tangents, triple.warnings], [[], []]);
    assert.ok(chainError(cusp(0, 0).family[0].matrix, triple) < 1e-12);
  });

  test(`${method}: a complex pair merges along one real parameter`, () => {
    const A = [
      [-1, 1, 2, 1],
      [0, -1, 0, 2],
      [-2, -1, -1, 1],
      [0, -2, 0, -1],
    ];
    const problem = linear(A, add(unit(4, 1, 0), unit(4, 3, 2)), 1);
    const found = exceptionalPoint(problem, { free: 'g', near: c(-2.098684, -1.54491), method });
    assert.equal(typeof found.parameters.g, 'number');
    assertAllClose(
      [found.parameters.g, found.value, square(found.splitting.g)],
      [0, c(-1, -2), c(1, -1)],
    );
  });

  test(`${method}: a complex parameter, and a stall if it is held real`, () => {
    const family = (g) =>
      linear(
        [
          [1, 0],
          [0, -1],
        ],
        [
          [0, 1],
          [1, 0],
        ],
        g,
      );
    const options = { free: 'g', near: 0.1, method };
    const found = exceptionalPoint(family(c(0.1, 0.8)), options);
    assertAllClose(
      [found.parameters.g, found.value, square(found.splitting.g)],
      [c(0, 1), 0, c(0, 2)],
    );
    assertClose(square(exceptionalPoint(family(c(0)), options).parameters.g), -1);
    const { partial } = assertFails(() => exceptionalPoint(family(0.7), options), 'NO_COALESCENCE');
    assertClose(partial.parameters.g, 0, 0.05);
  });

  test(`${method}: a crossing is semisimple, and a tangency is flagged`, () => {
    const options = { free: 'g', near: 0, method };
    const crossing = linear(
      Matrix.diagonal([0, 0, 5]),
      [
        [1, 2, 1],
        [2, -1, 1],
        [1, 1, 0],
      ],
      0.3,
    );
    assertClose(
      assertFails(() => exceptionalPoint(crossing, options), 'SEMISIMPLE').partial.parameters.g,
      0,
    );
    crossing.parameters.g = 0;
    assertFails(() => exceptionalPoint(crossing, options), 'SEMISIMPLE');
    const tangency = exceptionalPoint(
      linear(
        [
          [0, 1],
          [0, 0],
        ],
        [
          [1, 0],
          [0, -1],
        ],
        0.5,
      ),
      options,
    );
    assertClose(tangency.parameters.g, 0, 1e-6);
    assert.deepEqual(warningCodes(tangency), ['DEGENERATE']);
  });

  test(`${method}: a prescribed eigenvalue, with parameters in very different units`, () => {
    const family = ({ k, m }) => [
      [0, 1],
      [-k * 1e-9, -m * 1e6],
    ];
    const options = { free: ['k', 'm'], near: -2, prescribe: { re: -3 }, method };
    const { parameters } = exceptionalPoint({ family, parameters: { k: 5e9, m: 4e-6 } }, options);
    assertAllClose([parameters.k, parameters.m], [9e9, 6e-6], 1e-11, 0);
  });

  test(`${method}: symmetry lets one parameter merge three eigenvalues`, () => {
    const { Q } = qr(new Random(3).matrix(5, 5));
    const turned = (block, rest) => {
      const T = Matrix.diagonal([c(0), 0, 0, ...rest]);
      T.setBlock(0, 0, Matrix.from(block));
      return multiply(multiply(Q, T), Q.adjoint());
    };
    const coupling = turned(
      [
        [0, 1, 0],
        [1, 0, 1],
        [0, 1, 0],
      ],
      [5, 9],
    );
    const gain = turned(
      [
        [c(0, 1), 0, 0],
        [0, 0, 0],
        [0, 0, c(0, -1)],
      ],
      [0, 0],
    );
    const found = exceptionalPoint(linear(coupling, gain, 1), {
      free: 'g',
      near: 0.1,
      multiplicity: 3,
      method,
    });
    assertAllClose([found.parameters.g, found.value], [Math.SQRT2, 0]);
    assert.ok(found.stats.iterations < 10, `${found.stats.iterations}`);
  });

  test(`${method}: a planted Jordan block is recovered`, () => {
    const planted = (seed, d) => {
      const random = new Random(seed);
      const { Q } = qr(random.matrix(9, 9, 'complex'));
      const T = Matrix.diagonal(range(9).map((i) => c(i + 1, 1)));
      T.setBlock(0, 0, jordanBlock(c(-1, 2), d));
      const A = multiply(multiply(Q, T), Q.adjoint());
      const free = range(d - 1).map((j) => `p${j}`);
      const slopes = free.map((f, j) => {
        const B = add(unit(9, j + 1, 0), scale(random.matrix(9, 9), 0.1));
        return { f, matrix: multiply(multiply(Q, B), Q.adjoint()) };
      });
      const parameters = Object.fromEntries(free.map((name) => [name, c(0.01, -0.02)]));
      const options = { free, near: c(-1.1, 2.1), multiplicity: d, method };
      const found = exceptionalPoint({ family: [{ matrix: A }, ...slopes], parameters }, options);
      assertAllClose(
        [found.value, ...Object.values(found.parameters)],
        [c(-1, 2), ...free.map(() => 0)],
      );
      assert.ok(chainError(A, found) < 1e-11);
      assert.deepEqual(found.warnings, []);
    };
    fc.assert(fc.property(fc.nat(), fc.integer({ min: 2, max: 4 }), planted), {
      ...SEEDED,
      numRuns: 15,
    });
  });
}

test('panel flutter, from rest and from nearby', () => {
  for (const [isClamped, R, start, near, g, value] of [
    [true, 0, 20, 5.2435, 660.7155, 29.4427],
    [true, 0, 100, 5.2435, 660.7155, 29.4427],
    [true, Math.PI ** 2, 100, 4, 574.2977, 25.06482],
    [false, 0, 250, 9.5, 343.32099, 10.795777],
    [false, Math.PI ** 2, 250, 7, 264.87801, 7.474306],
    [false, 0, 0, 1, 343.32099, 10.795777],
  ]) {
    const found = exceptionalPoint(panel(isClamped, R, start), { free: 'g', near });
    // With centered differences, the flow may as well come from the other side.
    const speed = isClamped || start ? found.parameters.g : Math.abs(found.parameters.g);
    assertAllClose([speed, found.value], [g, value], 1e-6);
    assert.equal(found.stats.method, 'determinant');
    assert.deepEqual(found.warnings, []);
  }
});

test('from rest, backward differences put the nearest flutter point at a negative speed', () => {
  const problem = panel(true, 0, 0);
  const { parameters, value } = exceptionalPoint(problem, { free: 'g', near: 5.2435 });
  // NumPy's eigenvalues are real at −632.45 and complex at −632.47.
  assertClose(parameters.g, -632.46, 0.01 / 632.46);
  const [A, B] = problem.family.map((term) => term.matrix);
  const lowest = (share) => eig(add(A, scale(B, share * parameters.g))).values[0];
  assert.equal(lowest(0.99999).im, 0);
  assert.notEqual(lowest(1.00001).im, 0);
  assertClose(lowest(1.00001).re, value, 1e-4);
});

test('a delay equation, as text and as functions', () => {
  const delay = (z, { g }) => complex.exp(complex.mul(-g, z));
  for (const [terms, tolerance] of [
    [[{ matrix: [[1]], f: 'lambda + exp(-g*lambda)' }], 1e-12],
    [
      [
        { matrix: [[1]], f: 'lambda' },
        { matrix: [[1]], f: delay },
      ],
      1e-9,
    ],
    [(z, parameters) => [[complex.add(z, delay(z, parameters))]], 1e-9],
  ]) {
    const found = exceptionalPoint({ terms, parameters: { g: 0.35 } }, { free: 'g', near: -2.5 });
    assertAllClose(
      [found.value, found.parameters.g, square(found.splitting.g)],
      [-Math.E, 1 / Math.E, -2 * Math.E ** 3],
      tolerance,
    );
  }
});

test('critical damping of one mode of a quadratic problem', () => {
  const K = [
    [2, -1, 0],
    [-1, 2, -1],
    [0, -1, 2],
  ];
  const terms = [{ matrix: Matrix.identity(3), f: 's^2 + damping*s' }, { matrix: K }];
  const problem = { terms, parameters: { damping: 1 }, eigenvalue: 's' };
  const found = exceptionalPoint(problem, { free: 'damping', near: c(-0.6, 0.1) });
  const frequency = Math.sqrt(2 - Math.SQRT2);
  assertAllClose([found.parameters.damping, found.value], [2 * frequency, -frequency]);
});

test('the nearest triple block to a graded matrix', () => {
  const A = add(
    [
      [0, 1, 0],
      [0, 0, 1.5e-9],
      [0, 0, 0],
    ],
    scale(
      [
        [3, 4, 2],
        [8, 3, 6],
        [4, 9, 6],
      ],
      2.2e-15,
    ),
  );
  const {
    distance,
    perturbation: E,
    value,
    chain,
  } = nearestDefective(A, { multiplicity: 3, near: 0 });
  assertAllClose(
    [distance, E.get(1, 0), E.get(2, 0), value, chain.columnsView(2).normFrobenius()],
    [1.968e-14, -1.76e-14, -0.88e-14, 8.8e-15, 6.667e8],
    1e-3,
    0,
  );
});

test('the distances from the Frank matrix to Jordan blocks', () => {
  for (const [multiplicity, distance, condition] of [
    [2, 1.84989e-10, 1.125],
    [3, 2.26703e-8, 1.746],
    [4, 1.86075e-6, 4.353],
    [5, 1.02027e-4, 14.14],
    [6, 3.39957e-3, 56.02],
  ]) {
    const found = nearestDefective(frank(12), { multiplicity, near: 0 });
    const sizes = singularValues(found.chain);
    assertClose(found.distance, distance, 5e-5, 0);
    assertClose(sizes[0] / sizes.at(-1), condition, 1e-3);
    assert.ok(chainError(found.matrix, found) < 1e-9);
    assert.deepEqual(found.warnings, []);
  }
});

test('a normal matrix is half its gap from a defective one', () => {
  for (const [A, near, distance, field] of [
    [Matrix.diagonal([1, -1]), 0, 1],
    [Matrix.diagonal([1, -1]), 0, 1, 'complex'],
    [
      [
        [0, 1],
        [-1, 0],
      ],
      0,
      1,
    ],
    [Matrix.diagonal([c(0, 1), c(1, 1), 7, -9]), 0, 0.5],
    [
      [
        [2, -1, 0],
        [-1, 2, -1],
        [0, -1, 2],
      ],
      1,
      Math.SQRT1_2,
    ],
    [Matrix.diagonal([1e-8, 3e-8, 9e-8]), 0, 1e-8],
  ]) {
    const found = nearestDefective(A, { near, field });
    assertClose(found.distance, distance, 1e-9, 0);
    assert.ok(Math.max(...found.residuals) < 1e-13);
    assert.deepEqual(found.warnings, []);
  }
  assertFails(() => nearestDefective(Matrix.identity(2), { near: 1 }), 'SEMISIMPLE');
  assert.equal(
    nearestDefective(
      [
        [2, 1],
        [0, 2],
      ],
      { near: 1 },
    ).distance,
    0,
  );
});

test('leaving a normal matrix does not change which eigenvalues merge', () => {
  const values = range(24).map((j) => j + (j === 12 ? 0.1 : 0));
  for (const seed of range(4)) {
    const found = nearestDefective(Matrix.diagonal(values), { near: 11.5, seed });
    assertAllClose([found.distance, found.value], [0.55, 11.55], 1e-10);
  }
});

test('a real change merges a conjugate pair, even if a real eigenvalue is nearer', () => {
  const A = [
    [0, 1, 0],
    [-1, 0, 0],
    [0, 0, 5],
  ];
  const found = nearestDefective(A, { near: 2.9 });
  assert.ok(found.distance <= 1 + 1e-12 && found.matrix.field === 'real');
  assertClose(found.value, 0, 1e-10);
});

test('a family that vanishes where its eigenvalues meet is semisimple there', () => {
  const family = [
    {
      matrix: [
        [1, 0],
        [0, -1],
      ],
      f: 'p',
    },
    {
      matrix: [
        [0, 1],
        [1, 0],
      ],
      f: 'q',
    },
  ];
  const problem = { family, parameters: { p: 0.5, q: 0.2 } };
  assertFails(() => exceptionalPoint(problem, { free: ['p', 'q'], near: 0 }), 'SEMISIMPLE');
});

test('the distance to a defective matrix is a singular value of A − λI', () => {
  const check = (seed) => {
    const A = new Random(seed).matrix(6, 6, 'complex');
    const found = nearestDefective(A, { near: eig(A).values[2] });
    const shifted = subtract(A, scale(Matrix.identity(6), found.value));
    assert.ok(singularValues(shifted).some((size) => Math.abs(size - found.distance) < 1e-8));
    assert.ok(chainError(found.matrix, found) < 1e-12);
    assert.deepEqual(found.warnings, []);
  };
  fc.assert(fc.property(fc.nat(), check), SEEDED);
});

test('bad input is named', () => {
  const problem = cusp(0, 8);
  assertFails(() => exceptionalPoint(problem, { free: 'p1' }), 'INVALID_ARGUMENT', /near/);
  assertFails(() => exceptionalPoint(problem, { free: 'p3', near: 0 }), 'UNKNOWN_NAME');
  assertFails(() => exceptionalPoint([[1]], { free: 'p', near: 0 }), 'INVALID_ARGUMENT', /family/);
  assertFails(
    () => exceptionalPoint(problem, { free: 'p1', near: 0, multiplicity: 4 }),
    'INVALID_ARGUMENT',
    /order/,
  );
  assertFails(
    () => exceptionalPoint(problem, { free: 'p1', near: -2, maxIterations: 1 }),
    'NO_CONVERGENCE',
  );
  assertFails(() => nearestDefective([[1]], { near: 0 }), 'INVALID_ARGUMENT', /order/);
  assertFails(() => nearestDefective(frank(3), { nearest: 0 }), 'UNKNOWN_OPTION');
});
