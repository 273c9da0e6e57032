// The window outside which the coefficients are constant, and elements that resolve the inside.
import { maxAbs } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { ResolventError } from '../../core/errors.js';
import { largest, linspace, range } from '../../core/lists.js';
import type { Complex } from '../../core/types.js';
import { fromLocal } from '../../spectral/chebyshev-function.js';
import { chebyshevPoint } from '../../spectral/series.js';
import type { Window } from '../far-field.js';
import { withFeatures } from '../landmarks.js';
import type { LinePencil } from './pencil.js';
import { exponentsAt } from './splitting.js';

const SAMPLES = 16;
const MAX_ELEMENTS = 4000;
/** The most radians or e-foldings that a solution may pass through in one element. */
const MAX_PHASE = 3.5;
const MAX_WINDOW_PHASE = 2000;

const fastestRate = (pencil: LinePencil, x: number, lambda: Complex) =>
  largest(exponentsAt(pencil.over([x]), lambda).map(complex.abs));

/** As wide as rounding warrants, or narrower if the coefficients settle too slowly for that. */
export function chooseWindow(pencil: LinePencil, lambda: Complex): Window {
  const windows = [1e-12, 1e-9, 1e-7, 1e-5, 1e-3].map(pencil.system.window);
  const phaseOf = ([a, b]: Window) =>
    (b - a) * Math.max(fastestRate(pencil, a, lambda), fastestRate(pencil, b, lambda));
  return (
    windows.find((window) => phaseOf(window) <= MAX_WINDOW_PHASE) ?? windows[windows.length - 1]
  );
}

/** The size of the last two Chebyshev coefficients of the entries of A on [a, b]. */
function roughness(pencil: LinePencil, a: number, b: number, lambda: Complex): number {
  const points = range(SAMPLES).map((j) => fromLocal(chebyshevPoint(j, SAMPLES), a, b));
  const values = pencil.over(points).at(lambda);
  const width = values.length / SAMPLES;
  const tails = [SAMPLES - 2, SAMPLES - 1].map((degree) => {
    const tail = new Float64Array(width);
    for (let j = 0; j < SAMPLES; j++) {
      const weight = (2 / SAMPLES) * Math.cos((degree * Math.PI * (j + 0.5)) / SAMPLES);
      for (let i = 0; i < width; i++) tail[i] += weight * values[j * width + i];
    }
    return maxAbs(tail);
  });
  return largest(tails);
}

/** The ends of the elements. A window of no width is one element. */
export function buildMesh(pencil: LinePencil, [first, last]: Window, lambda: Complex): number[] {
  if (first === last) return [first, last];
  const coarse = withFeatures(linspace(first, last, 9), pencil.system.entries.flat());
  const mesh = [first];
  const pending = coarse.slice(1).reverse();
  while (pending.length > 0) {
    const [a, b] = [mesh[mesh.length - 1], pending[pending.length - 1]];
    const phase = (b - a) * fastestRate(pencil, (a + b) / 2, lambda);
    if (mesh.length + phase / MAX_PHASE > MAX_ELEMENTS || !(b - a > 1e-14 * (last - first))) {
      throw new ResolventError(
        'TOO_LARGE',
        `${MAX_ELEMENTS} elements do not resolve the window [${first}, ${last}] at the eigenvalue ${complex.format(lambda)}, near ${a}. The coefficients may be singular or settle too slowly; give a narrower window.`,
      );
    }
    if (phase > MAX_PHASE) pending.push(a + (b - a) / Math.ceil(1.001 * (phase / MAX_PHASE)));
    else if ((b - a) * roughness(pencil, a, b, lambda) > 1e-9) pending.push((a + b) / 2);
    else mesh.push(pending.pop() as number);
  }
  return mesh;
}
