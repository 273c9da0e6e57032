import assert from 'node:assert/strict';
import { SparseMatrix, add, eig, exceptionalPoint, jordanChain, kron, lu, scale } from 'resolvent';
import { range, stencil } from '../support.js';

const NEAR = 0.9;

/** B⊗I + I⊗L of order 212², where B is within 1e-6 of a Jordan block at 0. */
function nearlyDefective(n = 212) {
  const [rest, inner] = [range(n - 2, 2), range(n - 1)];
  const B = SparseMatrix.fromTriplets({
    rows: n,
    cols: n,
    i: [1, ...rest, ...inner],
    j: [0, ...rest, ...range(n - 1, 1)],
    values: [1e-6, ...rest.map((i) => i + 1), ...inner.map(() => 1)],
  });
  const I = SparseMatrix.identity(n);
  return add(kron(B, I), kron(I, scale(stencil(n, 1, [-1, 2, -1]), ((n + 1) / Math.PI) ** 2)));
}

/** A chain of oscillators with two soft ones at its end, in a flow that couples neighbours. */
function banded(n) {
  const stiffness = SparseMatrix.diagonal(range(n).map((i) => [1, 4][i] ?? 10));
  return [add(stiffness, stencil(n, 1, [0.2, 0, 0.2])), stencil(n, 1, [-1, 0, 1])];
}

const flutter = (n) => ({
  name: `Flutter point of a banded family, order ${n.toLocaleString('en')}`,
  target: 'linear in the order',
  repeats: n < 1e5 ? 5 : 2,
  setup: () => banded(n),
  run: ([K, F]) => {
    const family = [{ matrix: K }, { matrix: F, f: 'speed' }];
    const found = exceptionalPoint(
      { family, parameters: { speed: 1 } },
      { free: 'speed', near: 2 },
    );
    assert.deepEqual(found.warnings, []);
    return { speed: found.parameters.speed, ...found.stats };
  },
  // The two modes decay so fast that a short chain has the same flutter point.
  check: ({ speed }) => {
    const [K, F] = banded(60);
    const isOscillating = (share) => eig(add(K, scale(F, share * speed))).values[0].im !== 0;
    assert.deepEqual([1 - 1e-10, 1 + 1e-10].map(isOscillating), [false, true]);
  },
  note: ({ factorizations }) => `${factorizations} factorizations`,
});

export default [
  {
    name: 'Jordan chain, order 44,944',
    target: '0.2, one factorization',
    setup: () => nearlyDefective(),
    run: (A) => {
      const { value, stats } = jordanChain(A, { near: NEAR });
      return { value: value.re, factorizations: stats.factorizations };
    },
    peer: {
      name: 'its sparse LU alone',
      setup: () => add(nearlyDefective(), scale(SparseMatrix.identity(212 ** 2), -NEAR)),
      run: (shifted) => {
        const factor = lu(shifted);
        factor.release();
        return factor.singular;
      },
      check: (isSingular) => assert.equal(isSingular, false),
    },
    check: ({ value, factorizations }) => {
      assert.ok(Math.abs(value - 0.999981871739) < 1e-8);
      assert.equal(factorizations, 1);
    },
  },
  ...[1e3, 1e4, 1e5].map(flutter),
];
