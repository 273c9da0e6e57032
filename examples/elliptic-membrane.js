// The lowest modes of an elliptic drum that are even about both axes. In elliptic coordinates the
// wave equation separates into Mathieu's equation and its modified form, which share q and a:
//   −G″ = (a − 2q·cos 2η)·G,   G′(0) = G′(π/2) = 0,
//   −F″ = (2q·cosh 2ξ − a)·F,  F′(0) = F(ξ₀) = 0.
import { Matrix, multiparameterEig, multiply, scale, solve } from 'resolvent';

const [major, minor] = [2, 1];
const focus = Math.sqrt(major ** 2 - minor ** 2);
const edge = Math.atanh(minor / major);
const n = 24;

/** Collocation in the cosines of (k + offset)·π·x/length: the points, and −d²/dx² on their values. */
function collocate(length, offset) {
  const points = Array.from({ length: n }, (_, j) => ((j + 0.5) * length) / n);
  const wavenumber = (k) => ((k + offset) * Math.PI) / length;
  const cosines = Matrix.fromFunction(n, n, (k, j) => Math.cos(wavenumber(k) * points[j]));
  const squares = Matrix.diagonal(points.map((_, k) => wavenumber(k) ** 2));
  return { points, stiffness: solve(cosines, multiply(squares, cosines)).transpose() };
}

const [angular, radial] = [collocate(Math.PI / 2, 0), collocate(edge, 0.5)];
const I = Matrix.identity(n);
const { tuples } = multiparameterEig(
  [
    [angular.stiffness, Matrix.diagonal(angular.points.map((eta) => -2 * Math.cos(2 * eta))), I],
    [
      radial.stiffness,
      Matrix.diagonal(radial.points.map((xi) => 2 * Math.cosh(2 * xi))),
      scale(I, -1),
    ],
  ],
  { k: 4, sigma: 0 },
);

// The lowest is 3.5667.
for (const [q] of tuples) console.log('Eigenvalue of −Δ:', ((4 * q.re) / focus ** 2).toFixed(4));
