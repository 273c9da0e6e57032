// How each operation of the language is evaluated. differentiate.ts has their derivatives.
import * as complex from '../core/complex.js';
import type { Complex } from '../core/types.js';
import * as elementary from './elementary.js';
import { completeIntegrals, jacobi } from './elliptic.js';

export interface Operation {
  arity: number;
  /** NaN where the value is not real. */
  real(a: number, b: number, c: number): number;
  complex(a: Complex, b: Complex, c: Complex): Complex;
}

const unary = (real: (x: number) => number, onComplex: (z: Complex) => Complex): Operation => ({
  arity: 1,
  real,
  complex: onComplex,
});
const binary = (real: Operation['real'], onComplex: Operation['complex']): Operation => ({
  arity: 2,
  real,
  complex: onComplex,
});

/** Comparisons look at real parts, and give 1 or 0. */
const comparison = (test: (a: number, b: number) => boolean) =>
  binary(
    (a, b) => Number(test(a, b)),
    (a, b) => complex.of(Number(test(a.re, b.re))),
  );

function special(arity: number, evaluate: (a: Complex, b: Complex) => Complex): Operation {
  const real = (a: number, b: number) => {
    const { re, im } = evaluate(complex.of(a), complex.of(b));
    return im === 0 ? re : NaN;
  };
  return { arity, real, complex: evaluate };
}

export const OPERATIONS = {
  '+': binary((a, b) => a + b, complex.add),
  '-': binary((a, b) => a - b, complex.sub),
  '*': binary((a, b) => a * b, complex.mul),
  '/': binary((a, b) => a / b, complex.div),
  '^': binary((a, b) => a ** b, complex.pow),
  '<': comparison((a, b) => a < b),
  '<=': comparison((a, b) => a <= b),
  '==': comparison((a, b) => a === b),
  if: {
    arity: 3,
    real: (test, a, b) => (test ? a : b),
    complex: (test, a, b) => (test.re ? a : b),
  } as Operation,
  exp: unary(Math.exp, complex.exp),
  log: unary(Math.log, complex.log),
  sqrt: unary(Math.sqrt, complex.sqrt),
  sin: unary(Math.sin, elementary.sin),
  cos: unary(Math.cos, elementary.cos),
  tan: unary(Math.tan, elementary.tan),
  asin: unary(Math.asin, elementary.asin),
  acos: unary(Math.acos, elementary.acos),
  atan: unary(Math.atan, elementary.atan),
  sinh: unary(Math.sinh, elementary.sinh),
  cosh: unary(Math.cosh, elementary.cosh),
  tanh: unary(Math.tanh, elementary.tanh),
  sech: unary((x) => 1 / Math.cosh(x), elementary.sech),
  asinh: unary(Math.asinh, elementary.asinh),
  acosh: unary(Math.acosh, elementary.acosh),
  atanh: unary(Math.atanh, elementary.atanh),
  abs: unary(Math.abs, (z) => complex.of(complex.abs(z))),
  sign: unary(Math.sign, (z) => complex.div(z, complex.abs(z) || 1)),
  conj: unary((x) => x, complex.conj),
  re: unary(
    (x) => x,
    (z) => complex.of(z.re),
  ),
  im: unary(
    () => 0,
    (z) => complex.of(z.im),
  ),
  sn: special(2, (u, m) => jacobi(u, m).sn),
  cn: special(2, (u, m) => jacobi(u, m).cn),
  dn: special(2, (u, m) => jacobi(u, m).dn),
  'jacobi epsilon': special(2, (u, m) => jacobi(u, m).epsilon),
  ellipk: special(1, (m) => completeIntegrals(m).K),
  ellipe: special(1, (m) => completeIntegrals(m).E),
} satisfies Record<string, Operation>;

export type OperationName = keyof typeof OPERATIONS;

/** These have kinks or jumps on the real line, or no complex derivative. */
export const NOT_ANALYTIC: ReadonlySet<string> = new Set([
  '<',
  '<=',
  '==',
  'abs',
  'sign',
  'conj',
  're',
  'im',
]);
