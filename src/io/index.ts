export { readMatrix, writeMatrix } from './matrix-files.js';
