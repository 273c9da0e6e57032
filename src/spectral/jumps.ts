// Where a bracket under a prime jumps, its derivative holds a delta, which the equation on each
// side does not see. An interface is smooth unless the user says otherwise, so this only warns.
import * as complex from '../core/complex.js';
import { largest } from '../core/lists.js';
import type { Warning } from '../core/types.js';
import { type Expression, VARIABLE, dependsOn } from '../equations/expression.js';
import { linearForm } from '../equations/linear.js';
import type { DifferentialOperator } from '../equations/operator.js';
import { typicalSize } from './approximate.js';
import { coincide } from './breakpoints.js';
import { samplerOf, withDerivativesOn } from './coefficient.js';
import type { Lead } from './orders.js';
import type { Span } from './partition.js';

interface Bracket {
  text: string;
  /** Its coefficients that depend on the variable. */
  parts: Expression[];
  /** Whether its derivative is the leading term of an equation, as that of (p*u') is. */
  isFlux: boolean;
  /** A condition that accounts for its jump holds a derivative of at least this order. */
  order: number;
}

function bracketsOf(operator: DifferentialOperator, leads: readonly Lead[]): Bracket[] {
  const { differentiated = [], unknowns } = operator;
  const primesAfter = (text: string): number =>
    differentiated.some((other) => other.text === `${text}'`) ? 1 + primesAfter(`${text}'`) : 1;
  return differentiated.map(({ text, expression }) => {
    const form = linearForm(expression, text);
    const terms = [...form.terms.values()];
    const held = terms.flatMap(({ factor }) => (factor.kind === 'unknown' ? [factor] : []));
    const isFlux = held.some(({ name, order }) =>
      leads.some(
        (lead) => unknowns[lead.unknown] === name && lead.order === order + primesAfter(text),
      ),
    );
    const parts = [form.constant, ...terms.map((term) => term.coefficient)];
    return {
      text,
      parts: parts.filter((e) => dependsOn(e, VARIABLE)),
      isFlux,
      order: isFlux
        ? largest(held.map(({ order }) => order))
        : Math.min(...leads.map(({ order }) => order)) - 1,
    };
  });
}

/** Whether `e` differs on the two sides of the point where two spans meet. */
function jumpsBetween(e: Expression, left: Span, right: Span): boolean {
  const x = right.a;
  const step = Number.EPSILON * Math.max(8 * Math.abs(x), right.b - left.a);
  const [before, after] = [left, right].map((span) => samplerOf(withDerivativesOn(e, span)));
  const size = Math.max(typicalSize(before, [left.a, x]), typicalSize(after, [x, right.b]));
  const gapAt = (distance: number) => complex.distance(before(x - distance), after(x + distance));
  // Across a cusp the gap is not small either, but it goes on shrinking.
  return gapAt(step) > Math.max(1e-8 * size, gapAt(1000 * step) / 2);
}

function jumpWarning(jumping: readonly Bracket[], x: number): Warning {
  const conditions = jumping.map(({ text }) => `"${text}(${x}-) = ${text}(${x}+)"`);
  const remedy = jumping.every(({ isFlux }) => isFlux)
    ? `To keep it continuous instead, add ${conditions.join(' and ')} to boundary.`
    : `Write its effect as a one-sided condition at ${x}.`;
  const message = `${jumping[0].text} jumps at ${x}, where the unknowns and their derivatives are kept continuous, so the delta in its derivative is left out. ${remedy}`;
  return { code: 'INTERFACE_JUMP', message };
}

/** A warning for the first interface at which something under a prime jumps unattended. */
export function jumpWarnings(
  operator: DifferentialOperator,
  leads: readonly Lead[],
  mesh: readonly Span[],
): Warning[] {
  const edges = mesh.flatMap((span, k) => (k > 0 && span.isEdge ? [[mesh[k - 1], span]] : []));
  if (edges.length === 0) return [];
  const ends = [mesh[0].a, mesh[mesh.length - 1].b];
  const brackets = bracketsOf(operator, leads);
  for (const [left, right] of edges) {
    const x = right.a;
    const jumping = brackets.filter(({ parts }) => parts.some((e) => jumpsBetween(e, left, right)));
    const statedFrom = (lowest: number) =>
      operator.conditions.filter(({ points }) =>
        points.some(({ at, side, order }) => side && order >= lowest && coincide(ends, at, x)),
      ).length;
    const fluxesFrom = (lowest: number) =>
      jumping.filter(({ isFlux, order }) => isFlux && order >= lowest).length;
    if (jumping.some(({ order }) => statedFrom(order) < Math.max(1, fluxesFrom(order))))
      return [jumpWarning(jumping, x)];
  }
  return [];
}
