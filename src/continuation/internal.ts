export { integrateOde, stateAlong } from '../linalg/ode.js';
export { readSystem } from '../equations/system.js';
