export { followBranch } from '../linalg/arclength/follow.js';
export { JacobianCorrector } from '../linalg/arclength/jacobian-corrector.js';
export { awaited, iterateSync, runAsync, runSync } from '../linalg/arclength/steps.js';
