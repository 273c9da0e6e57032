// An operator on the line in the basis of Hermite functions.
import * as complex from '../../core/complex.js';
import { largest, range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import { requireMemory } from '../../core/memory.js';
import { denseProduct } from '../../linalg/products.js';
import { addScaled, scaleColumns } from '../../linalg/sums.js';
import { native } from '../../native/addon.js';
import { hermiteDerivatives, hermiteExtent, hermiteFunctions } from '../../spectral/hermite.js';
import { type PowerTerm, degreeOf, unknownCount } from '../power-terms.js';
import { REPORT_SIZE } from '../reports.js';
import { finiteSampler } from './coefficients.js';
import type { Basis } from './functions.js';
import { type Spectrum, readReports } from './spectrum.js';

/** The functions are those of (x − center) / scale. */
export interface Placement {
  center: number;
  scale: number;
}

export const hermiteBasis = (count: number, { center, scale }: Placement): Basis => ({
  center,
  half: scale * hermiteExtent(count),
  wavenumber: hermiteExtent(count) / scale,
  at: (x) => Array.from(hermiteFunctions(count, x / scale), (value) => value / Math.sqrt(scale)),
});

/** The inner products of each term, by the trapezoid rule, which converges geometrically here. */
function termMatrices(terms: PowerTerm[], count: number, { center, scale }: Placement): Matrix[] {
  const extent = hermiteExtent(count);
  const spacing = Math.PI / (2 * extent + 16);
  const side = Math.ceil(extent / spacing);
  const points = range(2 * side + 1).map((j) => (j - side) * spacing);
  const highest = largest(terms.map((term) => term.order));
  const tables = range(highest + 1).map(() => new Matrix(count, points.length));
  points.forEach((x, j) => {
    let values = hermiteFunctions(count + highest, x);
    for (const table of tables) {
      table.data.set(values.subarray(0, count), count * j);
      values = hermiteDerivatives(values);
    }
  });
  return terms.map(({ coefficient, equation, order }) => {
    const f = finiteSampler(coefficient, equation);
    const weights = points.map((x) => complex.mul(f(center + scale * x), spacing / scale ** order));
    const block = new Matrix(count, count, 'complex');
    for (const [part, factor] of [
      [weights.map(complex.re), 1],
      [weights.map(complex.im), complex.of(0, 1)],
    ] as const) {
      if (part.every((weight) => weight === 0)) continue;
      addScaled(
        block,
        factor,
        denseProduct(scaleColumns(tables[0], part), tables[order], 'N', 'T'),
      );
    }
    return block;
  });
}

/** The spectrum on the first `modes` functions. */
export function hermiteSpectrum(terms: PowerTerm[], modes: number, placement: Placement): Spectrum {
  const [unknowns, degree] = [unknownCount(terms), degreeOf(terms)];
  const count = modes + (modes >> 2) + 8;
  const order = unknowns * count;
  requireMemory(
    200 * ((degree + 1) * order) ** 2 + 16 * terms.length * count ** 2,
    `A basis of ${modes} Hermite functions`,
  );
  const matrices = new Matrix(order, (degree + 1) * order, 'complex');
  termMatrices(terms, count, placement).forEach(({ data }, t) => {
    const { power, equation, unknown } = terms[t];
    for (let j = 0; j < count; j++) {
      const first = equation + order * (power * order + unknowns * j + unknown);
      for (let i = 0; i < 2 * count; i++)
        matrices.data[2 * (first + unknowns * (i >> 1)) + (i & 1)] += data[2 * count * j + i];
    }
  });
  const vectors = new Matrix(unknowns * modes, degree * unknowns * modes, 'complex');
  const reports = new Float64Array(REPORT_SIZE * vectors.cols);
  const isHermitian = native().galerkinSpectrum(matrices, unknowns, vectors.rows, reports, vectors);
  const judged = readReports(reports, { unknowns, noiseFactor: 4 });
  return { exponent: 0, modes, isHermitian, vectors, ...judged };
}
