import * as complex from '../../core/complex.js';
import { range } from '../../core/lists.js';
import type { Complex } from '../../core/types.js';
import type { Window } from '../far-field.js';
import { readLineOperator } from '../line-operator.js';
import { termRatio } from './estimates.js';
import { GreenSeries, discretize } from './green-series.js';
import { linePencil } from './pencil.js';
import { approachFromRight } from './splitting.js';

/**
 * The estimate after each step of the inverse power method from one centre.
 * `radius` is about the distance to the singularity, so that the terms stay in range.
 */
export function unrestartedEstimates(
  problem: unknown,
  settings: { near: Complex; radius: number; steps: number; window?: Window; seed?: number },
): Complex[] {
  const { near, radius, steps } = settings;
  const pencil = linePencil(readLineOperator(problem, 'unrestartedEstimates'), complex.abs(near));
  const point = approachFromRight(pencil, near);
  const series = new GreenSeries(discretize(pencil, point, settings), point, radius);
  const terms = range(steps + 1).map(() => series.next());
  return range(steps).map((m) =>
    complex.add(point.lambda, complex.mul(radius, termRatio(terms[m], terms[m + 1]).offset)),
  );
}
