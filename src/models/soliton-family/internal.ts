export { readNonlinearity } from './nonlinearity.js';
export { solveSoliton } from './soliton.js';
