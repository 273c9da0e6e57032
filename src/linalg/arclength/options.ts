import {
  COMMON_OPTIONS,
  finiteNumber,
  interval,
  listOf,
  oneOf,
  positiveInteger,
  positiveNumber,
  text,
} from '../../core/options.js';

/** The readers of `BranchOptions`, to spread into a solver's own. */
export const BRANCH_OPTIONS = {
  ...COMMON_OPTIONS,
  range: interval,
  include: listOf(finiteNumber),
  direction: oneOf('both', 'forward', 'backward'),
  step: positiveNumber,
  minStep: positiveNumber,
  maxStep: positiveNumber,
  maxPoints: positiveInteger,
  checkpoint: text,
};
