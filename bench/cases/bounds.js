import assert from 'node:assert/strict';
import { toeplitzMin } from 'resolvent';
import { gapThreshold } from 'resolvent/models';
import { checkValues, range } from '../support.js';

export default [
  {
    name: 'toeplitzMin, order 4000',
    target: '10',
    setup: () => range(4000).map((k) => Math.cos(k) / (k + 1)),
    run: (row) => [toeplitzMin(row).value],
    peer: { name: 'SciPy', module: 'bounds_peers', function: 'toeplitz_min' },
    check: (answer, other) => other && checkValues(answer, other, 1e-11),
  },
  {
    name: 'The threshold of the gap condition, to nine digits',
    target: '',
    run: () => gapThreshold().value,
    check: (answer) => assert.equal(answer.toFixed(9), '0.913958905'),
  },
];
