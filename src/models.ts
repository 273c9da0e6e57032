// Named physics, built on the general solvers.
export * from './models/ginzburg-landau/index.js';
export * from './models/channel-flow/index.js';
export * from './models/ground-states/index.js';
export * from './models/soliton-family/index.js';
export * from './models/radial-waves/index.js';
