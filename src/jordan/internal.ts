export { readFamily } from '../equations/family.js';
export { asDenseFamily } from './coordinates.js';
export { borderedSeries } from './implicit-determinant.js';
export { versalCluster } from './versal.js';
export { refinementSteps } from './inverse/refinement.js';
