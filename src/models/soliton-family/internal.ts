export { Nonlinearity } from './nonlinearity.js';
export { solveSoliton } from './soliton.js';
