import assert from 'node:assert/strict';
import { test } from 'vitest';
import { LagrangeBasis, chebyshevLobattoBasis } from '#internal';
import { assertClose } from '../support.js';

const applied = (weights, { nodes }, f) =>
  weights.reduce((total, weight, j) => total + weight * f(nodes[j]), 0);

test('a polynomial and its slope are reproduced, whatever the unit of length', () => {
  for (const unit of [1, 1e-120, 1e120]) {
    const basis = new LagrangeBasis([0, 0.3, 0.5, 1, 1.2].map((node) => node * unit));
    const f = (x) => (x / unit) ** 4;
    for (const t of [0.3, 0.77, -0.1]) {
      assertClose(applied(basis.at(t * unit), basis, f), t ** 4);
      assertClose(applied(basis.slopesAt(t * unit), basis, f) * unit, 4 * t ** 3);
    }
  }
});

test('the Chebyshev differentiation matrix is spectrally accurate', () => {
  const basis = chebyshevLobattoBasis(20);
  assert.deepEqual([basis.nodes[0], basis.nodes[10], basis.nodes[20]], [1, 0, -1]);
  basis
    .differentiation()
    .forEach((row, i) => assertClose(applied(row, basis, Math.sin), Math.cos(basis.nodes[i])));
  assertClose(basis.differentiation()[0][0], (2 * 20 ** 2 + 1) / 6);
});
