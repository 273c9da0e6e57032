import { range } from '../core/lists.js';
import { differentiate } from './differentiate.js';
import { EIGENVALUE, type Expression, constant, div, memoized, substitute } from './expression.js';

const MAX_POWER = 8;

/** The coefficients of the powers of the eigenvalue, if `e` is a polynomial of low degree in it. */
export function powersOfEigenvalue(e: Expression): Expression[] | undefined {
  const degreeOf = memoized<number>((part, recurse) => {
    const [a, b, c] = part.args.map(recurse);
    if (part.key === EIGENVALUE) return 1;
    if (!a && !b && !c) return 0;
    const operation = part.kind === 'operation' ? part.operation : '';
    if (['+', '-', 'if'].includes(operation)) return Math.max(a, b, c ?? 0);
    if (operation === '*' || (operation === '/' && b === 0)) return a + b;
    const power =
      operation === '^' && part.args[1].kind === 'number' ? part.args[1].value : undefined;
    return power && power.im === 0 && Number.isInteger(power.re) && power.re > 0
      ? a * power.re
      : Infinity;
  });
  const degree = degreeOf(e);
  if (degree > MAX_POWER) return undefined;
  const atZero = (slope: Expression) =>
    substitute(slope, (part) => (part.key === EIGENVALUE ? constant(0) : undefined));
  let slope = e;
  return range(degree + 1).map((power) =>
    atZero(power === 0 ? e : (slope = div(differentiate(slope, EIGENVALUE), power))),
  );
}
