// The grid of a sweep, and where in the job each of its names goes.
import { ResolventError, invalidArgument, suggestion } from '../../core/errors.js';
import { linspace } from '../../core/lists.js';
import {
  finiteNumber,
  integerFrom,
  isRecord,
  oneOf,
  readFields,
  required,
} from '../../core/options.js';
import type { Path } from './source.js';

export const MAX_TASKS = 10_000_000;

export interface Axis {
  name: string;
  /** Starts with `problem` or `options`. */
  path: Path;
  values: unknown[];
}

/** 0.3 in place of 0.30000000000000004, and 0 in place of 1e-17. */
function tidy(x: number, scale: number): number {
  const rounding = 4 * Number.EPSILON * scale;
  const short = Math.abs(x) <= rounding ? 0 : Number(x.toPrecision(12));
  return Math.abs(short - x) <= rounding ? short : x;
}

const RANGE = {
  from: finiteNumber,
  to: finiteNumber,
  count: integerFrom(1, MAX_TASKS),
  scale: oneOf('linear', 'log'),
};

export function axisValues(given: unknown, name: string): unknown[] {
  if (Array.isArray(given) && given.length > 0) return given;
  if (!isRecord(given)) throw invalidArgument(name, 'a list or { from, to, count }', given);
  const fields = readFields(name, given, RANGE);
  const from = required(fields.from, `${name}.from`, 'the first value');
  const to = required(fields.to, `${name}.to`, 'the last value');
  const count = required(fields.count, `${name}.count`, 'the number of values');
  const isLog = fields.scale === 'log';
  if (isLog && Math.sign(from) * Math.sign(to) !== 1)
    throw invalidArgument(name, 'a range on one side of zero, for a log scale', [from, to]);
  const size = Math.max(Math.abs(from), Math.abs(to));
  const values = isLog
    ? linspace(Math.log10(Math.abs(from)), Math.log10(Math.abs(to)), count).map((power) =>
        tidy(Math.sign(from) * 10 ** power, 4 * 10 ** power),
      )
    : linspace(from, to, count).map((x) => tidy(x, size));
  return values.map((x, j) => (j === 0 ? from : j === count - 1 ? to : x));
}

function explicitPath(name: string, job: object): Path {
  const path = (name.match(/\[\d+\]|[^.[]+/g) ?? []).map((step) =>
    step[0] === '[' ? Number(step.slice(1, -1)) : step,
  );
  const parent = path.slice(0, -1).reduce<unknown>((at, step) => Object(at)[step], job);
  const last = path.at(-1);
  if (typeof last === 'number' ? Array.isArray(parent) && last < parent.length : isRecord(parent))
    return path;
  throw new ResolventError('INVALID_ARGUMENT', `The job has no place ${name} to sweep.`);
}

/** A name is a parameter, a field of the problem or an option, in that order; or else a path. */
export function axisPath(name: string, problem: unknown, options: object): Path {
  if (/^(problem|options)($|[.[])/.test(name)) return explicitPath(name, { problem, options });
  const fields = isRecord(problem) ? problem : {};
  const declared = Object.keys(Object(fields.parameters));
  const parameter = ['problem', 'parameters', name];
  if (declared.includes(name)) return parameter;
  if (Object.hasOwn(fields, name)) return ['problem', name];
  if (Object.hasOwn(options, name)) return ['options', name];
  const words = JSON.stringify(problem).match(/[\p{L}_][\p{L}\w]*/gu) ?? ([] as string[]);
  const isOpaque = 'module' in fields || 'command' in fields;
  if (isRecord(problem) && (words.includes(name) || (isOpaque && declared.length === 0)))
    return parameter;
  // A matrix or a model has no parameters. If it lacks this option or field, its solver says so.
  if (!isRecord(problem)) return ['options', name];
  if (!['parameters', 'equations', 'terms', 'family', 'module'].some((key) => key in fields))
    return ['problem', name];
  const advice = suggestion(name, [...declared, ...Object.keys(fields), ...Object.keys(options)]);
  throw new ResolventError(
    'UNKNOWN_OPTION',
    `The problem has no parameter "${name}" to sweep.${advice} For a field or an option that the job leaves out, write problem.${name} or options.${name}.`,
  );
}

export const pointCount = (axes: readonly Axis[]): number =>
  axes.reduce((count, { values }) => count * values.length, 1);

/** The value on each axis at a point of the grid. The last axis varies fastest. */
export function pointAt(axes: readonly Axis[], point: number): unknown[] {
  return axes.map(({ values }, j) => {
    return values[Math.floor(point / pointCount(axes.slice(j + 1))) % values.length];
  });
}

/** A copy along the path, with the value at its end. */
export function withValue(target: unknown, [step, ...rest]: Path, value: unknown): unknown {
  if (step === undefined) return value;
  const changed = withValue(Object(target)[step], rest, value);
  return Array.isArray(target)
    ? target.with(Number(step), changed)
    : { ...Object(target), [step]: changed };
}
