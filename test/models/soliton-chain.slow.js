import { test } from 'vitest';
import { Factorizer, factorBordered, Nonlinearity, solveSoliton } from '#internal';
import { Matrix } from 'resolvent';
import { solitonFamily } from 'resolvent/models';
import { assertAllClose } from '../support.js';

const SATURATED = { nonlinearity: 's^3/(1 + s^2)' };
/** p₁₃, p₂₄, p₃₃ and p₄₄ in Table 3 of Marzuola, Raynor and Simpson. */
const PRINTED = [-6.12828700415, -17.9305799071, 6.61999411752, 12.4582451458];

const column = (values) => new Matrix(values.length, 1, 'real', Float64Array.from(values));

/** Solves L₋x = side with ⟨φ, x⟩ = overlap. */
function solveMinus(soliton, side, overlap) {
  const phi = soliton.values;
  const bordered = factorBordered(
    {
      a: soliton.operator('minus'),
      right: column(phi),
      bottom: column(phi.map((value, k) => value * soliton.grid.weight(k))).transpose(),
      corner: new Matrix(1, 1),
    },
    new Factorizer(),
  );
  return bordered.applyInverse(column([...side, overlap])).data.subarray(0, phi.length);
}

/**
 * The products pᵢⱼ = ⟨ξᵢ′, eⱼ⟩ = −⟨ξᵢ, eⱼ′⟩, for the basis e = (φ, −φ_ω, −α, β) and its duals ξ.
 * Off the turning point the chain continues as L₋α = φ_ω + λ²β, α ⟂ φ and L₊β = −α.
 */
function dualDerivatives(grid) {
  const options = { range: [0.17, 0.19], count: 2, grid };
  const [{ frequency, mass, curvature, inertia }] = solitonFamily(SATURATED, options).turningPoints;
  const g = new Nonlinearity(SATURATED);
  const soliton = solveSoliton(g, frequency, { grid, tolerance: 1e-11 });
  const dot = (a, b) => soliton.inner(a, b);
  const phi = soliton.values;
  const phiOmega = soliton.respond(phi);
  const alpha = solveMinus(soliton, phiOmega, 0);
  const beta = soliton.respond(alpha);

  // Each rate is a derivative in the frequency.
  const minusRate = phi.map((u, k) => 1 - 2 * g.at(u * u)[1] * u * phiOmega[k]);
  const plusRate = phi.map(
    (u, k) => 1 - (6 * g.at(u * u)[1] * u + 4 * g.at(u * u)[2] * u ** 3) * phiOmega[k],
  );
  const squaredEigenvalueRate = -curvature / (2 * inertia);
  const phiOmegaRate = soliton.respond(phiOmega.map((value, k) => (1 + plusRate[k]) * value));
  const alphaRate = solveMinus(
    soliton,
    phiOmegaRate.map(
      (value, k) => value - minusRate[k] * alpha[k] + squaredEigenvalueRate * beta[k],
    ),
    -dot(alpha, phiOmega),
  );
  const betaRate = soliton.respond(alphaRate.map((value, k) => value + plusRate[k] * beta[k]));

  const [a, b, d] = [dot(phiOmega, phiOmega), dot(phiOmega, beta), dot(beta, beta)];
  const [p, q] = [dot(phiOmega, betaRate), dot(beta, betaRate)];
  return [
    dot(phi, alphaRate) / mass,
    (d * p - b * q) / (a * d - b * b),
    -dot(alpha, alphaRate) / dot(alpha, alpha),
    (b * p - a * q) / (a * d - b * b),
  ];
}

test('derivatives of the dual basis, on the grid of the printed table', () => {
  const found = dualDerivatives({
    half: 200,
    spacing: (Math.PI * (10 / 9) ** 0.25) / Math.sqrt(200),
  });
  assertAllClose(
    found.map((value, j) => value - PRINTED[j]),
    [0, 0, 0, 0],
    1e-7,
  );
});

test('derivatives of the dual basis, on a wider and finer grid', () => {
  assertAllClose(dualDerivatives({ half: 300, spacing: 0.2 }), PRINTED, 1e-7);
});
