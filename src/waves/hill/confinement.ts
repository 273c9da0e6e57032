// Where, and on what scale, coefficients that grow without bound confine the eigenfunctions.
import * as complex from '../../core/complex.js';
import { largest, orderBy, range } from '../../core/lists.js';
import { VARIABLE, dependsOn } from '../../equations/expression.js';
import { evaluatorOf } from '../../spectral/coefficient.js';
import { landmarksOf } from '../landmarks.js';
import type { PowerTerm } from '../power-terms.js';

const ZERO = complex.of(0);
const WIDTHS = range(400).map((k) => 2 ** (k / 4 - 50));

/**
 * The point at which the potentials are least, the width over which they rival the derivatives, and
 * the number of ends at which they are unbounded.
 */
export function confinementOf(terms: readonly PowerTerm[]) {
  const free = terms
    .filter(({ power }) => power === 0)
    .map((term) => ({ ...term, f: evaluatorOf(term.coefficient) }));
  const varying = free.filter(({ coefficient }) => dependsOn(coefficient, VARIABLE));
  const sizeAt = (x: number) => largest(varying.map(({ f }) => complex.abs(f(x, ZERO))));
  const landmarks = landmarksOf(varying.map(({ coefficient }) => coefficient));
  const center = landmarks[orderBy(landmarks, sizeAt)[0]];
  const changeOver = ({ f }: (typeof free)[number], step: number) =>
    complex.distance(f(center + step, ZERO), f(center, ZERO));
  const rivals = (width: number) =>
    varying.some((potential) => {
      const derivatives = free
        .filter(({ equation, order }) => equation === potential.equation && order > potential.order)
        .map(({ f, order }) => complex.abs(f(center, ZERO)) * width ** (potential.order - order));
      const change = Math.max(changeOver(potential, -width), changeOver(potential, width));
      return derivatives.length > 0 && change >= largest(derivatives);
    });
  const scale = WIDTHS.find(rivals) ?? 1;
  const walls = [-1, 1].filter((end) =>
    varying.some((potential) => {
      const changes = range(40).map((k) => changeOver(potential, end * scale * 2 ** k));
      return !(changes[39] <= 1.5 * largest(changes.slice(0, 20)));
    }),
  ).length;
  return { center, scale, walls };
}
