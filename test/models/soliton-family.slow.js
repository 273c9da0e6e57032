import assert from 'node:assert/strict';
import { test } from 'vitest';
import { Matrix, fft, ifft } from 'resolvent';
import { solitonDynamics, solitonFamily } from 'resolvent/models';

const [POINTS, LENGTH, STEP] = [512, 160, 0.02];
const OUTER = 1 / (2 - Math.cbrt(2));

function rotate({ data }, angleOf) {
  for (let j = 0; j < POINTS; j++) {
    const [re, im] = [data[2 * j], data[2 * j + 1]];
    const angle = angleOf(j, re * re + im * im);
    data[2 * j] = re * Math.cos(angle) - im * Math.sin(angle);
    data[2 * j + 1] = re * Math.sin(angle) + im * Math.cos(angle);
  }
}

/** |u(0, t)| at whole times, by split Fourier steps of fourth order. */
function simulate(initial, time) {
  let u = Matrix.fromFunction(POINTS, 1, (j) => initial((j / POINTS - 0.5) * LENGTH), 'complex');
  const heights = [];
  const focus = (span) => rotate(u, (_, s) => (span * s ** 3) / (1 + s * s));
  for (let step = 0; step <= Math.round(time / STEP); step++) {
    if (step % 50 === 0) heights.push(Math.hypot(u.data[POINTS], u.data[POINTS + 1]));
    for (const span of [OUTER * STEP, (1 - 2 * OUTER) * STEP, OUTER * STEP]) {
      focus(span / 2);
      const spectrum = fft(u);
      rotate(spectrum, (j) => -span * ((2 * Math.PI * Math.min(j, POINTS - j)) / LENGTH) ** 2);
      u = ifft(spectrum);
      focus(span / 2);
    }
  }
  return heights;
}

test('the reduced equations follow a simulation of the wave equation', () => {
  const [point] = solitonFamily(
    { nonlinearity: 's^3/(1 + s^2)' },
    { range: [0.1, 0.3], count: 2 },
  ).turningPoints;
  const { phi, phiOmega, alpha, beta } = point.kernel;
  for (const [start, time] of [
    [{ alpha: 0, beta: 4e-6 }, 240],
    [{ alpha: 5e-5, beta: -4e-6 }, 60],
  ]) {
    const initial = (x) =>
      Math.abs(x) < phi.domain.at(-1)
        ? { re: phi(x) + start.beta * beta(x), im: start.alpha * alpha(x) }
        : 0;
    const reduced = solitonDynamics(point, { start, time, count: time + 1 });
    const predicted = reduced.frequency.map(
      (w, j) => (w - point.frequency) * phiOmega(0) + reduced.beta[j] * beta(0),
    );
    const errors = simulate(initial, time).map((height, j) =>
      Math.abs(height - phi(0) - predicted[j]),
    );
    const share = Math.max(...errors) / Math.max(...predicted.map(Math.abs));
    assert.ok(share < 0.1, `the error is ${share} of the excursion`);
  }
});
