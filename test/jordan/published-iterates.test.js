// The steps that Mailybaev, and Akinola, Freitag and Spence, take on the way to their answers.
import assert from 'node:assert/strict';
import { test } from 'vitest';
import { Factorizer, borderedSeries } from '#internal';
import {
  Matrix,
  SparseMatrix,
  add,
  complex,
  eig,
  exceptionalPoint,
  multiply,
  nearestDefective,
  qr,
  scale,
  solve,
} from 'resolvent';
import { assertAllClose, assertClose, assertFails, c, range } from '../support.js';
import { frank, linear, panel, unit } from './problems.js';

/** Gauss–Newton on f = ∂f/∂λ = 0, from the eigenpair nearest `near` and with its borders held. */
function fixedBorderIterates({ family, parameters }, near, steps) {
  const [A, B] = family.map((term) => term.matrix);
  const at = (g) => add(A, scale(B, g));
  const { values, vectors } = eig(at(parameters.g));
  const distances = Array.from(values, (value) => complex.distance(value, near));
  const index = distances.indexOf(Math.min(...distances));
  const right = vectors.columnsView(index);
  const borders = { left: multiply(B, right), right };
  const [I, factorizer] = [SparseMatrix.identity(B.rows), new Factorizer()];
  const parts = (column) => column.flatMap((z) => [z.re, z.im]);
  let [g, value] = [parameters.g, values[index]];
  return range(steps).map(() => {
    const terms = [add(at(g), scale(I, complex.neg(value))), scale(I, -1)];
    const { corners, slopes } = borderedSeries(terms, [[B]], borders, 3, factorizer);
    const [f, slope] = [corners, slopes[0]].map((series) =>
      series.map((term) => complex.mul(1, term.get(0, 0))),
    );
    const inValue = [f[1], complex.mul(2, f[2])];
    const columns = [inValue, inValue.map((z) => complex.mul(c(0, 1), z)), slope];
    const { Q, R } = qr(Matrix.from(columns.map(parts)).transpose());
    const step = solve(R, multiply(Q.adjoint(), Matrix.fromVector(parts(f.slice(0, 2))))).data;
    [g, value] = [g - step[2], complex.sub(value, c(step[0], step[1]))];
    return { g, value };
  });
}

test('fixed borders give the published iterates for a complex pair', () => {
  const A = [
    [-1, 1, 2, 1],
    [0, -1, 0, 2],
    [-2, -1, -1, 1],
    [0, -2, 0, -1],
  ];
  const problem = linear(A, add(unit(4, 1, 0), unit(4, 3, 2)), 1);
  const iterates = fixedBorderIterates(problem, c(-2.098684, -1.54491), 8);
  const { g, value } = iterates.pop();
  assertAllClose(
    iterates.map((iterate) => iterate.g),
    [-2.4142, -0.29651, -0.18175, -0.090875, -0.01051, -8.5287e-5, -4.6223e-9],
    1e-4,
    0,
  );
  assertAllClose([g, value], [0, c(-1, -2)]);
});

test('fixed borders take the clamped panel from rest to flutter in 12 steps', () => {
  for (const [R, speed, eigenvalue] of [
    [0, 660.7155, 29.4427],
    [Math.PI ** 2, 574.2977, 25.06482],
  ]) {
    const { g, value } = fixedBorderIterates(panel(true, R, 0), 0, 12).pop();
    assertAllClose([g, value], [speed, eigenvalue], 1e-6);
  }
});

test('adaptive borders need no more than 12 steps for the clamped panel', () => {
  for (const start of [0, 100]) {
    const { stats } = exceptionalPoint(panel(true, 0, start), { free: 'g', near: 5.2435 });
    assert.ok(stats.iterations <= 12, `${stats.iterations} steps from ${start}`);
  }
});

test('the first step from the Frank matrix', () => {
  for (const [multiplicity, distance] of [
    [2, 1.61945e-10],
    [3, 1.95597e-8],
    [4, 1.64711e-6],
    [5, 9.29933e-5],
    [6, 3.14986e-3],
  ]) {
    const oneStep = () => nearestDefective(frank(12), { multiplicity, near: 0, maxIterations: 1 });
    assertClose(assertFails(oneStep, 'NO_CONVERGENCE').partial.distance, distance, 5e-5, 0);
  }
});
