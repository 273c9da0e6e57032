import assert from 'node:assert/strict';
import { range } from '../support.js';

/** The classical Runge–Kutta method for x′ = f(x, parameters). */
export function rungeKutta(f, parameters = {}, horizon = 0.5, steps = 20) {
  const dt = horizon / steps;
  const step = (x, p) => {
    for (let count = 0; count < steps; count++) {
      const at = (k, h) =>
        f(
          x.map((entry, i) => entry + h * k[i]),
          p,
        );
      const k1 = f(x, p);
      const k2 = at(k1, dt / 2);
      const k3 = at(k2, dt / 2);
      const k4 = at(k3, dt);
      x = x.map((entry, i) => entry + (dt / 6) * (k1[i] + 2 * k2[i] + 2 * k3[i] + k4[i]));
    }
    return x;
  };
  return { step, horizon, parameters };
}

/** Steady at (2, b/2), with a Hopf point of frequency 2 at b = 5. */
export const brusselator = (b) =>
  rungeKutta(([x, y], p) => [2 - (p.b + 1) * x + x * x * y, p.b * x - x * x * y], { b });

/** ∂u/∂t = u″ + g(u) on n inner nodes of (0, 1), by forward Euler. */
export function reactionDiffusion(n, g, parameters, steps = 40) {
  const dt = 0.2 / (n + 1) ** 2;
  const step = (u, p) => {
    for (let count = 0; count < steps; count++) {
      for (let i = 0, left = 0; i < n; i++) {
        const here = u[i];
        u[i] += 0.2 * (left - 2 * here + (i + 1 < n ? u[i + 1] : 0)) + dt * g(here, p);
        left = here;
      }
    }
    return u;
  };
  return { step, horizon: steps * dt, scheme: 'forward-euler', steps, parameters };
}

export const diffusionRates = (n, count) =>
  range(count, 1).map((j) => 4 * ((n + 1) * Math.sin((j * Math.PI) / (2 * n + 2))) ** 2);

/** Rejects with this code, and returns the error. */
export async function assertRejects(promise, code, message = /./) {
  const error = await promise.then(
    () => assert.fail('It did not fail.'),
    (reason) => reason,
  );
  assert.equal(error.code, code, error.stack);
  assert.match(error.message, message);
  return error;
}
