// A differential operator on an interval, cut into pieces on which its coefficients are smooth.
import * as complex from '../core/complex.js';
import { ResolventError } from '../core/errors.js';
import { largest } from '../core/lists.js';
import type { Complex, Warning } from '../core/types.js';
import {
  EIGENVALUE,
  type Expression,
  VARIABLE,
  constant,
  dependsOn,
  div,
  mul,
  pow,
  sub,
  symbol,
} from '../equations/expression.js';
import {
  type Condition,
  type DifferentialOperator,
  type Functional,
  type PointTerm,
  type Term,
  coefficientsOf,
  functionalsOf,
} from '../equations/operator.js';
import { edgeAt } from './breakpoints.js';
import { type ChebyshevFunction, fromLocal, pieceAt, toLocal } from './chebyshev-function.js';
import { chebyshevOf } from './chebyshev.js';
import {
  type Coefficient,
  type Patch,
  coefficientOn,
  evaluatorOf,
  samplerOf,
} from './coefficient.js';
import { endBehaviour, isSingularAt } from './ends.js';
import { type IntervalOptions, type Layout, domainOf, layOut } from './layout.js';
import { rivalSize } from './mesh.js';
import type { Lead } from './orders.js';
import { type Span, isTip, toleranceNearPoles } from './partition.js';

/** A term on a piece, with derivatives taken in the piece's own variable on [−1, 1]. */
export interface LocalTerm {
  unknown: number;
  order: number;
  coefficient: Coefficient;
}

export interface LocalRow {
  /** The highest derivative, which is the index of the ultraspherical basis of the row. */
  basis: number;
  lead: Lead;
  /** How many homogeneous solutions this row contributes: its order, less omitted conditions. */
  freedom: number;
  terms: LocalTerm[];
  /** The coefficient of each functional, by its index in `functionals`. */
  nonlocal: { index: number; coefficient: Coefficient }[];
  /** What the user's equation was multiplied by, to clear its poles and any weight, at a point of [−1, 1]. */
  multiplier(t: number): number;
  /** Turns a right-hand side, which `samples` points resolve, into a series times that multiplier. */
  rightSide(name: string, e: Expression, samples: number): Coefficient;
}

export interface Piece {
  a: number;
  b: number;
  rows: LocalRow[];
  /** Whether a leading coefficient vanishes at the left and at the right end. */
  singular: boolean[];
}

/** A point value if it has `t`, otherwise an integral over the piece. */
export interface FunctionalTerm extends LocalTerm {
  piece: number;
  t?: number;
}

/** They are coupled by one dense matrix. */
const MAX_FUNCTIONALS = 2500;
/** Where in a tip its coefficients are frozen, by an operator and by its twin. */
const FROZEN_AT = [-0.35, 0.3];

export class IntervalOperator {
  readonly source: DifferentialOperator;
  readonly mesh: readonly Span[];
  readonly domain: number[];
  readonly pieces: Piece[];
  /** The user's conditions, then those of continuity and boundedness. */
  readonly conditions: Condition[];
  /** One for each condition, then those that the equations hold. */
  readonly functionals: FunctionalTerm[][];
  /** About how the problem was understood. A solver passes them on. */
  readonly warnings: Warning[];
  readonly #layout: Layout;
  readonly #patches: Patch[];
  readonly #samples: ((lambda: Complex) => Complex)[];
  #twin?: IntervalOperator;
  #weight?: ChebyshevFunction;

  /** `solver` names the caller in errors. Only an operator itself gives `twin`. */
  constructor(
    given: DifferentialOperator,
    solver: string,
    options: IntervalOptions = {},
    twin?: IntervalOperator,
  ) {
    const layout = twin ? twin.#layout : layOut(given, solver, options);
    const { source, mesh, leads, omitted } = layout;
    this.#layout = layout;
    this.#twin = twin;
    this.source = source;
    this.mesh = mesh;
    this.domain = domainOf(mesh);
    this.conditions = layout.conditions;
    this.warnings = layout.warnings;
    this.#patches = mesh.map((span) =>
      isTip(span) ? { ...span, frozen: fromLocal(FROZEN_AT[twin ? 1 : 0], span.a, span.b) } : span,
    );
    const functionals = functionalsOf({ rows: source.rows, conditions: this.conditions });
    if (functionals.length > MAX_FUNCTIONALS)
      throw new ResolventError(
        'TOO_LARGE',
        `The problem has ${functionals.length} conditions, point values and integrals, counting those of continuity. The limit is ${MAX_FUNCTIONALS}.`,
      );
    this.functionals = functionals.map((functional) => this.#localFunctional(functional));
    this.pieces = mesh.map((span, k) =>
      isTip(span) || !twin ? this.#piece(k, functionals) : twin.pieces[k],
    );
    if (!twin) {
      [this.pieces[0], this.pieces[mesh.length - 1]].forEach(({ rows }, side) =>
        leads.forEach((_, row) => (rows[row].freedom -= omitted[side][row])),
      );
    }

    const places = this.pieces.flatMap(({ a, b }) =>
      [-0.9371, -0.2417, 0.1389, 0.8943].map((t) => fromLocal(t, a, b)),
    );
    this.#samples = coefficientsOf(source)
      .filter((e) => dependsOn(e, EIGENVALUE))
      .flatMap((e) => {
        const f = evaluatorOf(e);
        return (dependsOn(e, VARIABLE) ? places : [0]).map(
          (x) => (lambda: Complex) => f(x, lambda),
        );
      });
  }

  /**
   * The same operator, frozen at other points of its tips. Each refinement of a grid changes to
   * it, so that the difference between two resolutions also shows what the tips cost.
   */
  get twin(): IntervalOperator {
    return (this.#twin ??= this.mesh.some(isTip)
      ? new IntervalOperator(this.source, '', {}, this)
      : this);
  }

  /** What a solution must be multiplied by to give the user's unknown, if anything. */
  get weight(): ChebyshevFunction | undefined {
    const { weight } = this.#layout;
    const ends = [this.domain[0], this.domain[this.domain.length - 1]];
    return weight && (this.#weight ??= chebyshevOf('The weight', weight, ends));
  }

  /** Values of the coefficients that depend on the eigenvalue, at a few points of each piece. */
  sample(lambda: Complex): Complex[] {
    return this.#samples.map((f) => f(lambda));
  }

  /** Every series of the operator, for one value of the eigenvalue. */
  allSeries(lambda: Complex): Float64Array[] {
    const terms = [
      ...this.pieces.flatMap(({ rows }) => rows.flatMap((row) => [...row.terms, ...row.nonlocal])),
      ...this.functionals.flat(),
    ];
    return terms.map((term) => term.coefficient(lambda, false));
  }

  #localFunctional({ points, integrals }: Functional): FunctionalTerm[] {
    const { domain } = this;
    const place = (term: PointTerm): FunctionalTerm => {
      const edge = edgeAt(domain, term.at);
      const piece =
        edge < 0
          ? pieceAt(domain, term.at)
          : Math.max(0, Math.min(domain.length - 2, term.side < 0 ? edge - 1 : edge));
      const patch = this.#patches[piece];
      return {
        ...localTerm('A coefficient of a condition', term, constant(1), patch),
        piece,
        t: toLocal(domain[edge] ?? term.at, patch.a, patch.b),
      };
    };
    const spread = (term: Term) =>
      this.#patches.map((patch, piece) => ({
        ...localTerm('The weight of an integral', term, constant((patch.b - patch.a) / 2), patch),
        piece,
      }));
    return [...points.map(place), ...integrals.flatMap(spread)];
  }

  #piece(k: number, functionals: readonly Functional[]): Piece {
    const { source, leads, mesh, divisors } = this.#layout;
    const span = this.#patches[k];
    const { a, b } = span;
    // Poles are looked for only at edges, and never on a tip.
    const ends = [
      { end: a, other: b, isOpen: span.isEdge },
      { end: b, other: a, isOpen: k === mesh.length - 1 || mesh[k + 1].isEdge },
    ].map((one) => (one.isOpen && !isTip(span) ? one : undefined));
    const length = mesh[mesh.length - 1].b - mesh[0].a;
    const rows = source.rows.map((row, i): LocalRow => {
      // Multiplying the equation by `factor` clears its poles, such as the 1/x of a radial problem.
      const poles = ends.map((one) => (one ? endBehaviour(row, one.end, one.other).pole : 0));
      const power = (end: number, other: number, pole: number) =>
        pow(div(sub(symbol(VARIABLE), end), other - end), pole);
      const factor = mul(power(a, b, poles[0]), power(b, a, poles[1]));
      const patch = { ...span, tolerance: toleranceNearPoles(a, b, poles) };
      const divisor = samplerOf(divisors[i]);
      const rival = rivalSize(row, leads[i], length);
      const name = `A coefficient of ${row.label}`;
      const forcing = (label: string, e: Expression, samples: number) =>
        coefficientOn(label, mul(e, factor), { ...patch, samples, floor: Infinity });
      return {
        basis: largest(row.terms.map((term) => term.order)),
        lead: leads[i],
        freedom: leads[i].order,
        terms: row.terms.map((term) =>
          localTerm(name, term, factor, { ...patch, floor: rival(term.order, (a + b) / 2) }),
        ),
        nonlocal: row.nonlocal.map((term) => ({
          index: functionals.indexOf(term.functional),
          coefficient: forcing(name, term.coefficient, span.samples),
        })),
        multiplier: (t) =>
          (((1 + t) / 2) ** poles[0] * ((1 - t) / 2) ** poles[1]) /
          complex.abs(divisor(fromLocal(t, a, b))),
        rightSide: forcing,
      };
    });
    const singular = ends.map(
      (one) =>
        !!one && source.rows.some((row, i) => isSingularAt(row, leads[i], one.end, one.other)),
    );
    return { a, b, rows, singular };
  }
}

function localTerm(name: string, term: Term, factor: Expression, patch: Patch): LocalTerm {
  const { unknown, order } = term;
  const stretch = (2 / (patch.b - patch.a)) ** order;
  const local = { ...patch, floor: stretch * (patch.floor ?? Infinity) };
  return {
    unknown,
    order,
    coefficient: coefficientOn(name, mul(mul(term.coefficient, factor), stretch), local),
  };
}
