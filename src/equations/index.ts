export type { CoefficientFunction } from './external.js';
export type { FamilyParameters } from './family.js';
export { type Formula, type FormulaOptions, formula } from './formula.js';
export type { OperatorEquation, OperatorProblem, OperatorTerm } from './operator.js';
export type { ParameterDefinition, ParameterDefinitions } from './scope.js';
export type { ParameterValues } from './system.js';
