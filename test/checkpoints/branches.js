// One short branch of each kind that writes checkpoints, with what is known of it in closed form.
// The stored checkpoints belong to these very calls, so add to them but do not change them.
import assert from 'node:assert/strict';
import {
  continueBoundaryValue,
  continueConnectingOrbit,
  continueCycle,
  continueEquilibrium,
  continuePulse,
  continueSubspace,
  continueTimestepper,
} from 'resolvent';
import { channelWaves, neutralCurve } from 'resolvent/models';
import { assertClose } from '../support.js';

const TAKENS = { equations: ["x' = y", "y' = p + q*y + x^2 + x*y"], parameters: { p: -2, q: 1 } };
const equilibria = (more) =>
  continueEquilibrium(TAKENS, { start: [-1.4, 0], free: 'p', range: [-2, 1], ...more });

const curveFrom = (type) => (more) => {
  const from = equilibria().special.find((point) => point.type === type);
  return continueEquilibrium(TAKENS, { from, free: ['q', 'p'], range: [1, 2], ...more });
};

const front = (discretization, tolerance) => ({
  follow: (more) =>
    continueConnectingOrbit(
      { equations: ["u' = v", "v' = c*v - u*(1 - u)*(u - a)"], parameters: { a: 0.25, c: 0.3 } },
      {
        source: [0, 0],
        target: [1, 0],
        free: ['a', 'c'],
        range: [0.25, 0.4],
        ...discretization,
        ...more,
      },
    ),
  check: ({ parameters: { a, c } }) => assertClose(c, (1 - 2 * a) / Math.SQRT2, tolerance),
});

const POISEUILLE = { profile: '1 - y^2' };

export const BRANCHES = {
  equilibrium: {
    follow: equilibria,
    check: ({ state, parameters }) => assertClose(state[0] ** 2, -parameters.p, 1e-10),
  },
  'fold-curve': {
    follow: curveFrom('fold'),
    check: ({ parameters }) => assertClose(parameters.p, 0, 1e-10),
  },
  'hopf-curve': {
    follow: curveFrom('hopf'),
    check: ({ parameters: { p, q } }) => assertClose(p, -q * q, 1e-10),
  },
  cycle: {
    follow(more) {
      const equations = ["x' = x*(p - x^2 - y^2) - y", "y' = y*(p - x^2 - y^2) + x", "z' = x - z"];
      const system = { equations, parameters: { p: -1 } };
      const options = { free: 'p', range: [-1, 1] };
      const [from] = continueEquilibrium(system, { ...options, start: [0, 0, 0] }).special;
      return continueCycle(system, { ...options, from, intervals: 10, ...more });
    },
    check: ({ maximum, parameters }) => assertClose(maximum[0] ** 2, parameters.p, 1e-5),
  },
  'boundary-value': {
    follow: (more) =>
      continueBoundaryValue(
        {
          equations: ["u'' = p^2*u"],
          domain: [0, 1],
          boundary: ['u(0) = 0', 'u(1) = 1'],
          parameters: { p: 1 },
        },
        { free: 'p', range: [1, 2], intervals: 6, ...more },
      ),
    check: ({ state, parameters: { p } }) => assertClose(state[1], p / Math.sinh(p), 1e-9),
  },
  'connection-projection': front({ intervals: 20 }, 1e-6),
  'connection-arclength': front({ method: 'arclength', intervals: 10 }, 1e-5),
  'connection-spectral': front({ method: 'spectral', nodes: 40 }, 1e-5),
  subspace: {
    follow: (more) =>
      continueSubspace(
        {
          family: ({ s }) => [
            [0, 1],
            [s, 0],
          ],
          parameters: { s: 1 },
        },
        { free: 's', range: [1, 4], near: [1], direction: 'forward', ...more },
      ),
    check: ({ values, parameters }) => assertClose(values[0], Math.sqrt(parameters.s), 1e-8),
  },
  timestepper: {
    follow: (more) =>
      continueTimestepper(
        { step: ([x], { p }) => [x + 0.1 * (p - x * x)], horizon: 0.1, parameters: { p: 1 } },
        { start: [1], free: 'p', range: [1, 4], ...more },
      ),
    check: ({ state, parameters }) => assertClose(state[0] ** 2, parameters.p, 1e-6),
  },
  pulse: {
    follow: (more) =>
      continuePulse(
        { equations: ["u'' - a*u + u^2"], parameters: { a: 1 } },
        {
          start: 'sech(x/2)^2',
          free: 'a',
          range: [1, 2],
          stability: false,
          tolerance: 1e-5,
          ...more,
        },
      ),
    check: ({ profile, parameters }) => assertClose(profile(0), 1.5 * parameters.a, 1e-5),
  },
  'neutral-curve': {
    isSlow: true,
    follow: (more) => neutralCurve(POISEUILLE, { direction: 'forward', ...more }),
    check({ parameters: { reynolds, wavenumber } }) {
      assert.ok(reynolds > 5772.22);
      assertClose(wavenumber, 1.02056, 0.1);
    },
  },
  'channel-waves': {
    isSlow: true,
    follow: (more) =>
      channelWaves(
        { ...POISEUILLE, wavenumber: 1.02056 },
        { range: [5700, 5800], harmonics: 3, modes: 56, tolerance: 1e-4, ...more },
      ),
    // The weakly nonlinear law of the subcritical branch.
    check: ({ amplitude, parameters }) =>
      assertClose(parameters.reynolds, 5772.222 - 1.839e7 * amplitude ** 2, 1e-4),
  },
};
