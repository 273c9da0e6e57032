// Checks that A(x, λ) has no pole in a region, where the winding number would miscount.
import { complexAxpy, modulus } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { ResolventError } from '../../core/errors.js';
import { linspace, range } from '../../core/lists.js';
import { type Region, centerOf, cornersOf, radiusOf } from '../../core/region.js';
import type { Complex } from '../../core/types.js';
import { powersOfEigenvalue } from '../../equations/polynomial.js';
import { gaussLegendre } from '../../linalg/quadrature.js';
import type { Window } from '../far-field.js';
import type { FirstOrderSystem } from '../first-order.js';
import { between } from '../splitting.js';

type Rule = { z: Complex; weight: Complex }[];

/** Nodes and weights for an integral round the boundary. */
function boundaryRule(region: Region, count: number): Rule {
  if ('radius' in region) {
    return range(count).map((j) => {
      const arm = complex.polar(region.radius, (2 * Math.PI * (j + 0.5)) / count);
      return { z: complex.add(region.center, arm), weight: complex.div(arm, count) };
    });
  }
  const { nodes, weights } = gaussLegendre(count / 4);
  return cornersOf(region).flatMap((from, side, corners) => {
    const to = corners[(side + 1) % 4];
    return Array.from(nodes, (node, j) => ({
      z: between(from, to, (node + 1) / 2),
      weight: complex.mul(weights[j] / 2, complex.sub(to, from)),
    }));
  });
}

/** The boundary integrals of each entry times an entire function, and those of its modulus. */
function integrate(system: FirstOrderSystem, x: number, region: Region, rule: Rule) {
  const totals = new Float64Array(2 * system.size ** 2);
  const sizes = new Float64Array(totals.length);
  for (const { z, weight } of rule) {
    // The exponential gives a pole of any order a residue.
    const offset = complex.div(complex.sub(z, centerOf(region)), radiusOf(region));
    const factor = complex.mul(weight, complex.exp(offset));
    const { data } = system.at(x, z);
    complexAxpy(factor, data, 'complex', totals);
    for (let i = 0; i < sizes.length; i++)
      sizes[i] += complex.abs(factor) * modulus(data[i], data[i ^ 1]);
  }
  return { totals, sizes };
}

export function requireAnalytic(
  system: FirstOrderSystem,
  [from, to]: Window,
  region: Region,
): void {
  if (system.entries.flat().every((entry) => powersOfEigenvalue(entry))) return;
  const rules = [128, 256].map((count) => boundaryRule(region, count));
  for (const x of linspace(from, to, 41)) {
    const [coarse, fine] = rules.map((rule) => integrate(system, x, region, rule));
    const hasResidue = fine.totals.some(
      (total, i) =>
        Math.abs(total) > 1e-10 * fine.sizes[i] + 100 * Math.abs(total - coarse.totals[i]),
    );
    if (!hasResidue) continue;
    throw new ResolventError(
      'NOT_ANALYTIC',
      `Solved for their highest derivatives, the equations have a pole in the eigenvalue inside the region, at x = ${x.toPrecision(3)}. Such a point belongs to the essential spectrum: leave it out of the region.`,
    );
  }
}
