// What the kernels report about each eigenvalue and each exponent. See galerkin.h and hill.h.
import type { Complex } from '../core/types.js';

export const REPORT_SIZE = 8;
export const SUMMARY_SIZE = 3;

export const reportAt = (reports: Float64Array, index: number) => {
  const at = REPORT_SIZE * index;
  return {
    value: { re: reports[at] + 0, im: reports[at + 1] + 0 },
    residual: reports[at + 2],
    /** First-order estimates of the error from the basis, and from rounding. */
    truncation: reports[at + 3],
    noise: reports[at + 4],
    /** Where the eigenvector lies, from 0 at the smoothest basis function to 1 at the last. */
    roughness: reports[at + 5],
    /** The distance to the nearest other value. */
    gap: reports[at + 6],
    /** The part of the residual that lies outside the basis. */
    tail: reports[at + 7],
  };
};

export const summaryAt = (summaries: Float64Array, index: number) => {
  const at = SUMMARY_SIZE * index;
  return {
    isHermitian: summaries[at] === 1,
    collision: { offset: summaries[at + 1], growth: summaries[at + 2] },
  };
};

/** Within a cluster the estimate `noise` can be infinite, but the error is about the cluster's width. */
export const roundingOf = (noise: number, gap: number, scale: number): number =>
  Math.min(noise, Math.max(2 * gap, 1e-8 * scale));

/** A first-order estimate understates the splitting of a Jordan block by about this factor. */
export const SAFETY = 10;

/** The real part, or zero if the error can explain it. */
export const growthBeyond = (value: Complex, error: number): number =>
  Math.abs(value.re) > SAFETY * error ? value.re : 0;
