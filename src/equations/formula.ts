import { packComplex } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { invalidArgument } from '../core/errors.js';
import {
  complexNumber,
  finiteNumber,
  integerFrom,
  listOf,
  oneOf,
  readOptions,
} from '../core/options.js';
import type { Complex, Scalar } from '../core/types.js';
import { Program } from './compile.js';
import { differentiate } from './differentiate.js';
import { type Expression, VARIABLE } from './expression.js';
import { MAX_PRIMES } from './parser.js';
import { type ParameterDefinitions, Scope, readName, readParameters } from './scope.js';

/** Text in the equation language, ready to evaluate. Arguments follow the order of `variables`. */
export interface Formula {
  /** In real arithmetic: NaN where the value is not real. */
  real(...values: number[]): number;
  /** In complex arithmetic, on principal branches. */
  complex(...values: Scalar[]): Complex;
  /** The exact derivative in a variable or a numeric parameter. */
  derivative(name: string, order?: number): Formula;
}

export interface FormulaOptions {
  /** `['x']` by default. Primes refer to the first. */
  variables?: readonly string[];
  parameters?: ParameterDefinitions;
}

/** Parses one expression. */
export function formula(text: string, options?: FormulaOptions): Formula {
  const { variables = ['x'], parameters } = readOptions('formula', options, {
    variables: listOf(readName),
    parameters: readParameters,
  });
  const scope = new Scope({ variable: variables[0], symbols: variables.slice(1), parameters });
  const keyOf = (name: string) => (name === variables[0] ? VARIABLE : name);
  const checked = <T>(values: unknown[], read: (value: unknown, name: string) => T) => {
    if (values.length !== variables.length)
      throw invalidArgument('The arguments', `values of ${variables.join(', ')}`, values);
    return values.map((value, i) => read(value, variables[i]));
  };
  const wrap = (e: Expression): Formula => {
    const program = new Program([scope.bind(e)], variables.map(keyOf));
    return {
      real: (...values) => program.real(checked(values, finiteNumber))[0],
      complex: (...values) => {
        const [re, im] = program.complex(packComplex(checked(values, complexNumber)));
        return complex.of(re, im);
      },
      derivative: (name, order = 1) =>
        wrap(
          differentiate(
            e,
            keyOf(oneOf(...variables, ...scope.values.keys())(name, 'name')),
            integerFrom(0, MAX_PRIMES)(order, 'order'),
          ),
        ),
    };
  };
  return wrap(scope.parse(text, 'The formula'));
}
