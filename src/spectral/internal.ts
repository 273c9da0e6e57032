export { LagrangeBasis, chebyshevLobattoBasis } from './interpolation.js';
