// Derivatives of an analytic function that is known only by its values.
import * as complex from '../core/complex.js';
import { factorial, largest, range } from '../core/lists.js';
import type { Complex } from '../core/types.js';

const POINTS = 16;

/**
 * Nodes on a circle about `z`, and weights that turn values there into the derivative of the given
 * order. The circle shrinks until the numbers that `sample` returns are plainly analytic inside it.
 */
export function cauchyRule(
  sample: (z: Complex) => Complex[],
  z: Complex,
  order: number,
): { nodes: Complex[]; weights: Complex[] } {
  const turns = range(POINTS).map((j) => (2 * Math.PI * (j + 0.5)) / POINTS);
  const circle = (radius: number) =>
    turns.map((turn) => complex.add(z, complex.polar(radius, turn)));
  let best = { radius: 0, roughness: Infinity };
  for (
    let radius = 0.125 * Math.max(complex.abs(z), 1), tries = 0;
    tries < 16 && best.roughness > 1e-14;
    radius /= 4, tries++
  ) {
    const values = circle(radius).map(sample);
    const roughness = largest(
      values[0].map((_, m) => {
        // The highest Fourier modes vanish only if the Taylor series has died out and has no pole.
        const mode = (k: number) =>
          complex.abs(
            values.reduce(
              (sum, value, j) =>
                complex.add(sum, complex.mul(value[m], complex.polar(1, k * turns[j]))),
              complex.of(0),
            ),
          );
        return (
          largest([1, 2, 3].map(mode)) /
          POINTS /
          (largest(values.map((value) => complex.abs(value[m]))) || 1)
        );
      }),
    );
    if (roughness < best.roughness / 4 || best.radius === 0)
      best = { radius, roughness: Number.isNaN(roughness) ? Infinity : roughness };
  }
  return {
    nodes: circle(best.radius),
    weights: turns.map((turn) =>
      complex.polar(factorial(order) / POINTS / best.radius ** order, -order * turn),
    ),
  };
}

/** A derivative of an analytic function, to about twelve digits. */
export function analyticDerivative(f: (z: Complex) => Complex, z: Complex, order: number): Complex {
  const { nodes, weights } = cauchyRule((node) => [f(node)], z, order);
  return nodes.reduce(
    (sum, node, j) => complex.add(sum, complex.mul(weights[j], f(node))),
    complex.of(0),
  );
}
