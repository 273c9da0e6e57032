// The one list of solvers. A line here gives a solver its promise form, a place in job files and
// their schema, sweeps and Slurm.
import { laplaceBeltramiFunctions } from '../bounds/regions/index.js';
import { solver } from './promised.js';

export const eig = solver('eig', 'A');
export const eigh = solver('eigh', 'A');
export const eigs = solver('eigs', 'A');
export const eigsh = solver('eigsh', 'A');
export const lobpcg = solver('lobpcg', 'A');
export const schur = solver('schur', 'A', { direct: true });
export const qz = solver('qz', 'A, B', { direct: true });
export const svd = solver('svd', 'A', { direct: true });
export const singularValues = solver('singularValues', 'A', { direct: true });
export const qr = solver('qr', 'A', { direct: true });
export const condition = solver('condition', 'A', { direct: true });
export const solve = solver('solve', 'A, b', { direct: true });
export const leastSquares = solver('leastSquares', 'A, b', { direct: true });
export const cg = solver('cg', 'A, b');
export const gmres = solver('gmres', 'A, b');
export const sylvester = solver('sylvester', 'A, B, C', { direct: true });

export const solveLinearBoundaryValue = solver('solveLinearBoundaryValue');
export const polyeig = solver('polyeig', 'coefficients');
export const nonlinearEig = solver('nonlinearEig', 'problem', { splits: 'region' });
export const operatorEig = solver('operatorEig', 'problem', { splits: 'region' });
export const pseudospectra = solver('pseudospectra');
export const determinant = solver('determinant');
export const refineEigenvalue = solver('refineEigenvalue');
export const residue = solver('residue');

export const operatorDeterminants = solver('operatorDeterminants', 'A');
export const multiparameterEig = solver('multiparameterEig', 'A');
export const nepv = solver('nepv');
export const qcqp = solver('qcqp');

export const hill = solver('hill', 'problem', { splits: 'exponents' });
export const evans = solver('evans', 'problem', { splits: 'region' });
export const essentialSpectrum = solver('essentialSpectrum');

export const toeplitzMin = solver('toeplitzMin', 'firstRow');
export const stationaryDistribution = solver('stationaryDistribution', 'T');
export const membraneEig = solver('membraneEig');

export const ginzburgLandauPulse = solver('ginzburgLandauPulse');
export const solitonDynamics = solver('solitonDynamics');
export const solitonFamily = solver('solitonFamily');
export const radialStaticStates = solver('radialStaticStates');
export const blowupThreshold = solver('blowupThreshold');
export const radialModes = solver('radialModes');
export const pointwiseSpectrum = solver('pointwiseSpectrum');
export const spreadingSpeed = solver('spreadingSpeed');
export const continuePulse = solver('continuePulse');
export const stationaryPulse = solver('stationaryPulse');
export const pulseSpectrum = solver('pulseSpectrum');
export const exceptionalPoint = solver('exceptionalPoint');
export const inverseEig = solver('inverseEig');
export const jordanChain = solver('jordanChain', 'A');
export const nearestDefective = solver('nearestDefective', 'A');

export const laplaceBeltramiEig = solver('laplaceBeltramiEig', 'problem', {
  functionsOf: laplaceBeltramiFunctions,
});
export const levelSpacings = solver('levelSpacings', 'values');
export const continueSubspace = solver('continueSubspace');

export const criticalReynolds = solver('criticalReynolds');
export const neutralCurve = solver('neutralCurve');
export const orrSommerfeld = solver('orrSommerfeld');
export const channelWaves = solver('channelWaves');
export const steadyChannelStates = solver('steadyChannelStates');

export const continueCycle = solver('continueCycle');
export const continueEquilibrium = solver('continueEquilibrium');
export const continueBoundaryValue = solver('continueBoundaryValue');
export const solveBoundaryValue = solver('solveBoundaryValue');
export const bogdanovTakens = solver('bogdanovTakens');
export const connectingOrbit = solver('connectingOrbit');
export const continueConnectingOrbit = solver('continueConnectingOrbit');
export const continueHomoclinic = solver('continueHomoclinic');

export const continueTimestepper = solver('continueTimestepper', 'problem', {
  simulator: true,
  importsModule: true,
});
export const recursiveProjection = solver('recursiveProjection', 'problem', {
  simulator: true,
  importsModule: true,
});
export const hamiltonianEig = solver('hamiltonianEig', 'problem', { simulator: true });
export const inverseArnoldi = solver('inverseArnoldi', 'problem', { simulator: true });
export const stokesNewton = solver('stokesNewton', 'problem', { simulator: true });
export const cornerExponents = solver('cornerExponents');
export const rayleighCg = solver('rayleighCg', 'A');
export const deflateTridiagonal = solver('deflateTridiagonal');
export const aronszajnBounds = solver('aronszajnBounds');
export const comparisonBounds = solver('comparisonBounds');
export const quotientBounds = solver('quotientBounds', 'P');
export const lehmannBounds = solver('lehmannBounds');
export const ritzBounds = solver('ritzBounds');
export const templeBound = solver('templeBound');
export const varianceBounds = solver('varianceBounds');
export const infiniteMatrixDiscs = solver('infiniteMatrixDiscs');
export const verifyEigenpair = solver('verifyEigenpair', 'A');
export const ellipsoidBounds = solver('ellipsoidBounds');
export const uncertainEig = solver('uncertainEig');
export const bindingThreshold = solver('bindingThreshold');
export const boundStates = solver('boundStates');
export const gapCondition = solver('gapCondition');
export const gapThreshold = solver('gapThreshold', '');
export const groundState = solver('groundState');
