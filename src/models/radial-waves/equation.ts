// φ_tt = Δφ + F(r, φ) for radial φ outside the unit ball, with φ = 0 on its surface.
import * as complex from '../../core/complex.js';
import { ResolventError } from '../../core/errors.js';
import { integerFrom, readFields, required, text } from '../../core/options.js';
import type { Complex, Scalar } from '../../core/types.js';
import { Program } from '../../equations/compile.js';
import { differentiate } from '../../equations/differentiate.js';
import { VARIABLE, mul, sub, symbol } from '../../equations/expression.js';
import { type ParameterDefinitions, Scope, readParameters } from '../../equations/scope.js';

/** φ_tt = Δφ − potential·φ + nonlinearity, for r ≥ 1. */
export interface RadialWaveProblem {
  /** Of space, at least 3. */
  dimension: number;
  /** Text in `phi` and `r`, which vanishes at phi = 0. */
  nonlinearity?: string;
  /** Text in `r`, which decays faster than 1/r². */
  potential?: string;
  parameters?: ParameterDefinitions;
}

export class RadialEquation {
  readonly dimension: number;
  /** The q of the q/r² that appears when φ is scaled by r^((d−1)/2). */
  readonly barrier: number;
  readonly #program: Program;

  constructor(problem: unknown) {
    const fields = readFields('problem', problem, {
      dimension: integerFrom(3, 20),
      nonlinearity: text,
      potential: text,
      parameters: readParameters,
    });
    const { nonlinearity = '0', potential = '0', parameters } = fields;
    const scope = new Scope({ variable: 'r', symbols: ['phi'], parameters });
    const force = scope.bind(
      sub(
        scope.parse(nonlinearity, 'nonlinearity'),
        mul(scope.parse(potential, 'potential'), symbol('phi')),
      ),
    );
    this.dimension = required(fields.dimension, 'problem.dimension', 'the dimension of space');
    this.barrier = ((this.dimension - 1) * (this.dimension - 3)) / 4;
    this.#program = new Program([force, differentiate(force, 'phi')], [VARIABLE, 'phi']);
    const isReal = this.#program.isReal && !Number.isNaN(this.force(1.37, -1e-3));
    if (!isReal || this.force(1.37, 0) !== 0) {
      throw new ResolventError(
        'INVALID_EQUATION',
        'The nonlinearity and the potential must be real for either sign of phi, as abs(phi)^2.5*phi is, and phi = 0 must be a solution.',
      );
    }
  }

  force(r: number, phi: number): number {
    return this.#program.real([r, phi])[0];
  }

  /** ∂F/∂φ */
  stiffness(r: number, phi: number): number {
    return this.#program.real([r, phi])[1];
  }

  /** F and ∂F/∂φ at a complex radius. */
  continued(r: Complex, phi: Scalar): [Complex, Complex] {
    const values = this.#program.complex([r.re, r.im, complex.re(phi), complex.im(phi)]);
    return [complex.of(values[0], values[1]), complex.of(values[2], values[3])];
  }

  /** r²·|∂F/∂φ| on the far field φ = tail·r^(2−d): how far the equation is from the free one. */
  strength(r: number, tail: number): number {
    return r * r * Math.abs(this.stiffness(r, tail * r ** (2 - this.dimension)));
  }

  /** A radius beyond which the equation is the free one, to rounding. */
  horizon(tail: number): number {
    // A shell may lie beyond a gap, so the first million radii are searched from outside.
    let outermost = 1e6;
    while (outermost > 10 && !(this.strength(outermost, tail) >= 1e-14)) outermost /= 1.05;
    for (let r = outermost; r ** this.dimension < 1e280; r *= 3) {
      if ([1, 1.7, 2.9].every((factor) => this.strength(factor * r, tail) < 1e-14)) return r;
    }
    throw new ResolventError(
      'SLOW_DECAY',
      'The potential, and the nonlinearity on a solution that decays, must fall faster than 1/r².',
    );
  }
}
