// Splits an expression that is linear in the unknowns into their coefficients.
import { type Expression, apply, constant, errorAt, isConstant, memoized } from './expression.js';

/** Σ coefficient·factor + constant. A factor is an unknown, a point value or an integral. */
export interface LinearForm {
  terms: Map<string, { factor: Expression; coefficient: Expression }>;
  constant: Expression;
}

/** Applies `join` to the two coefficients of each factor, and to the two constants. */
function merge(
  a: LinearForm,
  b: LinearForm,
  join: (a: Expression, b: Expression) => Expression,
): LinearForm {
  const terms: LinearForm['terms'] = new Map();
  for (const [key, { factor }] of new Map([...a.terms, ...b.terms])) {
    const coefficient = join(
      a.terms.get(key)?.coefficient ?? constant(0),
      b.terms.get(key)?.coefficient ?? constant(0),
    );
    if (!isConstant(coefficient, 0)) terms.set(key, { factor, coefficient });
  }
  return { terms, constant: join(a.constant, b.constant) };
}

/** `label` names the equation if a nonlinear term has no place of its own. */
export function linearForm(expression: Expression, label: string): LinearForm {
  return memoized<LinearForm>((e, recurse) => {
    if (e.kind === 'unknown' || e.kind === 'point' || e.kind === 'integral') {
      return {
        terms: new Map([[e.key, { factor: e, coefficient: constant(1) }]]),
        constant: constant(0),
      };
    }
    const parts = e.args.map(recurse);
    const [a, b, c] = parts;
    const isFree = (form: LinearForm) => form.terms.size === 0;
    if (parts.every(isFree)) {
      const isRebuilt =
        e.kind === 'operation' && parts.some((part, i) => part.constant !== e.args[i]);
      return {
        terms: new Map(),
        constant: isRebuilt ? apply(e.operation, ...parts.map((part) => part.constant)) : e,
      };
    }
    const operation = e.kind === 'operation' ? e.operation : undefined;
    if (operation === '+' || operation === '-')
      return merge(a, b, (x, y) => apply(operation, x, y));
    if ((operation === '*' || operation === '/') && isFree(b))
      return merge(a, a, (x) => apply(operation, x, b.constant));
    if (operation === '*' && isFree(a)) return merge(b, b, (x) => apply('*', a.constant, x));
    if (operation === 'if' && isFree(a))
      return merge(b, c, (x, y) => apply('if', a.constant, x, y));
    const factors = [
      ...new Set(
        parts.flatMap((part) =>
          [...part.terms.values()].map(({ factor }) =>
            factor.kind === 'integral' ? 'an integral' : factor.key,
          ),
        ),
      ),
    ];
    throw errorAt(
      e.place,
      'NONLINEAR_TERM',
      `${e.place ? 'This term' : `A term of ${label}`} is nonlinear in ${factors.slice(0, 4).join(' and ')}. The problem must be linear in its unknowns.`,
    );
  })(expression);
}
