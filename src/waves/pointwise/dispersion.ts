// An operator with constant coefficients, in exponential weights and in moving frames.
import * as complex from '../../core/complex.js';
import { binomial, range } from '../../core/lists.js';
import type { Complex } from '../../core/types.js';
import { EIGENVALUE, constant, mul, pow, symbol } from '../../equations/expression.js';
import type { DifferentialOperator } from '../../equations/operator.js';
import { evaluatorOf } from '../../spectral/coefficient.js';
import { type Monomial, rootsAt } from '../dispersion.js';
import { powerTerms } from '../power-terms.js';

export class Dispersion {
  readonly monomials: Monomial[];
  readonly #operator: DifferentialOperator;

  /** The coefficients are read at the point `x`. */
  constructor(operator: DifferentialOperator, x: number) {
    this.#operator = operator;
    this.monomials = powerTerms(operator).map((term) => ({
      ...term,
      coefficient: evaluatorOf(term.coefficient)(x, complex.of(0)),
    }));
  }

  get isReal(): boolean {
    return this.monomials.every((term) => term.coefficient.im === 0);
  }

  /** The operator on functions exp(real·x)·u, where ∂ + real stands for ∂. */
  weighted(real: number): Monomial[] {
    return this.monomials.flatMap((term) =>
      range(term.order + 1).map((order) => {
        const weight = binomial(term.order, order) * real ** (term.order - order);
        return { ...term, order, coefficient: complex.mul(weight, term.coefficient) };
      }),
    );
  }

  /** The finite λ for which exp(λt + νx) is a solution. */
  growthRates(nu: Complex): Complex[] {
    return rootsAt(this.weighted(nu.re), [nu.im])[0].map(({ value }) => value);
  }

  /** The operator in the frame that moves at `speed`, where λ − speed·∂ stands for λ. */
  inFrame(speed: number): DifferentialOperator {
    const termsOf = ({ unknown, power, order, coefficient }: Monomial) =>
      range(power + 1).map((j) => {
        const weight = constant(complex.mul(binomial(power, j) * (-speed) ** j, coefficient));
        return {
          unknown,
          order: order + j,
          coefficient: mul(weight, pow(symbol(EIGENVALUE), power - j)),
        };
      });
    const rows = this.#operator.rows.map((row, index) => ({
      ...row,
      terms: this.monomials.filter((term) => term.equation === index).flatMap(termsOf),
    }));
    return { ...this.#operator, rows };
  }
}
