// Elishakoff: ẍ + 0.1Kẋ + Kx = (f, 0), where f is white noise with autocorrelation 2πδ(t). The
// covariance P of (x, ẋ) solves Lyapunov's equation AP + PAᵀ = −Q, with all modal cross terms.
import assert from 'node:assert/strict';
import { Matrix, sylvester } from 'resolvent';

const A = Matrix.from([
  [0, 0, 1, 0],
  [0, 0, 0, 1],
  [-2, 1, -0.2, 0.1],
  [1, -2, 0.1, -0.2],
]);
const P = sylvester(A, A.transpose(), Matrix.diagonal([0, 0, -2 * Math.PI, 0]));
const meanSquares = [0, 1, 2].map((i) => P.get(i, i));
console.log({ displacements: meanSquares.slice(0, 2), firstVelocity: meanSquares[2] });
[9.02302293, 8.43026959, 10.91654051].forEach((value, i) =>
  assert.ok(Math.abs(meanSquares[i] - value) < 1e-7),
);
