import assert from 'node:assert/strict';
import { continueSubspace } from 'resolvent';
import { ginzburgLandau } from '../../test/subspace/families.js';

export default [
  {
    name: 'Invariant subspace of dimension 4, order 10,000',
    target: '',
    repeats: 1,
    long: true,
    run() {
      const { points, warnings } = continueSubspace(
        { family: ginzburgLandau(5001), parameters: { beta: 3 } },
        { free: 'beta', range: [3, 5], near: [15, 0.02, -0.04, -6.5] },
      );
      assert.deepEqual(warnings, []);
      return points.at(-1).values;
    },
    // Phase and translation give the differential operator a double zero eigenvalue.
    check(values) {
      assert.equal(values.length, 4);
      assert.equal(values.filter(({ re, im }) => Math.hypot(re, im) < 0.02).length, 2);
    },
  },
];
