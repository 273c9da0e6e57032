// The centre manifold of a Bogdanov–Takens point, to the order that the homoclinic predictor needs.
// It follows section 2.2 of Bosschaert and Kuznetsov, "Interplay between normal forms and center
// manifold reduction for homoclinic predictors near Bogdanov–Takens bifurcation", whose names the
// formulas keep. A coefficient H that has a partner K carries it as its last two entries, so that
// one multilinear form in states and parameters stands for all the mixed forms of the paper.
import { dot, norm2 } from '../../core/arrays.js';
import { ResolventError } from '../../core/errors.js';
import { factorial, range } from '../../core/lists.js';
import type { VectorField } from '../../equations/vector-field.js';
import { asColumn, columnsOf } from '../../linalg/columns.js';
import { type Factorization, releasing } from '../../linalg/factorization.js';
import { denseProduct } from '../../linalg/products.js';
import type { Factorizer } from '../../linalg/solve.js';
import { factorAround, leftProduct, nullSpaces, solveAround } from '../equilibria/null-vectors.js';
import { concatenate, mix } from '../vectors.js';

type Vector = Float64Array;

export interface NormalForm {
  a: number;
  b: number;
  theta1000: number;
  theta0001: number;
  /** Key ijkl holds the derivative of (state, parameters) of those orders in w₀, w₁, β₁ and β₂. */
  terms: Record<string, Vector>;
  /** The largest extra unknown of the bordered solves, relative to the data. It should vanish. */
  slack: number;
}

function requireNonzero(value: number, scale: number, what: string): void {
  if (Math.abs(value) > scale) return;
  throw new ResolventError(
    'DEGENERATE',
    `The Bogdanov–Takens point is degenerate: ${what}. The generic normal form does not apply.`,
  );
}

/** The sum of the sizes of the terms of u·v, which no change of units affects. */
const grossOf = (u: Vector, v: Vector) => dot(u.map(Math.abs), v.map(Math.abs));

/** The Jordan chains, the multilinear forms, and the inverse on the range of the Jacobian. */
class Reduction {
  readonly q0: Vector;
  readonly q1: Vector;
  readonly a: number;
  readonly b: number;
  readonly nu: Vector;
  /** What counts as zero, relative to the terms that were added up. */
  readonly noise: number;
  readonly form: (...directions: Vector[]) => Vector;
  readonly p0: (v: Vector) => number;
  readonly p1: (v: Vector) => number;
  /** The solution of −A·H = right + J₁·K, followed by K. */
  readonly solve: (right: Vector, K?: Vector) => Vector;
  slack = 0;

  constructor(field: VectorField, z: Vector, q0: Vector, left: Vector, factor: Factorization) {
    const jacobian = field.jacobian(z);
    const chain = solveAround(factor, q0);
    const q1 = chain.x;
    const p1 = mix([1 / dot(left, q1), left]);
    const unshifted = solveAround(factor, p1, 'T').x;
    const p0 = mix([1, unshifted], [-dot(unshifted, q1), p1]);
    this.q0 = q0;
    this.q1 = q1;
    this.noise = field.isExact ? 1e-11 : 1e-7;
    this.form = (...directions) => field.form(z, ...directions);
    this.p0 = (v) => dot(p0, v);
    this.p1 = (v) => dot(p1, v);
    this.nu = leftProduct(p1, jacobian).slice(field.size);
    const [square, mixed] = [this.form(q0, q0), this.form(q0, q1)];
    this.a = this.p1(square) / 2;
    this.b = this.p1(mixed) + this.p0(square);
    requireNonzero(this.a, this.noise * grossOf(p1, square), 'the coefficient a vanishes');
    requireNonzero(
      this.b,
      this.noise * (grossOf(p1, mixed) + grossOf(p0, square)),
      'the coefficient b vanishes',
    );
    const pushes = columnsOf(jacobian.inParameters).map(
      ({ data }) => dot(p1, data) / grossOf(p1, data) || 0,
    );
    requireNonzero(norm2(pushes), this.noise, 'neither free parameter unfolds the fold');
    this.slack = Math.abs(chain.slack);
    let largest = norm2(square);
    this.solve = (right, K) => {
      const pushed = K ? denseProduct(jacobian.inParameters, asColumn(K)).data : [];
      const { x, slack } = solveAround(factor, mix([-1, right], [-1, pushed]));
      largest = Math.max(largest, norm2(right), norm2(pushed));
      this.slack = Math.max(this.slack, Math.abs(slack) / largest);
      return concatenate(x, K ?? []);
    };
  }
}

function criticalTerms({ q0, q1, a, b, form: D, p0, p1, solve }: Reduction) {
  const [B01, B11, C001] = [D(q0, q1), D(q1, q1), D(q0, q0, q1)];
  const cubic = (H: Vector) => mix([3, D(H, q0)], [1, D(q0, q0, q0)]);
  const h2000 = solve(mix([1, D(q0, q0)], [-2 * a, q1]));
  const h1100 = solve(mix([1, B01], [-b, q1], [-1, h2000]));
  const theta1000 = -p1(cubic(h2000)) / (12 * a) + p1(h1100) / 2;
  const gamma1 = p0(B01) - p0(h2000) + p1(B11) / 2 + theta1000;
  const H2000 = mix([1, h2000], [gamma1, q0]);
  const termsFor = (gamma2: number) => {
    const H1100 = mix([1, h1100], [gamma1 - theta1000, q1], [gamma2, q0]);
    const H0200 = solve(mix([1, B11], [-2, H1100]));
    const H3000 = solve(mix([1, cubic(H2000)], [6 * a * theta1000, q1], [-6 * a, H1100]));
    const right = mix(
      [-2 * a, H0200],
      [-2 * b, H1100],
      [-1, H3000],
      [2, D(H1100, q0)],
      [1, D(H2000, q1)],
      [2 * theta1000, mix([b, q1], [-theta1000, q0], [1, H2000])],
      [1, C001],
    );
    return { H1100, H0200, H3000, right };
  };
  // The obstruction to solving for H2100 falls by 6a for each unit of γ₂.
  const { right, ...terms } = termsFor(p1(termsFor(0).right) / (6 * a));
  return { theta1000, H2000, ...terms, H2100: solve(right) };
}

type Critical = ReturnType<typeof criticalTerms>;

function linearTerms(reduction: Reduction, { theta1000, H1100, H0200 }: Critical) {
  const { q0, q1, a, b, nu, noise, form: D, p0, p1, solve } = reduction;
  const k10 = mix([1 / dot(nu, nu), nu]);
  const h0010 = solve(mix([-1, q1]), k10);
  const h0001 = solve(new Float64Array(q0.length), Float64Array.of(-k10[1], k10[0]));
  const gamma3 = -p1(D(h0001, q0)) / (2 * a);
  const traces = [p1(D(h0001, q1)), p0(D(h0001, q0)), gamma3 * b];
  const trace = traces[0] + traces[1] + traces[2];
  requireNonzero(trace, noise * norm2(traces), 'the two free parameters do not unfold it');
  const H0001 = mix([1 / trace, h0001], [gamma3 / trace, q0]);
  const gamma4 = (p1(H1100) - theta1000 - p1(D(h0010, q0))) / (2 * a);
  const delta2 = -p1(D(h0010, q1)) - gamma4 * b + p1(H0200) - p0(D(h0010, q0)) + p0(H1100);
  const H0010 = mix([1, h0010], [delta2, H0001], [gamma4, q0]);
  const H1010 = solve(mix([1, D(H0010, q0)], [-1, H1100], [theta1000, q1]));
  const H0110 = solve(mix([1, D(H0010, q1)], [-1, H0200], [-1, H1010]));
  return { H0001, H0010, H1010, H0110 };
}

function mixedTerms(reduction: Reduction, { theta1000, H2000, H1100 }: Critical, H0001: Vector) {
  const { q0, q1, a, b, form: D, p0, p1, solve } = reduction;
  const h1001 = solve(D(H0001, q0));
  const h0101 = solve(mix([1, D(H0001, q1)], [-1, h1001], [-1, q1]));
  const termsFor = (gamma5: number, theta0001: number) => {
    const H1001 = mix([1, h1001], [gamma5, q0]);
    const H0101 = mix([1, h0101], [gamma5 - theta0001, q1]);
    const first = mix(
      [-2 * a, H0101],
      [1, D(H0001, H2000)],
      [2, D(H1001, q0)],
      [2 * a * theta0001, q1],
      [1, D(H0001, q0, q0)],
    );
    const second = mix(
      [-b, H0101],
      [-1, H1100],
      [1, D(H0001, H1100)],
      [theta1000, mix([1, H1001], [1, q1], [-theta0001, q0])],
      [1, D(H0101, q0)],
      [1, D(H1001, q1)],
      [theta0001, mix([1, H2000], [b, q1], [-theta1000, q0])],
      [1, D(H0001, q0, q1)],
    );
    return { theta0001, H1001, H0101, first, second };
  };
  const plain = termsFor(0, 0);
  const [zeta1, zeta2] = [p1(plain.first), p1(plain.second) + p0(plain.first)];
  const theta0001 = zeta2 / b - zeta1 / (2 * a);
  const { first, second, ...terms } = termsFor(-zeta2 / b - theta0001, theta0001);
  const H2001 = solve(first);
  return { ...terms, H2001, H1101: solve(mix([1, second], [-1, H2001])) };
}

function parameterTerms(
  { q0, q1, a, b, form: D, p0, p1, solve }: Reduction,
  { H0001, H0010 }: ReturnType<typeof linearTerms>,
  { theta0001, H1001, H0101 }: ReturnType<typeof mixedTerms>,
) {
  const absorb = (right: Vector) => solve(right, mix([-p1(right), H0010.subarray(q0.length)]));
  const H0011 = absorb(mix([1, D(H0001, H0010)], [theta0001, q1], [-1, H0101]));
  const h0002 = absorb(D(H0001, H0001));
  const first = (H: Vector) => mix([2, D(H0001, H1001)], [1, D(q0, H)], [1, D(q0, H0001, H0001)]);
  const second = (H: Vector) =>
    mix(
      [2, D(H0001, H0101)],
      [1, D(q1, H)],
      [1, D(q1, H0001, H0001)],
      [2 * theta0001, mix([1, H1001], [1, q1], [-theta0001, q0])],
      [-2, H0101],
    );
  const gamma6 = -p1(first(h0002)) / (2 * a);
  const delta3 = -p1(second(h0002)) - p0(first(h0002)) - gamma6 * b;
  const H0002 = mix([1, h0002], [delta3, H0001], [gamma6, q0]);
  const H1002 = solve(first(H0002));
  const H0102 = solve(mix([1, second(H0002)], [-1, H1002]));
  const H0003 = absorb(mix([3, D(H0001, H0002)], [1, D(H0001, H0001, H0001)]));
  return { H0011, H0002, H1002, H0102, H0003 };
}

/** The first entry of q₀ that is not negligible is positive. Reversing q₀ would flip a and b. */
export function normalForm(field: VectorField, z: Vector, factorizer: Factorizer): NormalForm {
  const a = field.jacobian(z).inState;
  const spaces = nullSpaces(a, 1, factorizer);
  const sign = Math.sign(spaces.right.data.find((entry) => Math.abs(entry) > 1e-8) ?? 1);
  return releasing(factorAround(a, spaces, factorizer), (factor) => {
    const reduction = new Reduction(
      field,
      z,
      mix([sign, spaces.right.data]),
      spaces.left.data,
      factor,
    );
    const critical = criticalTerms(reduction);
    const linear = linearTerms(reduction, critical);
    const mixed = mixedTerms(reduction, critical, linear.H0001);
    const { theta1000, theta0001, ...named } = {
      H1000: reduction.q0,
      H0100: reduction.q1,
      ...critical,
      ...linear,
      ...mixed,
      ...parameterTerms(reduction, linear, mixed),
    };
    const terms = Object.fromEntries(Object.entries(named).map(([key, H]) => [key.slice(1), H]));
    return { a: reduction.a, b: reduction.b, theta1000, theta0001, terms, slack: reduction.slack };
  });
}

/** The change in (state, parameters) at the point (w₀, w₁, β₁, β₂) of the normal form. */
export function lift({ terms }: NormalForm, point: readonly number[]): Vector {
  const weightOf = (orders: string) =>
    range(4).reduce((product, k) => (product * point[k] ** +orders[k]) / factorial(+orders[k]), 1);
  return mix(
    ...Object.entries(terms).map(([orders, H]): [number, Vector] => [weightOf(orders), H]),
  );
}
