// Streamfunctions without slip. Function k has the normalized Legendre polynomial of degree k + 2
// as its second derivative, and the parity of k. From k = 0 they vanish at the walls too; function
// −1 does not, and so carries flux.
import { range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import { denseProduct } from '../../linalg/products.js';
import { gaussLegendre } from '../../linalg/quadrature.js';
import {
  type ChebyshevFunction,
  chebyshevFunction,
  fromLocal,
} from '../../spectral/chebyshev-function.js';
import { legendreIntegral, legendreValues } from '../../spectral/legendre.js';
import { chebyshevPoint, seriesFromValues } from '../../spectral/series.js';
import type { Flow } from './flow.js';

/** The values and first two derivatives of the functions `indices`, with a row for each point. */
export function tabulate(flow: Flow, points: readonly number[], indices: readonly number[]) {
  const { center, halfWidth } = flow;
  const tables = range(3).map(() => new Matrix(points.length, indices.length));
  const degree = Math.max(...indices) + 4;
  points.forEach((y, row) => {
    const legendre = legendreValues(degree, (y - center) / halfWidth);
    const integral = (k: number) => legendreIntegral(legendre, k);
    indices.forEach((k, column) => {
      const [at, norm] = [row + column * points.length, Math.sqrt(k + 2.5)];
      tables[0].data[at] = (norm * halfWidth * (integral(k + 3) - integral(k + 1))) / (2 * k + 5);
      tables[1].data[at] = norm * integral(k + 2);
      tables[2].data[at] = (norm * legendre[k + 2]) / halfWidth;
    });
  });
  return tables;
}

/** A Gauss rule on each piece of the profile, exact for polynomials of this degree. */
export function quadrature({ profile }: Flow, degree: number) {
  const rule = gaussLegendre(Math.ceil((degree + 1) / 2));
  const pieces = profile.domain.slice(1).map((b, k) => [profile.domain[k], b]);
  return {
    points: pieces.flatMap(([a, b]) => Array.from(rule.nodes, (t) => fromLocal(t, a, b))),
    weights: pieces.flatMap(([a, b]) => Array.from(rule.weights, (w) => (w * (b - a)) / 2)),
  };
}

/** The functions whose coefficients, from the index `first` on, are the columns given. */
export function toFunctions(
  flow: Flow,
  coefficients: Matrix,
  first = 0,
): ChebyshevFunction<'complex'>[] {
  const { domain } = flow;
  const count = coefficients.rows + first + 4;
  const points = range(count).map((j) => fromLocal(chebyshevPoint(j, count), ...domain));
  const [table] = tabulate(
    flow,
    points,
    range(coefficients.rows).map((k) => k + first),
  );
  const values = denseProduct(table, coefficients).over('complex');
  return range(values.cols).map((j) => {
    const pieces = [seriesFromValues(values.columnsView(j).data.slice())];
    return chebyshevFunction({ domain, field: 'complex', pieces });
  });
}
