import assert from 'node:assert/strict';
import { complex, evansFunction, hill } from 'resolvent';
import { cnoidalBoussinesq, fifthOrderKdv, mathieu } from '../../test/waves/wave-problems.js';
import { range } from '../support.js';

const sweep = { exponents: 200, modes: 32 };
const peer = (name, solver) => ({ name, module: 'waves_peers', function: solver });

const agree = (tolerance) => (answer, other) =>
  other?.forEach((value, j) => assert.ok(complex.distance(answer[j], value) <= tolerance));

function checkGrowth(answer, other) {
  assert.ok(Math.abs(Math.max(...answer) / 2.97e-3 - 1) < 0.02);
  agree(1e-6)(answer, other);
}

function checkLowestBand(answer, other) {
  assert.ok(Math.abs(Math.min(...answer) + 0.455138604107) < 1e-10);
  agree(1e-10)(answer, other);
}

const boussinesq = (options) => ({
  run: () => hill(cnoidalBoussinesq(0.8), { ...sweep, ...options }).growth,
  peer: peer('NumPy eigvals', 'boussinesq'),
  check: checkGrowth,
});

export default [
  {
    name: 'hill, Boussinesq sweep of 200 exponents, values only',
    target: '1.8',
    ...boussinesq({ verify: false }),
  },
  {
    name: 'hill, the same with residuals and the search between exponents',
    ...boussinesq({}),
  },
  {
    name: 'hill, Mathieu bands at 200 exponents, values only',
    target: '1.8',
    repeats: 31,
    run: () => hill(mathieu, { ...sweep, verify: false }).spectra.map(([lowest]) => lowest.re),
    peer: peer('NumPy eigvalsh', 'mathieu'),
    check: checkLowestBand,
  },
  {
    name: 'evansFunction, 200 values for fifth-order KdV',
    target: '20',
    repeats: 5,
    run() {
      const E = evansFunction(fifthOrderKdv(4), { window: [-40, 40], tolerance: 1e-10 });
      return range(200).map((j) => E(complex.of(0.1, j / 100)));
    },
    peer: peer('SciPy solve_ivp', 'evans'),
    check: agree(1e-9),
  },
];
