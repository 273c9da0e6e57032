import assert from 'node:assert/strict';
import { test } from 'vitest';
import { qcqp } from 'resolvent';
import { assertAllClose } from '../support.js';
import { CUBE_CORNERS, THREE_QUADRICS } from './qcqp-problems.js';

test('rank completion alone finds all eight KKT points under three constraints', () => {
  for (const problem of [THREE_QUADRICS, CUBE_CORNERS]) {
    const [byEigenvalues, byPaths] = ['eigenvalues', 'homotopy'].map((method) =>
      qcqp(problem, { method }).kktPoints.map(({ value }) => value),
    );
    assert.equal(byEigenvalues.length, 8);
    assertAllClose(byEigenvalues, byPaths, 1e-10);
  }
});
