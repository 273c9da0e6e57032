// A differential operator on an interval, cut into pieces on which its coefficients are smooth.
import { ResolventError } from '../core/errors.js';
import { largest, range } from '../core/lists.js';
import type { Complex } from '../core/types.js';
import {
  EIGENVALUE,
  type Expression,
  VARIABLE,
  constant,
  dependsOn,
  mul,
} from '../equations/expression.js';
import {
  type Condition,
  type DifferentialOperator,
  type Functional,
  type OperatorRow,
  type PointTerm,
  type Term,
  coefficientsOf,
  functionalsOf,
} from '../equations/operator.js';
import { coincide, withBreakpoints } from './breakpoints.js';
import { fromLocal, pieceAt, toLocal } from './chebyshev-function.js';
import { type Coefficient, coefficientOn, evaluatorOf } from './coefficient.js';
import { continuityConditions, omittedConditions } from './conditions.js';
import { type Lead, leadingTerms } from './orders.js';
import { clearPoles, splitForSpeed, withoutImpliedConditions } from './pieces.js';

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
  /** What the equation was multiplied by to clear its poles, at a point of [−1, 1]. */
  multiplier(t: number): number;
  /** Turns a right-hand side into a series, times that multiplier. */
  rightSide(name: string, e: Expression): Coefficient;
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

function domainOf(operator: DifferentialOperator, solver: string): number[] {
  const { domain, rows } = operator;
  if (!Array.isArray(domain)) {
    throw new ResolventError(
      'INVALID_ARGUMENT',
      `${solver} needs a bounded domain: [a, …, b], with its conditions in boundary. Write periodic ones as u(a) = u(b).`,
    );
  }
  const points = functionalsOf(operator).flatMap((functional) => functional.points);
  const [first, last] = [domain[0], domain[domain.length - 1]];
  const outside = points.find(
    ({ at }) =>
      (at < first && !coincide(domain, at, first)) || (at > last && !coincide(domain, at, last)),
  );
  if (outside)
    throw new ResolventError(
      'INVALID_EQUATION',
      `A condition holds at ${outside.at}, outside the domain [${first}, ${last}].`,
    );
  const expressions = [...coefficientsOf(operator), ...rows.map((row) => row.constant)];
  return withBreakpoints(
    domain,
    expressions,
    points.filter((term) => term.side !== 0).map((term) => term.at),
  );
}

export class IntervalOperator {
  readonly source: DifferentialOperator;
  readonly domain: number[];
  readonly pieces: Piece[];
  /** The user's conditions, then those of continuity. */
  readonly conditions: Condition[];
  /** One for each condition, then those that the equations hold. */
  readonly functionals: FunctionalTerm[][];
  readonly #samples: ((lambda: Complex) => Complex)[];

  /**
   * `solver` names the caller in errors. `isForced` tells that right-hand sides will be given, and
   * `split: false` keeps the pieces few instead of their coefficients short.
   */
  constructor(
    given: DifferentialOperator,
    solver: string,
    { isForced = false, split = true } = {},
  ) {
    const smooth = domainOf(given, solver);
    const domain = split ? splitForSpeed(smooth, given.rows) : smooth;
    const source = isForced ? given : withoutImpliedConditions(given, domain);
    const leads = leadingTerms(source.rows);
    const { conditions, boundaryCount } = continuityConditions(domain, leads, source.conditions);
    this.source = source;
    this.domain = domain;
    this.conditions = [...source.conditions, ...conditions];
    const functionals = functionalsOf({ rows: source.rows, conditions: this.conditions });
    this.functionals = functionals.map((functional) => this.#localFunctional(functional));

    const singular: boolean[][][] = [];
    this.pieces = domain.slice(1).map((b, k) => {
      const built = source.rows.map((row, i) =>
        localRow(row, leads[i], domain[k], b, (functional) => functionals.indexOf(functional)),
      );
      singular.push(built.map((row) => row.singular));
      return {
        a: domain[k],
        b,
        rows: built.map(({ row }) => row),
        singular: [0, 1].map((end) => built.some((row) => row.singular[end])),
      };
    });
    const outer = [0, this.pieces.length - 1];
    const conditionsAt = [domain[0], domain[domain.length - 1]].map(
      (end) =>
        source.conditions.filter(({ points }) => points.some(({ at }) => coincide(domain, at, end)))
          .length,
    );
    omittedConditions(
      leads,
      boundaryCount,
      (row, end) => singular[outer[end]][row][end],
      conditionsAt,
    ).forEach((counts, end) =>
      counts.forEach((count, row) => (this.pieces[outer[end]].rows[row].freedom -= count)),
    );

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
      const edge = domain.findIndex((x) => coincide(domain, x, term.at));
      const piece =
        edge < 0
          ? pieceAt(domain, term.at)
          : Math.max(0, Math.min(domain.length - 2, term.side < 0 ? edge - 1 : edge));
      const [a, b] = [domain[piece], domain[piece + 1]];
      return {
        ...localTerm('A coefficient of a condition', term, constant(1), a, b),
        piece,
        t: toLocal(domain[edge] ?? term.at, a, b),
      };
    };
    const spread = (term: Term) =>
      range(domain.length - 1).map((piece) => {
        const [a, b] = [domain[piece], domain[piece + 1]];
        return {
          ...localTerm('The weight of an integral', term, constant((b - a) / 2), a, b),
          piece,
        };
      });
    return [...points.map(place), ...integrals.flatMap(spread)];
  }
}

function localTerm(
  name: string,
  { unknown, order, coefficient }: Term,
  factor: Expression,
  a: number,
  b: number,
  tolerance?: number,
): LocalTerm {
  return {
    unknown,
    order,
    coefficient: coefficientOn(
      name,
      mul(mul(coefficient, factor), (2 / (b - a)) ** order),
      a,
      b,
      tolerance,
    ),
  };
}

function localRow(
  row: OperatorRow,
  lead: Lead,
  a: number,
  b: number,
  indexOf: (functional: Functional) => number,
) {
  const leading = row.terms.findIndex(
    (term) => term.unknown === lead.unknown && term.order === lead.order,
  );
  const { ends, factor, tolerance } = clearPoles(row, a, b);
  const name = `A coefficient of ${row.label}`;
  const local: LocalRow = {
    basis: largest(row.terms.map((term) => term.order)),
    lead,
    freedom: lead.order,
    terms: row.terms.map((term) => localTerm(name, term, factor, a, b, tolerance)),
    nonlocal: row.nonlocal.map((term) => ({
      index: indexOf(term.functional),
      coefficient: coefficientOn(name, mul(term.coefficient, factor), a, b),
    })),
    multiplier: (t) => ((1 + t) / 2) ** ends[0].pole * ((1 - t) / 2) ** ends[1].pole,
    rightSide: (label, e) => coefficientOn(label, mul(e, factor), a, b, tolerance),
  };
  return {
    row: local,
    singular: ends.map(({ exponents }) => lead.order > 0 && exponents[leading] > 0),
  };
}
