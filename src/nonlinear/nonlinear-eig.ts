import * as complex from '../core/complex.js';
import { centerOf, radiusOf } from '../core/region.js';
import { readContourOptions } from './contour/result.js';
import { solveByReduction } from './large-problems.js';
import { type MatrixFunction, readMatrixFunction } from './matrix-function.js';
import {
  type NonlinearEigOptions,
  type NonlinearEigResult,
  solveByContours,
} from './matrix-resolvent.js';

/** Every eigenvalue of a dense or sparse matrix function in a region, by contour integration. */
export function nonlinearEig(
  problem: MatrixFunction,
  options: NonlinearEigOptions,
): NonlinearEigResult {
  const settings = readContourOptions('nonlinearEig', options);
  const { region } = settings;
  const matrix = readMatrixFunction(
    problem,
    complex.add(centerOf(region), complex.polar(1e-4 * radiusOf(region), 0.8)),
  );
  return solveByReduction(matrix, settings) ?? solveByContours(matrix, settings);
}
