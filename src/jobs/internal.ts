export { jobSchema } from './files/schema.js';
export { solverNames } from './registry.js';
