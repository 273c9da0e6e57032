export { integrateOde, stateAlong } from '../linalg/ode.js';
export { readSystem } from '../equations/system.js';
export { locateBogdanovTakens } from './connections/bogdanov-takens.js';
export { predictHomoclinic, scaledHomoclinic } from './connections/predictor.js';
export { productEigenvalues } from './cycles/periodic-schur.js';
