// The grid of a sweep, and where in the job each of its names goes.
import { ResolventError, invalidArgument, suggestion } from '../../core/errors.js';
import {
  finiteNumber,
  isRecord,
  oneOf,
  positiveInteger,
  readFields,
  required,
} from '../../core/options.js';
import type { Solver } from '../registry.js';
import type { Path } from './source.js';

interface Range {
  from: number;
  to: number;
  count: number;
  scale: 'linear' | 'log';
}

export interface Axis {
  name: string;
  /** Starts with `problem` or `options`. */
  path: Path;
  /** A range is kept as it was written, so that no rounding enters a job's fingerprint. */
  values: unknown[] | Range;
}

/** The parts of a job that a sweep can vary. */
interface Target {
  problem: unknown;
  options: object;
}

const RANGE = {
  from: finiteNumber,
  to: finiteNumber,
  count: positiveInteger,
  scale: oneOf('linear', 'log'),
};

export function axisValues(given: unknown, name: string): Axis['values'] {
  if (Array.isArray(given) && given.length > 0) return given;
  if (!isRecord(given)) throw invalidArgument(name, 'a list or { from, to, count }', given);
  const { scale = 'linear', ...fields } = readFields(name, given, RANGE);
  const from = required(fields.from, `${name}.from`, 'the first value');
  const to = required(fields.to, `${name}.to`, 'the last value');
  const count = required(fields.count, `${name}.count`, 'the number of values');
  if (scale === 'log' && Math.sign(from) * Math.sign(to) !== 1)
    throw invalidArgument(name, 'a range on one side of zero, for a log scale', [from, to]);
  return { from, to, count, scale };
}

const ROUNDING = 4 * Number.EPSILON;

/** 0.3 in place of 0.30000000000000004, and 0 in place of 1e-17. */
function tidy(x: number, rounding: number): number {
  const short = Math.abs(x) <= rounding ? 0 : Number(x.toPrecision(12));
  return Math.abs(short - x) <= rounding ? short : x;
}

function valueIn({ from, to, count, scale }: Range, index: number): number {
  if (index === 0) return from;
  if (index === count - 1) return to;
  const share = index / (count - 1);
  const between = (a: number, b: number) => (1 - share) * a + share * b;
  if (scale === 'linear')
    return tidy(between(from, to), ROUNDING * Math.max(Math.abs(from), Math.abs(to)));
  const [first, last] = [from, to].map((end) => Math.log10(Math.abs(end)));
  const size = 10 ** between(first, last);
  // The rounding of a power grows with its exponent.
  const relative = ROUNDING * (4 + Math.abs(first) + Math.abs(last));
  return tidy(Math.sign(from) * size, relative * size);
}

const lengthOf = ({ values }: Axis) => (Array.isArray(values) ? values.length : values.count);

export const pointCount = (axes: readonly Axis[]): number =>
  axes.reduce((count, axis) => count * lengthOf(axis), 1);

/** The value on each axis at a point of the grid. The last axis varies fastest. */
export function pointAt(axes: readonly Axis[], point: number): unknown[] {
  let stride = pointCount(axes);
  return axes.map((axis) => {
    stride /= lengthOf(axis);
    const index = Math.floor(point / stride) % lengthOf(axis);
    return Array.isArray(axis.values) ? axis.values[index] : valueIn(axis.values, index);
  });
}

function explicitPath(name: string, target: Target): Path {
  const path = (name.match(/\[\d+\]|[^.[]+/g) ?? []).map((step) =>
    step[0] === '[' ? Number(step.slice(1, -1)) : step,
  );
  const child = (at: unknown, step: Path[number]) =>
    Object.hasOwn(Object(at), step) ? Object(at)[step] : undefined;
  const [parent, last] = [path.slice(0, -1).reduce(child, target), path.at(-1)];
  if (typeof last === 'number' ? Array.isArray(parent) && last < parent.length : isRecord(parent))
    return path;
  throw new ResolventError('UNKNOWN_NAME', `The job has no place ${name} to sweep.`);
}

/** A problem with one of these fields takes `parameters`. */
const PARAMETERIZED = ['parameters', 'equations', 'terms', 'family', 'module', 'command'];

/** Tells where a name goes: a parameter, a field of the problem or an option; or else a path. */
export function pathFinder(target: Target, { inputs }: Solver): (name: string) => Path {
  const { problem, options } = target;
  const fields = isRecord(problem) ? problem : {};
  const declared = new Set(Object.keys(Object(fields.parameters)));
  const isOpaque = ('module' in fields || 'command' in fields) && declared.size === 0;
  let words: Set<string> | undefined;
  const isMentioned = (name: string) => (words ??= wordsIn(fields)).has(name);
  return (name) => {
    if (/^(problem|options)($|[.[])/.test(name)) return explicitPath(name, target);
    if (declared.has(name)) return ['problem', 'parameters', name];
    if (Object.hasOwn(fields, name)) return ['problem', name];
    if (Object.hasOwn(options, name)) return ['options', name];
    if (isOpaque || isMentioned(name)) return ['problem', 'parameters', name];
    // A matrix or a model has no parameters. If it lacks this option or field, its solver says so.
    if (!PARAMETERIZED.some((key) => key in fields))
      return [isRecord(problem) && inputs[0] === 'problem' ? 'problem' : 'options', name];
    const advice = suggestion(name, [...declared, ...Object.keys({ ...fields, ...options })]);
    throw new ResolventError(
      'UNKNOWN_NAME',
      `The problem has no parameter "${name}" to sweep.${advice} For a field or an option that the job leaves out, write problem.${name} or options.${name}.`,
    );
  };
}

/** The names that occur in a problem's text. */
function wordsIn(value: unknown, words = new Set<string>()): Set<string> {
  if (typeof value === 'string')
    for (const [word] of value.matchAll(/[\p{L}_][\p{L}\w]*/gu)) words.add(word);
  else if (typeof value === 'object' && value !== null)
    for (const entry of Object.values(value)) wordsIn(entry, words);
  return words;
}

/** Refuses an axis that would replace what an earlier one has set. */
export function requireOwnPlace({ name, path }: Axis, earlier: readonly Axis[]): void {
  const hidden = earlier.find((axis) => path.every((step, j) => axis.path[j] === step));
  if (!hidden) return;
  const message = `The sweep of ${name} would undo that of ${hidden.name}. Remove one, or put ${name} first.`;
  throw new ResolventError('INVALID_ARGUMENT', message);
}

/** A copy along the path, with the value at its end. */
export function withValue(target: unknown, [step, ...rest]: Path, value: unknown): unknown {
  if (step === undefined) return value;
  const changed = withValue(Object(target)[step], rest, value);
  if (!Array.isArray(target)) return { ...(isRecord(target) && target), [step]: changed };
  if (typeof step === 'number' && step < target.length) return target.with(step, changed);
  throw new ResolventError('UNKNOWN_NAME', `A list in the job has no entry ${step} to sweep.`);
}
