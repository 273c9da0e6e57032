import { SparseMatrix, complex } from 'resolvent';

function assembled(order, visit) {
  const [i, j, values] = [[], [], []];
  visit((row, column, value) => {
    i.push(row);
    j.push(column);
    values.push(value);
  });
  return SparseMatrix.fromTriplets({ rows: order, cols: order, i, j, values });
}

/** The Nagumo equation, linearized at its front, by periodic differences. */
export function nagumo({ rho }) {
  const [n, h, speed] = [200, 0.1, -Math.sqrt(2 * rho) / 4];
  return assembled(n, (put) => {
    for (let i = 0; i < n; i++) {
      const v = 1 / (1 + Math.exp((10 - h * i) * Math.sqrt(rho / 2)));
      put(i, i, -2 / h ** 2 + rho * (-3 * v * v + 2.5 * v - 0.25));
      put(i, (i + 1) % n, 1 / h ** 2 + speed / (2 * h));
      put(i, (i + n - 1) % n, 1 / h ** 2 - speed / (2 * h));
    }
  });
}

/** The Ginzburg–Landau equation, linearized at its pulse, on `cells` cells of [−10, 10]. */
export const ginzburgLandau =
  (cells) =>
  ({ beta }) => {
    const { mul, of } = complex;
    const [h, outer] = [20 / cells, of(1, -2)];
    const cubic = mul(outer, mul(of(1, beta), of(2, beta)));
    const diagonal = mul(outer, complex.sub(-2 / h ** 2, mul(of(1, beta), of(1, beta))));
    const beside = mul(outer, 1 / h ** 2);
    return assembled(2 * cells - 2, (put) => {
      const putBlock = (i, j, ...columns) =>
        columns.forEach(({ re, im }, k) => {
          put(2 * i, 2 * j + k, re);
          put(2 * i + 1, 2 * j + k, im);
        });
      const putFactor = (i, j, z) => putBlock(i, j, z, of(-z.im, z.re));
      for (let i = 0; i < cells - 1; i++) {
        const { re: v, im: w } = complex.pow(Math.cosh(-10 + h * (i + 1)), of(-1, -beta));
        putFactor(i, i, diagonal);
        putBlock(
          i,
          i,
          mul(cubic, of(3 * v * v + w * w, 2 * v * w)),
          mul(cubic, of(2 * v * w, v * v + 3 * w * w)),
        );
        if (i > 0) putFactor(i, i - 1, beside);
        if (i < cells - 2) putFactor(i, i + 1, beside);
      }
    });
  };
