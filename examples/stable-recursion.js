// Bittner: xₖ = A₁xₖ₋₁ + A₂xₖ₋₂ is stable if every eigenvalue of λ²I − λA₁ − A₂ is inside the unit
// circle. Here the dominant ones are a complex pair, for which quotients of powers do not converge.
import assert from 'node:assert/strict';
import { complex, polyeig, scale } from 'resolvent';

const [A1, A2] = [[[1]], [[-0.5]]];
const { values } = polyeig([scale(A2, -1), scale(A1, -1), [[1]]]);
const radius = Math.max(...values.map(complex.abs));
console.log(
  `The spectral radius is ${radius}, so the recursion is ${radius < 1 ? 'stable' : 'unstable'}.`,
);
assert.ok(Math.abs(radius - Math.SQRT1_2) < 1e-12);
