export { jobSchema } from './files/schema.js';
export { solverNamed, solverNames } from './registry.js';
export { mergePieces, piecesOf } from './split/index.js';
export { readJob } from './files/job.js';
