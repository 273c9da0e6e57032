// The value of a parameter at which a bound state appears.
import { ResolventError, invalidArgument } from '../../core/errors.js';
import { interval, nameOrNames, integerFrom, readOptions, required } from '../../core/options.js';
import type { Evidence, Pair, Warning } from '../../core/types.js';
import { findRoot } from '../../linalg/roots.js';
import {
  BOUND_STATES_OPTIONS,
  MAX_VALUES,
  type BoundStatesOptions,
  boundStates,
} from './bound-states.js';
import type { BoundStatesProblem } from './potential.js';

export interface BindingThresholdOptions extends Omit<BoundStatesOptions, 'k'> {
  /** The one parameter that moves. */
  free: string | readonly string[];
  /** The interval to search. */
  range: Pair;
  /** The number of the state, counted by multiplicity from 1, which is the default. */
  state?: number;
}

const OPTIONS = {
  ...BOUND_STATES_OPTIONS,
  free: nameOrNames,
  range: interval,
  state: integerFrom(1, MAX_VALUES),
};

export interface BindingThresholdResult extends Evidence<{ evaluations: number }> {
  /** The value of the parameter at the threshold. */
  value: number;
  /** An estimate of its absolute error. */
  error: number;
}

/** Where a Birman–Schwinger eigenvalue passes through 1, as a parameter moves. */
export function findThreshold(
  levelAt: (parameter: number) => { value: number; error: number },
  [low, high]: [number, number],
  what: string,
): BindingThresholdResult {
  const seen = new Map<number, ReturnType<typeof levelAt>>();
  const at = (parameter: number) => {
    const level = seen.get(parameter) ?? levelAt(parameter);
    seen.set(parameter, level);
    return level;
  };
  const excess = (parameter: number) => at(parameter).value - 1;
  if (excess(low) * excess(high) > 0) {
    throw new ResolventError(
      'NOT_FOUND',
      `${what} is ${at(low).value} at ${low} and ${at(high).value} at ${high}, so it does not pass through 1. ${excess(low) === excess(high) ? 'Check that free names a parameter of the potential.' : 'Widen range.'}`,
    );
  }
  const value = findRoot(excess, low, high, 1e-12 * (high - low));
  const beside = value + 1e-3 * (high - low) * (2 * value < low + high ? 1 : -1);
  const slope = Math.abs((excess(beside) - excess(value)) / (beside - value));
  const residual = Math.abs(excess(value));
  const error = (residual + at(value).error) / slope;
  const message = `The threshold may be off by ${error.toExponential(0)}.`;
  const warnings: Warning[] = error <= 1e-3 * (high - low) ? [] : [{ code: 'INACCURATE', message }];
  return { value, error, residuals: [residual], warnings, stats: { evaluations: seen.size } };
}

/** The value of the parameter `free` at which bound state number `state`, from 1, appears. */
export function bindingThreshold(
  problem: BoundStatesProblem,
  options: BindingThresholdOptions,
): BindingThresholdResult {
  const { free, range, state = 1, ...rest } = readOptions('bindingThreshold', options, OPTIONS);
  const [name, ...others] = required(
    free,
    'The option free',
    'the name of the parameter that moves',
  );
  if (others.length > 0) throw invalidArgument('free', 'one name', free);
  if (typeof problem?.potential !== 'string')
    throw invalidArgument('problem.potential', `text that holds ${name}`, problem?.potential);
  const levelAt = (parameter: number) => {
    const parameters = { ...problem.parameters, [name]: parameter };
    const { values, errors, countRange, warnings } = boundStates(
      { ...problem, parameters },
      { ...rest, k: state },
    );
    if (countRange[1] === Infinity) throw new ResolventError('UNRESOLVED', warnings[0].message);
    return { value: values[state - 1] ?? 0, error: errors[state - 1] ?? 0 };
  };
  const ends = required(range, 'The option range', `the interval of ${name} to search`);
  return findThreshold(levelAt, ends, `Birman–Schwinger eigenvalue ${state}`);
}
