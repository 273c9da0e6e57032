// The sphere with real harmonics. The longitude is 2πs, and the angle from the pole is 2πt.
import { range, sum } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import { denseProduct } from '../../linalg/products.js';
import type { FourierTable, Host, HostBasis } from './host.js';

/**
 * Associated Legendre functions of order m and degrees m to `degree`, with unit norm in cos θ. The
 * recurrence has no factorials, and for any θ gives trigonometric polynomials.
 */
function legendreFunctions(m: number, degree: number, theta: number): number[] {
  let value = Math.SQRT1_2;
  for (let j = 1; j <= m; j++) value *= Math.sqrt(1 + 0.5 / j) * Math.sin(theta);
  const ratio = (l: number) => Math.sqrt((l * l - m * m) / (4 * l * l - 1));
  const values = [value];
  for (let l = m + 1; l <= degree; l++) {
    const earlier = l > m + 1 ? ratio(l - 1) * values[l - m - 2] : 0;
    values.push((Math.cos(theta) * values[l - m - 1] - earlier) / ratio(l));
  }
  return values;
}

/** A negative order stands for a sine of the longitude. */
const waveNorm = (m: number) => 1 / Math.sqrt(m === 0 ? 2 * Math.PI : Math.PI);

/** The integrals of W against cos and sin of each multiple of the longitude, along one parallel. */
function parallelAt(table: FourierTable, theta: number) {
  const orders = range(2 * table.degrees[1] + 1).map((q) => q - table.degrees[1]);
  const [cosines, sines] = [Math.cos, Math.sin].map((wave) => orders.map((q) => wave(q * theta)));
  const series = (term: (p: number, q: number, j: number) => number) =>
    range(table.degrees[0] + 1).map((p) => 2 * Math.PI * sum(orders.map((q, j) => term(p, q, j))));
  const cos = series((p, q, j) => table.cos(p, q) * cosines[j] + table.sin(p, q) * sines[j]);
  const sin = series((p, q, j) => table.sin(p, q) * cosines[j] - table.cos(p, q) * sines[j]);
  return (m: number, n: number) => {
    const [a, b] = [Math.abs(m), Math.abs(n)];
    const sign = m < 0 ? 1 : -1;
    const twice =
      m < 0 === n < 0
        ? cos[Math.abs(a - b)] - sign * cos[a + b]
        : sin[a + b] + sign * Math.sign(a - b) * sin[Math.abs(a - b)];
    return (twice * waveNorm(m) * waveNorm(n)) / 2;
  };
}

function harmonics(radius: number, degree: number): HostBasis {
  const orders = range(2 * degree + 1).map((m) => m - degree);
  const levels = orders.flatMap((m) =>
    range(degree + 1)
      .slice(Math.abs(m))
      .map((l) => (l * (l + 1)) / radius ** 2),
  );
  return {
    levels,
    cutoff: ((degree + 1) / radius) ** 2,
    degrees: [2 * degree, 2 * degree + 1],
    assemble(table) {
      // With W cut off to its table, the trapezoid rule around the whole meridian circle is exact.
      const count = 4 * degree + 3;
      const angles = range(count).map((j) => (2 * Math.PI * j) / count);
      const parallels = angles.map((theta) => parallelAt(table, theta));
      const blocks = orders.map((m) =>
        Matrix.from(angles.map((theta) => legendreFunctions(Math.abs(m), degree, theta))),
      );
      const matrix = new Matrix(levels.length, levels.length);
      let col = 0;
      blocks.forEach((right, b) => {
        let row = 0;
        blocks.slice(0, b + 1).forEach((left, a) => {
          const weights = parallels.map(
            (integral, j) =>
              (integral(orders[a], orders[b]) * Math.sin(angles[j]) * 2 * Math.PI) / count,
          );
          const weighted = new Matrix(
            count,
            right.cols,
            'real',
            right.data.map((entry, at) => entry * weights[at % count]),
          );
          const block = denseProduct(left, weighted, 'T');
          matrix.setBlock(row, col, block);
          matrix.setBlock(col, row, block.transpose());
          row += left.cols;
        });
        col += right.cols;
      });
      return matrix;
    },
    evaluate([x, y, z]) {
      const [theta, phi] = [Math.atan2(Math.hypot(x, y), z), Math.atan2(y, x)];
      const wave = (m: number) =>
        (waveNorm(m) * (m < 0 ? Math.sin(-m * phi) : Math.cos(m * phi))) / radius;
      return Float64Array.from(
        orders.flatMap((m) =>
          legendreFunctions(Math.abs(m), degree, theta).map((value) => value * wave(m)),
        ),
      );
    },
  };
}

export const sphereHost = (radius: number): Host => ({
  dimension: 2,
  variables: ['x', 'y', 'z', 'theta', 'phi'],
  extent: [1, 0.5],
  pointAt(s, t) {
    const [phi, theta] = [2 * Math.PI * s, 2 * Math.PI * t];
    const ring = radius * Math.sin(theta);
    return [ring * Math.cos(phi), ring * Math.sin(phi), radius * Math.cos(theta), theta, phi];
  },
  countOf: ([degree]) => (degree + 1) ** 2,
  basis: (resolution) =>
    harmonics(
      radius,
      'modes' in resolution ? resolution.modes[0] : Math.floor(Math.sqrt(resolution.size)) - 1,
    ),
});
