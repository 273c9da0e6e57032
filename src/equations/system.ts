// Dynamical systems as users write them: text such as "x' = y", or functions.
import { ResolventError, invalidArgument } from '../core/errors.js';
import { type MatrixLike, asSquare, requireRows } from '../core/matrix-input.js';
import {
  type Reader,
  callback,
  isList,
  listOf,
  readFields,
  required,
  text,
} from '../core/options.js';
import { errorAt, findAll } from './expression.js';
import { Scope, readParameters } from './scope.js';
import { FunctionField, TextField, type VectorField } from './vector-field.js';

/** The value of each real parameter, by name. */
export type ParameterValues = Record<string, number>;

export interface TextSystem {
  /** One for each state, as in `v' = v - v^3/3 - w`. States are arrays in this order. */
  equations: readonly string[];
  /** Numbers, or text that may use the states and other parameters. */
  parameters?: Readonly<Record<string, number | string>>;
}

export interface FunctionSystem {
  f(state: Float64Array, parameters: ParameterValues): ArrayLike<number>;
  /** ∂f/∂state, dense or sparse. Without it, central differences are used. */
  jacobian?(state: Float64Array, parameters: ParameterValues): MatrixLike;
  parameters?: Readonly<ParameterValues>;
}

export type DynamicalSystem = TextSystem | FunctionSystem;

/** A checked system. */
export interface System {
  /** The names of the states, if it is text. */
  states?: string[];
  /** The parameters that are numbers. */
  parameters: ParameterValues;
  /** The right side for `size` states, with `free` as arguments and the rest at `values`. */
  field(size: number, free: readonly string[], values: ParameterValues): VectorField;
}

/** Real numbers, or text. */
export const readRealParameters: Reader<Record<string, number | string>> = (value, name) => {
  const parameters = readParameters(value, name);
  for (const [key, entry] of Object.entries(parameters))
    if (typeof entry !== 'number' && typeof entry !== 'string')
      throw invalidArgument(`${name}.${key}`, 'a real number or text', entry);
  return parameters as Record<string, number | string>;
};

export const numbersAmong = (parameters: Record<string, number | string>) =>
  Object.fromEntries(
    Object.entries(parameters).filter(([, value]) => typeof value === 'number'),
  ) as ParameterValues;

const LEFT_SIDE = /^\s*([\p{L}_][\p{L}\p{N}_]*)\s*['′’]\s*=/u;

function textSystem(equations: string[], given: Record<string, number | string>): System {
  const sides = equations.map((equation, i) => {
    const match = LEFT_SIDE.exec(equation);
    if (!match)
      throw errorAt(
        { label: `equations[${i}]`, text: equation, column: 1 },
        'INVALID_EQUATION',
        `Write each equation as "x' = …", with one first derivative alone on the left.`,
      );
    // Blanks keep the columns of error messages right.
    return { state: match[1], right: equation.slice(match[0].length).padStart(equation.length) };
  });
  const states = sides.map(({ state }) => state);
  const parse = (values: ParameterValues, free: readonly string[]) => {
    const scope = new Scope({ symbols: states, parameters: { ...given, ...values } });
    return sides.map(({ right }, i) => scope.bind(scope.parse(right, `equations[${i}]`), free));
  };
  const parameters = numbersAmong(given);
  const isComplex = findAll(
    parse({}, Object.keys(parameters)),
    (part) => part.kind === 'number' && part.value.im !== 0,
  ).length;
  if (isComplex)
    throw new ResolventError(
      'INVALID_EQUATION',
      'A dynamical system must be real, but the equations hold an imaginary number. Declare i if it is a parameter, or split the states into real and imaginary parts.',
    );
  return {
    states,
    parameters,
    field(size, free, values) {
      requireRows({ rows: size }, 'The state', states.length, 'the list of equations');
      return new TextField(parse(values, free), [...states, ...free]);
    },
  };
}

/** What a user's function returned, as `size` numbers. */
export function returnedVector(value: unknown, size: number, name: string): Float64Array {
  if (!isList(value) || value.length !== size || (size > 0 && typeof value[0] !== 'number'))
    throw invalidArgument(`The value of ${name}`, `a list of ${size} numbers`, value);
  return Float64Array.from(value as ArrayLike<number>);
}

/** A free parameter on which nothing depends, for solving by a method that expects one more. */
export const NO_PARAMETER = '';

/** `values`, with those named in `free` read from `z`, starting at `offset`. */
export function withFree(
  values: ParameterValues,
  free: readonly string[],
  z: ArrayLike<number>,
  offset: number,
): ParameterValues {
  const result = { ...values };
  free.forEach((name, j) => name === NO_PARAMETER || (result[name] = z[offset + j]));
  return result;
}

function functionSystem({ f, jacobian }: FunctionSystem, parameters: ParameterValues): System {
  return {
    parameters,
    field(size, free, values) {
      const split = (z: Float64Array) =>
        [z.slice(0, size), withFree(values, free, z, size)] as const;
      const inState =
        jacobian &&
        ((z: Float64Array) => {
          const matrix = asSquare(jacobian(...split(z)), 'The value of jacobian');
          requireRows(matrix, 'The value of jacobian', size, 'the state');
          if (matrix.field !== 'real')
            throw invalidArgument('The value of jacobian', 'real', matrix);
          // The function may fill and return the same matrix each time.
          return 'values' in matrix
            ? matrix.withValues('real', matrix.values.slice())
            : matrix.clone();
        });
      return new FunctionField(
        { size, width: size + free.length },
        (z) => returnedVector(f(...split(z)), size, 'f'),
        inState,
      );
    },
  };
}

export function readSystem(system: unknown): System {
  const { equations, f, jacobian, parameters } = readFields('system', system, {
    equations: listOf(text, 1),
    f: callback<FunctionSystem['f']>(),
    jacobian: callback<FunctionSystem['jacobian']>(),
    parameters: readRealParameters,
  });
  if (equations && (f || jacobian))
    throw new ResolventError('INVALID_ARGUMENT', 'Give system.equations or functions, not both.');
  if (equations) return textSystem(equations, parameters ?? {});
  const right = required(f, 'system.equations', `a list such as ["x' = y", …], or a function f`);
  for (const [name, value] of Object.entries(parameters ?? {}))
    if (typeof value !== 'number')
      throw invalidArgument(`system.parameters.${name}`, 'a number', value);
  return functionSystem({ f: right, jacobian }, numbersAmong(parameters ?? {}));
}
