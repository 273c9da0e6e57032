// Marks are read back from the SVG, and turned into data through the frame and the fixed ranges.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'vitest';
import { chebyshev, hill, pseudospectra, solveBoundaryValue, writeMatrix } from 'resolvent';
import * as plots from 'resolvent/plot';
import { workspace } from '../jobs/support.js';
import { assertAllClose, assertClose, assertFails, c, range, tridiagonal } from '../support.js';

const VIEW = { xRange: [-2, 2], yRange: [-2, 2] };

function marksOf(svg) {
  assert.doesNotMatch(svg, /NaN|Infinity|undefined/);
  const [, box, body] = /<svg x[= ].*viewBox="(.*?)">([^]*?)<\/svg>/.exec(svg);
  const [x, y, width, height] = box.split(' ').map(Number);
  const data = ([, px, py]) => c((4 * (px - x)) / width - 2, 2 - (4 * (py - y)) / height);
  const lines = [...body.matchAll(/<path d="(.*?)"(.*)/g)]
    .filter(([, , style]) => !style.includes('#cccccc'))
    .map(([, d, style]) => ({
      points: [...d.matchAll(/[ML](\S+) ([^ML]+)/g)].map(data),
      isDashed: style.includes('dasharray'),
    }));
  return { dots: [...body.matchAll(/cx="(.*?)" cy="(.*?)"/g)].map(data), lines };
}

test('a spectrum has a dot at each finite value, inside the outline of its region', () => {
  const options = { ...VIEW, region: { center: 0.25, radius: 1.5 } };
  const { dots, lines } = marksOf(plots.plot({ values: [c(1, -1), 0.5, c(Infinity)] }, options));
  assertAllClose(dots, [c(1, -1), 0.5], 1e-3);
  for (const { re, im } of lines[0].points) assertClose(Math.hypot(re - 0.25, im), 1.5, 1e-3);
});

test('the pseudospectra of a normal matrix are circles of radius ε', () => {
  const region = { re: [-2, 2], im: [-1.5, 2] };
  const result = pseudospectra([[c(0.3, 0.4)]], { region, grid: [60, 50] });
  const { lines } = marksOf(plots.plotPseudospectra(result, { ...VIEW, levels: [0.5, 1] }));
  assert.equal(lines.length, 2);
  lines.forEach(({ points }, j) => {
    for (const { re, im } of points) assertClose(Math.hypot(re - 0.3, im - 0.4), [1, 0.5][j], 5e-3);
  });
});

test('a function is drawn alike from itself and from its JSON, with a dashed imaginary part', () => {
  const functions = [chebyshev('exp(i*x)', [-1, 1])];
  const svg = plots.plotFunctions({ functions }, VIEW);
  assert.equal(plots.plotFunctions(JSON.parse(JSON.stringify({ functions })), VIEW), svg);
  for (const { points, isDashed } of marksOf(svg).lines)
    for (const { re, im } of points) assertClose(im, isDashed ? Math.sin(re) : Math.cos(re), 1e-3);
});

test('the lowest band of a free particle is μ², and an unstable spectrum is told apart', () => {
  const free = hill({ period: 'pi', equations: ["-u'' = lambda*u"] }, { exponents: 8 });
  const [band] = marksOf(plots.plot(free, VIEW)).lines;
  assert.equal(band.points.length, 9);
  for (const { re, im } of band.points) assertClose(im, re * re, 1e-3);
  const svg = plots.plot({ exponents: [0, 1], spectra: [[c(1, 1), c(-1, 1)], [c(0, 1)]] }, VIEW);
  assertAllClose(marksOf(svg).dots, [c(-1, 1), c(0, 1), c(1, 1)], 1e-3);
  assert.match(svg, /<g fill="#d55e00"><circle[^>]*><\/g>/);
});

test('a branch turns dashed at its fold, which is labelled', () => {
  const at = (u) => ({ parameters: { q: 7, p: u * u }, state: [u], stable: u > 0 });
  const branch = {
    points: [-1, -0.5, 0.5, 1].map(at),
    special: [{ ...at(0), type: 'fold', after: 1 }],
  };
  const svg = plots.plot(branch, VIEW);
  const [unstable, stable] = marksOf(svg).lines;
  assert.deepEqual([unstable.isDashed, stable.isDashed], [true, false]);
  assertAllClose(stable.points, [c(0, 0), c(0.25, 0.5), c(1, 1)], 1e-3);
  assert.match(svg, />LP</);
  assertFails(() => plots.plotBranch(branch, { y: 3 }), 'INVALID_ARGUMENT', /^y must/);
});

test('a sweep puts each value over its parameter', () => {
  const points = [-1, 1].map((a) => ({ parameters: { a }, result: { values: [c(a / 2, 9)] } }));
  assertAllClose(marksOf(plots.plot({ points }, VIEW)).dots, [c(-1, -0.5), c(1, 0.5)], 1e-3);
});

test('a sweep of continuations is drawn as their branches', () => {
  const line = (slope) => [-1, 1].map((p) => ({ parameters: { p }, state: [slope * p] }));
  const points = [1, -0.5].map((a) => ({ parameters: { a }, result: { points: line(a) } }));
  const svg = plots.plot({ points }, VIEW);
  const [first, second] = marksOf(svg).lines;
  assertAllClose(first.points, [c(-1, -1), c(1, 1)], 1e-3);
  assertAllClose(second.points, [c(-1, 0.5), c(1, -0.5)], 1e-3);
  assert.match(svg, />a = [-−]0.5</);
});

test('a geometric sweep gets a logarithmic axis', () => {
  const points = [0.1, 1, 10].map((a) => ({ parameters: { a }, result: { value: 1 } }));
  const svg = plots.plotSweep({ points }, { ...VIEW, xRange: [0.01, 100] });
  assertAllClose(marksOf(svg).dots, [c(-1, 1), c(0, 1), c(1, 1)], 1e-3);
  assert.match(svg, />10<tspan[^>]*>−2</);
  assert.match(plots.plotSweep({ points }, { xRange: [2, 9] }), />4</);
  assert.doesNotMatch(plots.plotSweep({ points }, { xScale: 'linear' }), /tspan/);
});

test('text stays text, awkward data is drawn, and mistakes are named', () => {
  assert.doesNotMatch(plots.plot([1], { title: '</text><script>&"\0' }), /<script|&"|\0/);
  const awkward = [[], [0], [1e300, -1e300], [1e-300, 2e-300], [1, 1 + 1e-9], range(2e4)];
  for (const values of awkward)
    assert.equal(marksOf(plots.plot(values)).dots.length > 0, values.length > 0);
  assertFails(() => plots.plot({}), 'INVALID_ARGUMENT');
  assertFails(() => plots.plot([1], { titel: '' }), 'UNKNOWN_OPTION', /"title"/);
});

test('eigs --plot draws the values', () => {
  const { path, cli } = workspace();
  writeMatrix(path('a.mtx'), tridiagonal(50));
  assert.equal(cli('eigs a.mtx -k 3 --plot a.svg').status, 0);
  assert.equal(marksOf(readFileSync(path('a.svg'), 'utf8')).dots.length, 3);
});

test('an orbit is drawn as one curve for each state', () => {
  const problem = { domain: [0, 1], equations: ["u'' = 2"], boundary: ['u(0) = 0', 'u(1) = 1'] };
  const [u, slope] = marksOf(plots.plot(solveBoundaryValue(problem), VIEW)).lines;
  for (const { re, im } of u.points) assertClose(im, re * re, 1e-3);
  for (const { re, im } of slope.points) assertClose(im, 2 * re, 1e-3);
});

test('a branch without states shows its values, and a soliton family its mass', () => {
  const at = (s, values) => ({ parameters: { s }, state: [], values });
  const points = [at(0, [1]), at(1, [c(-1, 5), 1.5]), at(2, [2, -2])];
  const [upper, lower] = marksOf(plots.plot({ points }, VIEW)).lines;
  assertAllClose(upper.points, [c(0, 1), c(1, 1.5), c(2, 2)], 1e-3);
  assertAllClose(lower.points, [c(1, -1), c(2, -2)], 1e-3);
  const member = (frequency) => ({ frequency, mass: frequency ** 2, stable: frequency > 0 });
  const family = {
    points: [-1, 1].map(member),
    turningPoints: [{ ...member(0), kind: 'minimum' }],
  };
  const { dots, lines } = marksOf(plots.plot(family, VIEW));
  assertAllClose([...dots, ...lines[1].points], [0, 0, c(1, 1)], 1e-3);
});

test('special points keep their labels in tiny units, and a repeated one is labelled once', () => {
  const at = (p) => ({ parameters: { p }, state: [p], type: 'hopf' });
  const branch = { points: [0, 3e-9].map(at), special: [1e-9, 2e-9].map(at) };
  assert.equal(plots.plotBranch([branch, branch]).match(/>H</g).length, 2);
  assertFails(() => plots.plotBranch({ points: [at(0), null] }), 'INVALID_ARGUMENT', /points\[1]/);
});
