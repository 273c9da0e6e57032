// Matrices that depend on parameters or on the eigenvalue, as the user gives them.
import * as complex from '../core/complex.js';
import { ResolventError, invalidArgument, suggestion } from '../core/errors.js';
import type { MatrixLike } from '../core/matrix-input.js';
import { isScalar } from '../core/matrix.js';
import { anything, isRecord, nameOrNames, readFields, required } from '../core/options.js';
import type { Complex, Scalar } from '../core/types.js';
import {
  type FamilySetting,
  type MatrixEvaluator,
  type UserFunction,
  functionEvaluator,
  readTerms,
  termsEvaluator,
} from './matrix-evaluator.js';
import { type ParameterDefinitions, Scope, readName, readParameters } from './scope.js';

export type { FamilyRequest } from './matrix-evaluator.js';

/** The parameters of a matrix family or a matrix function, by name: numbers, or further text. */
export type FamilyParameters = Record<string, Scalar | string>;

/** A(p) = Σ f·matrix, or the whole matrix as a function of the parameters. */
export interface MatrixFamily<P extends FamilyParameters = FamilyParameters> {
  family:
    | readonly { matrix: MatrixLike; f?: string | Scalar | ((parameters: P) => Scalar) }[]
    | ((parameters: P) => MatrixLike);
  parameters: P;
}

/** T(λ, p) = Σ f·matrix, or the whole matrix as a function of the eigenvalue and the parameters. */
export interface MatrixFunctionFamily<P extends FamilyParameters = FamilyParameters> {
  terms:
    | readonly {
        matrix: MatrixLike;
        f?: string | Scalar | ((lambda: Complex, parameters: P) => Scalar);
      }[]
    | ((lambda: Complex, parameters: P) => MatrixLike);
  parameters: P;
  /** The name of the eigenvalue in text, `'lambda'` by default. */
  eigenvalue?: string;
}

export interface Family extends MatrixEvaluator, FamilySetting {
  size: number;
}

function readFree(free: unknown, parameters: Record<string, unknown>): string[] {
  const given = required(free, 'The option free', 'the name of a parameter, or a list of names');
  const names = nameOrNames(given, 'free');
  names.forEach((name, j) => {
    const hint = suggestion(name, Object.keys(parameters));
    if (!Object.hasOwn(parameters, name))
      throw new ResolventError(
        'UNKNOWN_NAME',
        `free names "${name}", which is not in parameters.${hint}`,
      );
    if (!isScalar(parameters[name]))
      throw invalidArgument(
        `The free parameter ${name}`,
        'a number or { re, im }',
        parameters[name],
      );
    if (names.indexOf(name) < j)
      throw new ResolventError('INVALID_ARGUMENT', `free names "${name}" twice.`);
  });
  return names;
}

export const isFamily = (value: unknown): boolean => isRecord(value) && 'family' in value;

function read(
  problem: unknown,
  field: 'terms' | 'family',
  freeAmong: (parameters: ParameterDefinitions) => string[],
  near?: Complex,
): Family {
  const hasEigenvalue = field === 'terms';
  const fields: Record<string, unknown> = readFields('problem', problem, {
    [field]: anything,
    parameters: anything,
    ...(hasEigenvalue && { eigenvalue: anything }),
  });
  const parameters = readParameters(fields.parameters ?? {}, 'problem.parameters');
  const free = freeAmong(parameters);
  const start = free.map((name) => parameters[name] as Scalar);
  const typed = (value: Scalar, j: number) =>
    typeof start[j] === 'number' && complex.im(value) === 0
      ? complex.re(value)
      : { ...complex.from(value) };
  const setting: FamilySetting = {
    hasEigenvalue,
    free,
    start,
    parametersAt: (values) => ({
      ...(parameters as FamilyParameters),
      ...Object.fromEntries(free.map((name, j) => [name, typed(values[j], j)])),
    }),
  };
  const eigenvalue = hasEigenvalue
    ? readName(fields.eigenvalue ?? 'lambda', 'problem.eigenvalue')
    : undefined;
  const body = fields[field];
  const evaluator =
    typeof body === 'function'
      ? functionEvaluator(body as UserFunction, setting, near)
      : termsEvaluator(readTerms(body, new Scope({ eigenvalue, parameters }), setting), setting);
  const size = (evaluator.terms?.matrices[0] ?? evaluator.at(start, { lambda: near })).rows;
  if (size === 0)
    throw new ResolventError('INVALID_ARGUMENT', 'The matrices of the problem must not be empty.');
  return { ...setting, ...evaluator, size };
}

/**
 * Reads `{ family, parameters }`. If `near` is given it also reads `{ terms, parameters }`, where
 * a function must be finite at that eigenvalue. `free` is the user's option: a name, or a list.
 */
export function readFamily(problem: unknown, free: unknown, near?: Complex): Family {
  const hasEigenvalue = near !== undefined && isRecord(problem) && 'terms' in problem;
  if (!hasEigenvalue && !isFamily(problem)) {
    const forms = `{ family, parameters }${near ? ' or { terms, parameters }' : ''}`;
    throw invalidArgument('problem', forms, problem);
  }
  return read(problem, hasEigenvalue ? 'terms' : 'family', (all) => readFree(free, all), near);
}

/** Reads `{ terms, parameters }` with no parameter free, so that `values` is always empty. */
export const readFixedFamily = (problem: unknown, near: Complex): Family =>
  read(problem, 'terms', () => [], near);
