// Vanmaele and Van Keer: −(4ˣuₓ)ₓ − u_yy = λu on the unit square, fixed at x = 0 and 1. Finite
// elements bound the eigenvalues from above, but not once the mass is lumped.
import assert from 'node:assert/strict';
import { Matrix, eigh, operatorEig } from 'resolvent';

const along = operatorEig(
  { domain: [0, 1], equations: ["-(4^x*u')' = lambda*u"], boundary: ['u(0) = 0', 'u(1) = 0'] },
  { region: { center: 45, radius: 40 } },
).values;
const exact = along
  .flatMap(({ re }) => [0, 1, 2].map((n) => re + (n * Math.PI) ** 2))
  .sort((a, b) => a - b);

// The lowest mode does not depend on y, so biquadratic elements reduce to quadratic ones in x.
const shapes = (t) => [(t * (t - 1)) / 2, 1 - t * t, (t * (t + 1)) / 2];
const slopes = (t) => [t - 0.5, -2 * t, t + 0.5];
const gauss = [
  [-Math.sqrt(0.6), 5 / 9],
  [0, 8 / 9],
  [Math.sqrt(0.6), 5 / 9],
];
const lobatto = [
  [-1, 1 / 3],
  [0, 4 / 3],
  [1, 1 / 3],
];
const fine = Array.from({ length: 8 }, (_, i) =>
  gauss.map(([t, w]) => [(t + 2 * i - 7) / 8, w / 8]),
).flat();

function assemble(rule, basis, density) {
  const matrix = Matrix.zeros(9);
  for (let element = 0; element < 4; element++) {
    for (const [t, weight] of rule) {
      const factor = weight * density((2 * element + 1 + t) / 8);
      basis(t).forEach((f, a) =>
        basis(t).forEach((g, b) => {
          const [i, j] = [2 * element + a, 2 * element + b];
          matrix.set(i, j, matrix.get(i, j) + factor * f * g);
        }),
      );
    }
  }
  return matrix.block(1, 1, 7, 7);
}

const lowest = (stiffnessRule, massRule) =>
  eigh(
    assemble(stiffnessRule, slopes, (x) => 8 * 4 ** x),
    { B: assemble(massRule, shapes, () => 1 / 8) },
  ).values[0];

const [consistent, lumped] = [lowest(fine, gauss), lowest(gauss, lobatto)];
console.log({ exact: exact.slice(0, 4), consistent, lumped });
[19.63729341, 29.50689781, 59.11571102, 76.5760549].forEach((value, j) =>
  assert.ok(Math.abs(exact[j] - value) < 1e-7),
);
assert.ok(Math.abs(consistent - 19.65131) < 1e-5 && Math.abs(lumped - 19.62268) < 1e-5);
