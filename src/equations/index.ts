export type { CoefficientFunction } from './external.js';
export type { FamilyParameters } from './family.js';
export { type Formula, type FormulaOptions, formula } from './formula.js';
export type { Equation, OperatorProblem, OperatorTerm } from './operator.js';
export type { Parameter, Parameters } from './scope.js';
