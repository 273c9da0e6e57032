import { dot, norm2 } from '../../core/arrays.js';
import { ResolventError } from '../../core/errors.js';
import type { Matrix } from '../../core/matrix.js';
import { readOptions, required } from '../../core/options.js';
import { Random } from '../../core/random.js';
import { asColumn } from '../../linalg/columns.js';
import { denseProduct } from '../../linalg/products.js';
import { combine } from '../../linalg/sums.js';
import { mix } from '../differences.js';
import { stateVector } from '../problem.js';
import {
  type InverseArnoldiOptions,
  type InverseArnoldiResult,
  SHIFT_OPTIONS,
  nearestValues,
} from './shift-invert.js';
import { SemiImplicit, type SemiImplicitStepper } from './stepper.js';

/** The eigenvalues of the Jacobian L + DW(state) nearest a real or complex shift, with no matrix. */
export async function inverseArnoldi(
  problem: SemiImplicitStepper,
  options: InverseArnoldiOptions,
): Promise<InverseArnoldiResult> {
  const parsed = readOptions('inverseArnoldi', options, SHIFT_OPTIONS);
  const state = required(parsed.state, 'state', 'the steady state');
  return SemiImplicit.using(problem, { state, options: parsed, needs: ['implicit'] }, (stepper) => {
    const operator = {
      size: state.length,
      apply: (v: Float64Array, extra: Float64Array) => stepper.preconditioned(state, v, extra),
      precondition: (v: Float64Array) => stepper.implicit(mix(stepper.dt, v, 0, v)),
      calls: () => stepper.solves,
    };
    return nearestValues(operator, parsed);
  });
}

export interface HamiltonianEigOptions extends InverseArnoldiOptions {
  /** The quadrature weights in which L is symmetric, if they are not all equal. */
  weights?: ArrayLike<number>;
}

/**
 * The values λ² of −(L + DWᴵ)(L + DWᴿ) nearest `sigma`, for a real steady state of a nonlinear
 * Schrödinger equation. A positive one is an instability. The zero that the phase always gives is
 * left out: the state is its left eigenvector, so the search stays orthogonal to the state.
 */
export async function hamiltonianEig(
  problem: SemiImplicitStepper,
  options: HamiltonianEigOptions,
): Promise<InverseArnoldiResult> {
  const parsed = readOptions('hamiltonianEig', options, { ...SHIFT_OPTIONS, weights: stateVector });
  const state = required(parsed.state, 'state', 'the steady state');
  const { weights } = parsed;
  if (weights && weights.length !== state.length) {
    const message = `weights has ${weights.length} entries, but state has ${state.length}.`;
    throw new ResolventError('SIZE_MISMATCH', message);
  }
  const needs = ['explicit', 'implicit', 'linear', 'imaginaryDerivative'] as const;
  return SemiImplicit.using(
    problem,
    { state, options: parsed, needs: [...needs] },
    async (stepper) => {
      const withLinear = async (v: Float64Array, rest: Promise<Float64Array>) => {
        const [a, b] = await Promise.all([stepper.call('linear', v), rest]);
        return mix(1, a, 1, b);
      };
      const imaginary = (v: Float64Array) =>
        withLinear(v, stepper.call('imaginaryDerivative', state, v));
      const smooth = (v: Float64Array) => stepper.implicit(mix(stepper.dt, v, 0, v));
      // The problem is of fourth order, so the implicit solve is applied twice.
      const precondition = async (v: Float64Array) => smooth(await smooth(v));
      const apply = async (v: Float64Array, extra: Float64Array) => {
        const product = await imaginary(await withLinear(v, stepper.derivative(state, v)));
        return precondition(mix(-1, product, -1, extra));
      };
      const left = weights ? state.map((entry, i) => entry * weights[i]) : state;
      const probe = await imaginary(await precondition(new Random().vector(state.length)));
      if (Math.abs(dot(left, probe)) > 1e-5 * norm2(left) * norm2(probe)) {
        const message =
          'state is not a null vector of a symmetric L + imaginaryDerivative. Converge it with stokesNewton, and give weights if the grid is uneven.';
        throw new ResolventError('INVALID_ARGUMENT', message);
      }
      const direction = asColumn(mix(1 / (norm2(left) || 1), left, 0, left));
      const confine = (x: Matrix) =>
        combine([1, -1], [x, denseProduct(direction, denseProduct(direction, x, 'C'))]);
      const sigma = parsed.sigma ?? { re: 0.1, im: 0 };
      const operator = {
        size: state.length,
        apply,
        precondition,
        confine,
        calls: () => stepper.solves,
      };
      return nearestValues(operator, { ...parsed, sigma });
    },
  );
}
