// Formulas such as (1 − exp(−r))/r² lose every digit as their variable nears 0, and a search over
// all scales would take that noise for structure.
import { Program } from '../equations/compile.js';
import { differentiate } from '../equations/differentiate.js';
import {
  type Expression,
  VARIABLE,
  add,
  apply,
  dependsOn,
  div,
  memoized,
  mul,
  pow,
  substitute,
  symbol,
} from '../equations/expression.js';

/** The least value of the variable that is looked at, and the largest at which cancellation may end. */
const [LEAST, MOST] = [1e-30, 1e30];
/** A value this far below the terms that make it has lost half its digits. */
const CANCELLED = 1e-8;
const CANCELLING = ['+', '-', 'log'];

/** The rounding error of an expression to first order, in units of the precision. */
const roundingOf = () =>
  memoized<Expression>((e, recurse) => {
    if (e.kind !== 'operation') return apply('abs', e);
    return e.args.reduce(
      (total, arg, j) => {
        if (!dependsOn(arg, VARIABLE)) return total;
        const hole = symbol('<argument>');
        const slope = differentiate(apply(e.operation, ...e.args.with(j, hole)), hole.key);
        const filled = substitute(slope, (part) => (part.key === hole.key ? arg : undefined));
        return add(total, mul(apply('abs', filled), recurse(arg)));
      },
      apply('abs', e),
    );
  });

/** `e`, continued by its leading power where it cancels. Nothing if it does not, or has none. */
function continued(e: Expression, rounding: Expression): Expression | undefined {
  const program = new Program([e, rounding], [VARIABLE]);
  const isCancelled = (x: number) => {
    const [value, terms] = program.real([x]);
    return Math.abs(value) < CANCELLED * terms;
  };
  let safe = LEAST;
  while (safe < MOST && isCancelled(safe)) safe *= 2;
  if (safe === LEAST) return undefined;
  const [first, second, third] = [1, 2, 4].map((factor) => program.real([factor * safe])[0]);
  const [near, far] = [Math.log2(second / first), Math.log2(third / second)];
  if (!(Math.abs(near - far) < 0.05)) return undefined;
  const power = Math.abs(near - Math.round(near)) < 0.05 ? Math.round(near) : near;
  const x = symbol(VARIABLE);
  return apply('if', apply('<', x, safe), mul(first, pow(div(x, safe), power)), e);
}

/** The same real function of a positive variable, without its cancellation near 0. */
export function withoutCancellation(expression: Expression): Expression {
  const rounding = roundingOf();
  return substitute(expression, (e) =>
    e.kind === 'operation' && CANCELLING.includes(e.operation)
      ? continued(e, rounding(e))
      : undefined,
  );
}
