// Neustupa's rotating shaft under a torque α, a compression β and a rotation δ. With damping ε, a
// mode σ of the operator below is stable if ε²·Re σ + (Im σ)² < 0. Each load here acts alone.
import assert from 'node:assert/strict';
import { operatorEig } from 'resolvent';

const clamped = (x) => [`u(${x}) = 0`, `u'(${x}) = 0`];
const pinned = (x) => [`u(${x}) = 0`, `u''(${x}) = 0`];
const hinged = (x) => [`u(${x}) = 0`, `u''(${x}) + i*lambda*u'(${x})/2 = 0`];

// Stability is lost at σ = 0, so the critical load is itself an eigenvalue.
for (const [name, equation, boundary, near, published] of [
  ['torque, clamped', "u'''' + i*lambda*u'''", [clamped(0), clamped(1)], 9, 8.986818916],
  ['compression, clamped', "u'''' + lambda*u''", [clamped(0), clamped(1)], 39, 4 * Math.PI ** 2],
  ['rotation, clamped', "u'''' - lambda^2*u", [clamped(0), clamped(1)], 22, 22.37328545],
  ['compression, one end pinned', "u'''' + lambda*u''", [clamped(0), pinned(1)], 20, 20.19072856],
  ['torque, hinged', "u'''' + i*lambda*u'''", [hinged(0), hinged(1)], 5, 4.911287726],
]) {
  const problem = { domain: [0, 1], equations: [equation], boundary: boundary.flat() };
  const [load] = operatorEig(problem, { region: { center: near, radius: 1 } }).values;
  console.log(`${name}: ${load.re.toFixed(8)}`);
  assert.ok(Math.abs(load.re / published - 1) < 1e-8);
}
