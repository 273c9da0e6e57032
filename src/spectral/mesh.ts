// Chooses the pieces on which a differential operator is discretized.
import * as complex from '../core/complex.js';
import { ResolventError, hasCode } from '../core/errors.js';
import { linspace } from '../core/lists.js';
import {
  EIGENVALUE,
  type Expression,
  VARIABLE,
  dependsOn,
  externalCall,
  findAll,
} from '../equations/expression.js';
import {
  type DifferentialOperator,
  type OperatorRow,
  coefficientsOf,
  functionalsOf,
} from '../equations/operator.js';
import { powersOfEigenvalue } from '../equations/polynomial.js';
import { type Sampler, typicalSize } from './approximate.js';
import { coincide, probePoints, requireFewPieces, withBreakpoints } from './breakpoints.js';
import { MAX_COEFFICIENT_LENGTH, samplerOf } from './coefficient.js';
import { endBehaviour, leadIndex } from './ends.js';
import type { Lead } from './orders.js';
import {
  type Curve,
  type Span,
  growthToward,
  isTip,
  partition,
  variation,
  wholeSpan,
} from './partition.js';

/** Factoring costs the square of the length of a coefficient, so short ones are tried first. */
const GRIDS = [64, 512, MAX_COEFFICIENT_LENGTH];

const expressionsOf = (operator: DifferentialOperator) => [
  ...coefficientsOf(operator),
  ...operator.rows.map((row) => row.constant),
];

/** The user's domain, with the points where text switches or a one-sided condition holds. */
export function declaredDomain(operator: DifferentialOperator, solver: string): number[] {
  const { domain } = operator;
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
  const oneSided = points.filter((term) => term.side !== 0).map((term) => term.at);
  return withBreakpoints(domain, expressionsOf(operator), oneSided);
}

/**
 * The size near `x` at which a coefficient of this order would rival the leading term, for a
 * solution that changes over a hundredth of the domain. It is 0 for the leading term itself.
 */
export function rivalSize(row: OperatorRow, lead: Lead, length: number) {
  const leading = samplerOf(row.terms[leadIndex(row, lead)].coefficient);
  return (order: number, x: number) =>
    order >= lead.order ? 0 : complex.abs(leading(x)) * (100 / length) ** (lead.order - order) || 0;
}

interface OperatorCurve extends Curve {
  /** False if it is sampled at one arbitrary eigenvalue, where it may not even be finite. */
  isCertain: boolean;
  /** Whether its derivative is taken, so that it must be flat on a tip. */
  isDifferentiated: boolean;
}

/** What must be resolved for `e` to be. */
function curvesOf(
  name: string,
  e: Expression,
  poles?: Curve['poles'],
  limit?: Curve['limit'],
): OperatorCurve[] {
  // Differences would be noisy and cross any jump, so a function stands in for its derivatives.
  const differentiated = findAll([e], (part) => part.kind === 'external' && part.orders[0] > 0);
  const isDifferentiated = differentiated.length > 0;
  const parts = isDifferentiated
    ? findAll([e], (part) => part.kind === 'external').map((part) =>
        part.kind === 'external' ? externalCall(part.external, part.args) : part,
      )
    : (powersOfEigenvalue(e) ?? [e]);
  return parts
    .filter((part) => dependsOn(part, VARIABLE))
    .map((part) => ({
      name,
      f: samplerOf(part),
      poles,
      limit: isDifferentiated ? () => 0 : limit,
      isCertain: !dependsOn(part, EIGENVALUE),
      isDifferentiated,
    }));
}

const polesOf = (row: OperatorRow, a: number, b: number) => [
  endBehaviour(row, a, b).pole,
  endBehaviour(row, b, a).pole,
];

function operatorCurves(
  operator: DifferentialOperator,
  leads: readonly Lead[],
  ends: readonly number[],
  length: number,
): OperatorCurve[] {
  const inRows = operator.rows.flatMap((row, i) => {
    const [poles, rival] = [polesOf(row, ends[0], ends[1]), rivalSize(row, leads[i], length)];
    const name = `A coefficient of ${row.label}`;
    return [
      ...row.terms.flatMap(({ coefficient, order }) =>
        curvesOf(name, coefficient, poles, (x) => rival(order, x)),
      ),
      ...row.nonlocal.flatMap(({ coefficient }) => curvesOf(name, coefficient, poles)),
      ...curvesOf(`The right side of ${row.label}`, row.constant, poles),
    ];
  });
  const weights = functionalsOf(operator)
    .flatMap((functional) => functional.integrals)
    .flatMap(({ coefficient }) => curvesOf('The weight of an integral', coefficient));
  return [...inRows, ...weights];
}

/**
 * A solution feels a coefficient through its integral, and a leading one through that of its
 * reciprocal. So a tip is short enough once freezing them on it leaves those integrals alone.
 */
function slightnessTest(
  curves: readonly OperatorCurve[],
  leading: readonly Sampler[],
  ends: readonly number[],
) {
  const reciprocals = leading.map((f) => ({
    f: (x: number) => complex.div(1, f(x)),
    isDifferentiated: false,
  }));
  return (a: number, b: number) =>
    [...curves, ...reciprocals].every(({ f, isDifferentiated }) => {
      const share = isDifferentiated ? 1 : (b - a) / (ends[1] - ends[0]);
      return variation(f, a, b) * share <= Number.EPSILON * typicalSize(f, middleHalf(ends));
    });
}

/** The middle half of an interval, which is clear of what is singular at its ends. */
const middleHalf = ([a, b]: readonly number[]) => [a + (b - a) / 4, b - (b - a) / 4];

/** Only at an end of the domain can a condition make sense of a pole. */
function requireIntegrable(curves: readonly Curve[], tip: Span, domain: readonly number[]): void {
  const [first, last] = [domain[0], domain[domain.length - 1]];
  if (tip.a === first || tip.b === last) return;
  const pole = curves.find(({ f }) => !(growthToward(f, tip, first, last) < 0.85));
  if (pole)
    throw new ResolventError(
      'UNRESOLVED',
      `${pole.name} has a pole at ${complex.format(tip.a)}, inside the domain.`,
    );
}

/**
 * The spans of a declared domain. With `split: false` they are kept few instead of their
 * coefficients short, and a singularity is an error.
 */
export function meshOf(
  operator: DifferentialOperator,
  leads: readonly Lead[],
  domain: readonly number[],
  split: boolean,
): Span[] {
  const probes = probePoints(domain, expressionsOf(operator));
  const leading = operator.rows.map((row, i) =>
    samplerOf(row.terms[leadIndex(row, leads[i])].coefficient),
  );
  const spansOf = (curves: OperatorCurve[], a: number, b: number): Span[] => {
    try {
      const spans = partition(curves, a, b, {
        probes,
        grids: GRIDS,
        whole: split ? undefined : MAX_COEFFICIENT_LENGTH,
        isSlight: slightnessTest(curves, leading, [a, b]),
      });
      const tips = spans.filter(isTip);
      for (const tip of tips) requireIntegrable(curves, tip, domain);
      if (split || tips.length === 0) return spans;
      throw new ResolventError(
        'UNRESOLVED',
        `A coefficient is singular at ${complex.format(tips[0].a)}. Remove that by a change of variable.`,
      );
    } catch (error) {
      const certain = curves.filter((curve) => curve.isCertain);
      if (certain.length === curves.length || !hasCode(error, 'UNRESOLVED', 'NOT_FINITE'))
        throw error;
      return spansOf(certain, a, b);
    }
  };
  const length = domain[domain.length - 1] - domain[0];
  const mesh = domain
    .slice(1)
    .flatMap((b, k) =>
      spansOf(operatorCurves(operator, leads, [domain[k], b], length), domain[k], b),
    );
  requireFewPieces(mesh.length);
  return mesh;
}

/** The mesh, with no span longer than one of `count` equal parts of it. */
export function subdivided(mesh: readonly Span[], count: number): Span[] {
  const length = mesh[mesh.length - 1].b - mesh[0].a;
  return mesh.flatMap((span) => {
    const cuts = linspace(span.a, span.b, 1 + Math.ceil((count * (span.b - span.a)) / length));
    return cuts
      .slice(1)
      .map((b, k) => ({ ...span, a: cuts[k], b, isEdge: span.isEdge && k === 0 }));
  });
}

/**
 * The mesh with grids fine enough for these right sides, one for each equation, or nothing if
 * they need further cuts.
 */
export function meshForRightSides(
  mesh: readonly Span[],
  rows: readonly OperatorRow[],
  sides: readonly Expression[],
): readonly Span[] | undefined {
  if (!sides.some((side) => dependsOn(side, VARIABLE))) return mesh;
  // A tip is only just short enough for the equation's own right side.
  if (mesh.some(isTip)) return undefined;
  const probes = probePoints([mesh[0].a, mesh[mesh.length - 1].b], sides);
  const spans = mesh.map(({ a, b }) => {
    const curves = rows.flatMap((row, i) => curvesOf(row.label, sides[i], polesOf(row, a, b)));
    return wholeSpan(curves, a, b, probes, MAX_COEFFICIENT_LENGTH);
  });
  return spans.every((span) => span !== undefined) ? spans : undefined;
}
