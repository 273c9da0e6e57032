// The powers γ in u ~ r^γ near a corner or a vertex, as surveyed by Whiteman.
import * as complex from '../core/complex.js';
import { invalidArgument } from '../core/errors.js';
import { orderBy, pick, range } from '../core/lists.js';
import {
  COMMON_OPTIONS,
  integerFrom,
  listOf,
  oneOf,
  positiveNumber,
  readFields,
  readOptions,
  required,
  satisfying,
} from '../core/options.js';
import type { CommonOptions, Complex, Evidence, Warning } from '../core/types.js';
import { gaussLegendre } from '../linalg/quadrature.js';
import { findRoot } from '../linalg/roots.js';
import { nonlinearEig } from '../nonlinear/nonlinear-eig.js';

/** A corner of a plane domain, by its interior angle in radians, or a vertex in space. */
export type CornerExponentsProblem =
  | { kind?: 'laplace'; angle: number; sides?: 'dirichlet' | 'neumann' | 'mixed' }
  | { kind: 'elasticity'; angle: number; sides?: 'free' | 'clamped'; poisson?: number }
  /** A circular Dirichlet cone of this half-angle. */
  | { kind: 'cone'; angle: number }
  /** Any vertex, from the Laplace–Beltrami eigenvalues of its patch of the unit sphere. */
  | { kind: 'vertex'; eigenvalues: ArrayLike<number> };

export interface CornerExponentsOptions extends CommonOptions {
  /** How many exponents. The default is 2, or for a vertex one for each eigenvalue. */
  k?: number;
}

export interface CornerExponentsResult extends Evidence<{
  method: 'closed-form' | 'legendre' | 'contour';
}> {
  /** By real part. One below 1 makes the gradient or the stress unbounded. */
  values: Complex[];
}

const within = (low: number, high: number, expected: string) =>
  satisfying<number>(
    expected,
    (value) => typeof value === 'number' && value > low && value <= high,
  );

const FIELDS = {
  kind: oneOf('laplace', 'elasticity', 'cone', 'vertex'),
  angle: within(0, 2 * Math.PI, 'in radians, above 0 and at most 2π'),
  sides: oneOf('dirichlet', 'neumann', 'mixed', 'free', 'clamped'),
  poisson: within(-1, 0.5, 'above −1 and at most 0.5'),
  eigenvalues: listOf(positiveNumber, 1),
};

const realResult = (
  method: 'closed-form' | 'legendre',
  values: number[],
  residuals = values.map(() => 0),
): CornerExponentsResult => ({
  values: values.map((value) => complex.of(value)),
  residuals,
  warnings: [],
  stats: { method },
});

/** The zeros of P_γ(cos θ), from Mehler's integral. Bruns's inequality brackets each one. */
function coneExponents(angle: number, k: number): CornerExponentsResult {
  const theta = within(0, Math.PI - 1e-6, 'a half-angle below π')(angle, 'problem.angle');
  const { nodes, weights } = gaussLegendre(300 + 4 * k);
  const legendre = (degree: number) =>
    nodes.reduce((total, node, q) => {
      const s = (1 + node) / 2;
      const half = (theta * s * s) / 2;
      const root = Math.sqrt(Math.sin(theta - half) * Math.sin(half));
      return (
        total +
        (theta * s * weights[q] * Math.cos((degree + 0.5) * (theta - 2 * half))) / (Math.PI * root)
      );
    }, 0);
  const degreeAt = (turns: number) => (turns * Math.PI) / theta - 0.5;
  const values = range(k).map((j) => findRoot(legendre, degreeAt(j + 0.5), degreeAt(j + 1)));
  return realResult(
    'legendre',
    values,
    values.map((value) => Math.abs(legendre(value))),
  );
}

/** The roots of κ·sin(γα) = ±γ·sin α, found in z = γα. */
function elasticExponents(
  angle: number,
  kappa: number,
  isFree: boolean,
  k: number,
): CornerExponentsResult {
  const reach = (k + 2.25) * Math.PI;
  const height = Math.asinh(2 * reach) + 1;
  const found: { value: Complex; residual: number }[] = [];
  const warnings: Warning[] = [];
  for (const sign of [1, -1]) {
    const terms = [
      { matrix: [[kappa]], f: 'sin(lambda)/lambda' },
      { matrix: [[(-sign * Math.sin(angle)) / angle]] },
    ];
    const part = nonlinearEig(
      { terms },
      { region: { re: [Math.min(angle, 1) / 2, reach], im: [-height, height] } },
    );
    const roots = part.values.map((z, j) => ({
      value: complex.div(z, angle),
      residual: part.residuals[j],
    }));
    const byDistance = orderBy(roots, ({ value }) => complex.distance(value, 1));
    // γ = 1 is the rigid rotation of a wedge with free sides.
    const hasRotation =
      isFree && sign === 1 && complex.distance(roots[byDistance[0]]?.value ?? 0, 1) < 1e-4;
    found.push(...pick(roots, byDistance.slice(Number(hasRotation))));
    warnings.push(...part.warnings);
  }
  found.sort((a, b) => complex.compare(a.value, b.value));
  const { value: last } = found[k - 1];
  const kept = found.slice(0, last.im < -1e-9 ? k + 1 : k);
  return {
    values: kept.map(({ value }) => value),
    residuals: kept.map(({ residual }) => residual),
    warnings,
    stats: { method: 'contour' },
  };
}

/** The first `k` exponents, 2 by default. A conjugate pair is kept whole. */
export function cornerExponents(
  problem: CornerExponentsProblem,
  options?: CornerExponentsOptions,
): CornerExponentsResult {
  const { kind = 'laplace', sides, ...given } = readFields('problem', problem, FIELDS);
  const settings = readOptions('cornerExponents', options, {
    ...COMMON_OPTIONS,
    k: integerFrom(1, 100),
  });
  const { k = 2 } = settings;
  if (sides && (kind === 'cone' || kind === 'vertex'))
    throw invalidArgument('problem.sides', `left out for a ${kind}`, sides);
  if (kind === 'vertex') {
    const eigenvalues = required(
      given.eigenvalues,
      'problem.eigenvalues',
      'those of the spherical patch',
    );
    return realResult(
      'closed-form',
      eigenvalues
        .sort((a, b) => a - b)
        .slice(0, settings.k)
        .map((value) => Math.sqrt(value + 0.25) - 0.5),
    );
  }
  const angle = required(given.angle, 'problem.angle', 'the interior angle in radians');
  if (kind === 'cone') return coneExponents(angle, k);
  if (kind === 'laplace') {
    const isMixed =
      oneOf('dirichlet', 'neumann', 'mixed')(sides ?? 'dirichlet', 'problem.sides') === 'mixed';
    return realResult(
      'closed-form',
      range(k).map((j) => ((j + (isMixed ? 0.5 : 1)) * Math.PI) / angle),
    );
  }
  const isFree = oneOf('free', 'clamped')(sides ?? 'free', 'problem.sides') === 'free';
  const kappa = isFree ? 1 : 3 - 4 * required(given.poisson, 'problem.poisson', "Poisson's ratio");
  return elasticExponents(angle, kappa, isFree, k);
}
