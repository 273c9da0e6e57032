import type { Code } from './codes.js';

export interface Complex {
  re: number;
  im: number;
}

/** A number is accepted wherever a complex number is. */
export type Scalar = number | Complex;

/** Two numbers, such as `[low, high]`. It is no tuple, so that options may be kept in a variable. */
export type Pair = readonly number[];

export type Field = 'real' | 'complex';

/** The type of one entry of a matrix over the field `F`. */
export type Entry<F extends Field> = F extends 'real' ? number : Complex;

/** Something about a result that could not be verified. `code` is stable across releases. */
export interface Warning {
  code: Code;
  message: string;
}

export interface Progress {
  stage: string;
  done?: number;
  total?: number;
}

/** Options that every solver accepts. A direct method has no use for some of them. */
export interface CommonOptions {
  tolerance?: number;
  maxIterations?: number;
  /** Fixed by default, so that runs repeat. */
  seed?: number;
  onProgress?: (progress: Progress) => void;
}

/** The evidence that comes with every set of eigenvalues. */
export interface Evidence<Stats> {
  /** Relative backward errors against the original problem, one for each value. */
  residuals: number[];
  warnings: Warning[];
  stats: Stats;
}
