export { readFamily } from '../equations/family.js';
export { asDenseFamily } from './coordinates.js';
export { versalCluster } from './versal.js';
export { refinementSteps } from './inverse/refinement.js';
