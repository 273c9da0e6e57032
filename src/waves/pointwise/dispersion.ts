// The dispersion relation of an operator with constant coefficients.
import * as complex from '../../core/complex.js';
import { ResolventError } from '../../core/errors.js';
import { largest, range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import type { Complex } from '../../core/types.js';
import { EIGENVALUE, add, constant, mul, pow, symbol } from '../../equations/expression.js';
import type { DifferentialOperator } from '../../equations/operator.js';
import { powersOfEigenvalue } from '../../equations/polynomial.js';
import { eigenvalues } from '../../linalg/dense/eigensystem.js';
import { equilibrate, scaleRowsAndColumns } from '../../linalg/sums.js';
import { denseCompanion } from '../../nonlinear/companion.js';
import { evaluatorOf } from '../../spectral/coefficient.js';

/** coefficient·λ^power·ν^order, in one entry of the symbol. */
interface Monomial {
  row: number;
  unknown: number;
  power: number;
  order: number;
  coefficient: Complex;
}

const ZERO = complex.of(0);

export class Dispersion {
  readonly #operator: DifferentialOperator;
  readonly #monomials: Monomial[];
  readonly #degree: number;

  /** The coefficients are read at the point `x`. */
  constructor(operator: DifferentialOperator, x: number) {
    this.#operator = operator;
    this.#monomials = operator.rows.flatMap(({ terms, label }, row) =>
      terms.flatMap(({ unknown, order, coefficient }) => {
        const powers = powersOfEigenvalue(coefficient);
        if (!powers)
          throw new ResolventError(
            'INVALID_EQUATION',
            `${label} must be a polynomial in ${operator.eigenvalue}.`,
          );
        return powers
          .map((e, power) => ({ row, unknown, power, order, coefficient: evaluatorOf(e)(x, ZERO) }))
          .filter((term) => complex.abs(term.coefficient) !== 0);
      }),
    );
    this.#degree = largest(
      this.#monomials.map((term) => term.power),
      1,
    );
  }

  get isReal(): boolean {
    return this.#monomials.every((term) => term.coefficient.im === 0);
  }

  /** The finite λ for which exp(λt + νx) is a solution. */
  growthRates(nu: Complex): Complex[] {
    const size = this.#operator.rows.length;
    const matrices = range(this.#degree + 1).map(() => new Matrix(size, size, 'complex'));
    for (const { row, unknown, power, order, coefficient } of this.#monomials) {
      const term = complex.mul(coefficient, complex.pow(nu, order));
      matrices[power].set(row, unknown, complex.add(matrices[power].get(row, unknown), term));
    }
    const { rows, columns } = equilibrate(
      matrices,
      matrices.map(() => 1),
    );
    const balanced = matrices.map((a) => scaleRowsAndColumns(a, rows, columns));
    return eigenvalues(...denseCompanion(balanced)).filter(complex.isFinite);
  }

  /** The least and greatest wavenumbers at which two terms of an equation balance. */
  wavenumberRange(): [number, number] {
    const balances = this.#monomials.flatMap((a) =>
      this.#monomials
        .filter((b) => b.power === a.power && b.order > a.order)
        .map(
          (b) =>
            (complex.abs(a.coefficient) / complex.abs(b.coefficient)) ** (1 / (b.order - a.order)),
        ),
    );
    const inverse = largest(balances.map((wavenumber) => 1 / wavenumber));
    return balances.length > 0 ? [1 / inverse, largest(balances)] : [1, 1];
  }

  /** The operator in the frame that moves at `speed`, where λ − speed·∂ stands for λ. */
  inFrame(speed: number): DifferentialOperator {
    const rows = this.#operator.rows.map((row, index) => {
      const terms = new Map<string, (typeof row.terms)[number]>();
      for (const { unknown, power, order, coefficient } of this.#monomials.filter(
        (term) => term.row === index,
      )) {
        for (
          let j = 0, weight = 1;
          j <= power && weight !== 0;
          weight *= (-speed * (power - j)) / ++j
        ) {
          const key = `${unknown} ${order + j}`;
          const part = mul(
            constant(complex.mul(weight, coefficient)),
            pow(symbol(EIGENVALUE), power - j),
          );
          terms.set(key, {
            unknown,
            order: order + j,
            coefficient: add(terms.get(key)?.coefficient ?? 0, part),
          });
        }
      }
      return { ...row, terms: [...terms.values()] };
    });
    return { ...this.#operator, rows };
  }
}
