// Exact derivatives. Through abs, conj, re and im, they are with respect to a real quantity.
import { ResolventError } from '../core/errors.js';
import {
  type Expression,
  VARIABLE,
  add,
  apply,
  builtCount,
  constant,
  div,
  externalCall,
  integral,
  isConstant,
  mul,
  neg,
  pow,
  shared,
  sub,
  unknown,
} from './expression.js';
import type { OperationName } from './operations.js';

/** The new operations that one derivative, of any order, may take. */
const MAX_GROWTH = 400_000;

const square = (a: Expression) => mul(a, a);

/** f′(a), given a and f(a). */
const SLOPES: Partial<Record<OperationName, (a: Expression, f: Expression) => Expression>> = {
  exp: (_, f) => f,
  log: (a) => div(1, a),
  sqrt: (_, f) => div(0.5, f),
  sin: (a) => apply('cos', a),
  cos: (a) => neg(apply('sin', a)),
  tan: (_, f) => add(1, square(f)),
  asin: (a) => div(1, apply('sqrt', sub(1, square(a)))),
  acos: (a) => div(-1, apply('sqrt', sub(1, square(a)))),
  atan: (a) => div(1, add(1, square(a))),
  sinh: (a) => apply('cosh', a),
  cosh: (a) => apply('sinh', a),
  tanh: (a) => square(apply('sech', a)),
  sech: (a, f) => neg(mul(f, apply('tanh', a))),
  asinh: (a) => div(1, apply('sqrt', add(1, square(a)))),
  acosh: (a) => div(1, mul(apply('sqrt', sub(a, 1)), apply('sqrt', add(a, 1)))),
  atanh: (a) => div(1, sub(1, square(a))),
  ellipk: (m, f) => div(sub(apply('ellipe', m), mul(sub(1, m), f)), mul(mul(2, m), sub(1, m))),
  ellipe: (m, f) => div(sub(f, apply('ellipk', m)), mul(2, m)),
};

/** The partial derivatives of a Jacobi function in u and in m. */
function jacobiSlopes(operation: OperationName, u: Expression, m: Expression): Expression[] {
  const [sn, cn, dn, epsilon] = (['sn', 'cn', 'dn', 'jacobi epsilon'] as const).map((name) =>
    apply(name, u, m),
  );
  const product = mul(m, mul(sn, cn));
  const amplitudeSlope = div(
    add(mul(dn, sub(mul(sub(1, m), u), epsilon)), product),
    mul(mul(2, m), sub(1, m)),
  );
  if (operation === 'sn') return [mul(cn, dn), mul(cn, amplitudeSlope)];
  if (operation === 'cn') return [neg(mul(sn, dn)), neg(mul(sn, amplitudeSlope))];
  if (operation === 'dn')
    return [neg(product), neg(div(add(mul(0.5, square(sn)), mul(product, amplitudeSlope)), dn))];
  return [square(dn), add(mul(dn, amplitudeSlope), div(sub(epsilon, u), mul(2, m)))];
}

function chainRule(
  e: Expression,
  operation: OperationName,
  [da, db, dc]: Expression[],
): Expression {
  const [a, b] = e.args;
  const radial = () => apply('re', mul(apply('conj', apply('sign', a)), da));
  switch (operation) {
    case '+':
    case '-':
      return apply(operation, da, db);
    case '*':
      return add(mul(da, b), mul(a, db));
    case '/':
      return div(sub(da, mul(e, db)), b);
    case '^':
      return add(mul(mul(b, pow(a, sub(b, 1))), da), mul(mul(e, apply('log', a)), db));
    case 'if':
      return apply('if', a, db, dc);
    case '<':
    case '<=':
    case '==':
      return constant(0);
    case 'conj':
    case 're':
    case 'im':
      return apply(operation, da);
    case 'abs':
      return radial();
    case 'sign':
      return apply(
        'if',
        apply('==', apply('abs', a), 0),
        0,
        div(sub(da, mul(e, radial())), apply('abs', a)),
      );
    default: {
      const slope = SLOPES[operation];
      if (slope) return mul(slope(a, e), da);
      const [inArgument, inParameter] = jacobiSlopes(operation, a, b);
      return add(mul(inArgument, da), mul(inParameter, db));
    }
  }
}

/** `start` is the count of built operations when the whole derivative was begun. */
function derive(e: Expression, key: string, isTotal: boolean, start: number): Expression {
  if (builtCount() - start > MAX_GROWTH)
    throw new ResolventError('TOO_LARGE', `A derivative needs more than ${MAX_GROWTH} operations.`);
  if (e.key === key) return constant(1);
  if (e.kind === 'number') return constant(0);
  return shared(e, `${isTotal ? 'd' : '∂'} ${key}`, () => {
    if (isTotal && e.kind === 'unknown') return unknown(e.name, e.order + 1);
    const slopes = e.args.map((arg) => derive(arg, key, isTotal, start));
    if (slopes.every((slope) => isConstant(slope, 0))) return constant(0);
    if (e.kind === 'operation') return chainRule(e, e.operation, slopes);
    if (e.kind !== 'external') return key === VARIABLE ? constant(0) : integral(slopes[0]);
    const [inX, inLambda] = e.orders;
    return add(
      mul(externalCall(e.external, e.args, [inX + 1, inLambda]), slopes[0]),
      mul(externalCall(e.external, e.args, [inX, inLambda + 1]), slopes[1]),
    );
  });
}

/** The partial derivative in a symbol, or in an unknown or point value such as `u'` or `u(0)`. */
export function differentiate(e: Expression, key: string, order = 1): Expression {
  const start = builtCount();
  for (let done = 0; done < order; done++) e = derive(e, key, false, start);
  return e;
}

/** What a prime means: the derivative in the variable, on which the unknowns depend too. */
export const totalDerivative = (e: Expression): Expression =>
  derive(e, VARIABLE, true, builtCount());
