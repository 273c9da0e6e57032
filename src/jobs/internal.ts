export { jobSchema } from './files/schema.js';
export { solverNames } from './registry.js';
export { mergePieces, piecesOf } from './split/index.js';
export { readJob } from './files/job.js';
