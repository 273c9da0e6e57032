import { ConvergenceError, ResolventError } from '../../core/errors.js';
import { Matrix } from '../../core/matrix.js';
import { flag, readOptions, required } from '../../core/options.js';
import type { CommonOptions, Evidence } from '../../core/types.js';
import {
  type DynamicalSystem,
  NO_PARAMETER,
  type ParameterValues,
  type System,
  readSystem,
} from '../../equations/system.js';
import type { BranchPoint } from '../../linalg/arclength/types.js';
import { releasing } from '../../linalg/factorization.js';
import { Factorizer } from '../../linalg/solve.js';
import { type Context, correctInPlace, lengthIn } from '../model.js';
import { equilibriumEquations, zeroEigenvalue } from '../equilibria/equations.js';
import { nullSpaces } from '../equilibria/null-vectors.js';
import { contextOf, roughContext } from '../equilibria/sizes.js';
import {
  type EarlierPoint,
  FreeParameters,
  SOLVE_OPTIONS,
  readEarlierPoint,
  readState,
  requireFreeCount,
} from '../input.js';
import { concatenate, mix } from '../vectors.js';
import { type NormalForm, normalForm } from './normal-form.js';

export interface BogdanovTakensOptions extends CommonOptions {
  /** The two parameters that unfold the point. */
  free: readonly string[];
  /** A guess of the state. */
  start?: ArrayLike<number>;
  /** A point of a branch, in place of `start`. */
  from?: Pick<BranchPoint, 'state' | 'parameters'>;
  /** False takes the point as given, and refuses it if it is not a Bogdanov–Takens point. */
  refine?: boolean;
}

/** The normal form is w₀′ = w₁, w₁′ = β₁ + β₂·w₁ + a·w₀² + b·w₀·w₁. */
export interface BogdanovTakensResult extends Evidence<{ iterations: number }> {
  type: 'bogdanov-takens';
  state: Float64Array;
  parameters: ParameterValues;
  /** The coefficient of w₀². */
  a: number;
  /** The coefficient of w₀·w₁. */
  b: number;
  /** The Jordan chain by columns: the unit eigenvector q₀, and q₁ orthogonal to it. */
  chain: Matrix<'real'>;
  /** dt/dη = 1 + theta1000·w₀ + theta0001·β₂. Kij is a derivative of `free` in (β₁, β₂). */
  coefficients: Record<'theta1000' | 'theta0001', number> &
    Record<'K10' | 'K01' | 'K02' | 'K11' | 'K03', Float64Array>;
  /** Of the defining equations, and of the solvability conditions of the normal form. */
  residuals: number[];
}

interface Request {
  free?: string[];
  from?: EarlierPoint;
  tolerance?: number;
  maxIterations?: number;
}

/** Newton's method on f = 0 with a double zero eigenvalue. `z` ends with the parameters reversed. */
export function locateBogdanovTakens(system: System, state: Float64Array, request: Request) {
  requireFreeCount(request.free, 2, 'to unfold a Bogdanov–Takens point');
  if (state.length < 2)
    throw new ResolventError(
      'INVALID_ARGUMENT',
      'A Bogdanov–Takens point needs at least 2 states.',
    );
  const free = new FreeParameters(system.parameters, request, [NO_PARAMETER]);
  const field = system.field(state.length, free.names, free.values);
  const guess = concatenate(state, free.start);
  const rough = roughContext(field, guess, 1);
  return releasing(new Factorizer(), (factorizer) => {
    const tools = { field, factorizer };
    const discretize = (context: Context, reference: Float64Array) => {
      const borders = nullSpaces(field.jacobian(reference).inState, 1, factorizer);
      return equilibriumEquations(
        tools,
        context,
        (x) => zeroEigenvalue(tools, x, borders).conditions,
      );
    };
    const model = { ...request, discretize };
    const first = correctInPlace(model, guess, rough);
    // Only a first solution tells the sizes of the unknowns, to which the tolerance is relative.
    const polished = (x: Float64Array) => {
      const sizes = x.map((entry, i) => Math.max(Math.abs(entry), Math.abs(guess[i])));
      return correctInPlace(model, x, contextOf(field, x, sizes));
    };
    const second = 'failure' in first ? first : polished(first.x);
    const node = 'failure' in second ? first : second;
    if ('failure' in node)
      throw new ConvergenceError(
        `No Bogdanov–Takens point was found near the start: ${node.failure}. The start may be too far from one, or the point degenerate.`,
        { state, parameters: free.values },
      );
    const plain = system.field(state.length, free.names.slice(0, 2), free.values);
    const z = node.x.slice(0, -1);
    const distance = lengthIn(mix([1, node.x], [-1, guess]), rough);
    return {
      z,
      node,
      distance,
      parameters: free.at(node.x),
      form: normalForm(plain, z, factorizer),
    };
  });
}

function coefficientsOf({ theta1000, theta0001, terms }: NormalForm) {
  const K = (orders: string) => terms[`00${orders}`].slice(-2).reverse();
  return {
    theta1000,
    theta0001,
    K10: K('10'),
    K01: K('01'),
    K02: K('02'),
    K11: K('11'),
    K03: K('03'),
  };
}

/** Locates a Bogdanov–Takens point, and reduces the system there to its normal form. */
export function bogdanovTakens(
  system: DynamicalSystem,
  options: BogdanovTakensOptions,
): BogdanovTakensResult {
  const schema = { ...SOLVE_OPTIONS, start: readState, from: readEarlierPoint, refine: flag };
  const settings = readOptions('bogdanovTakens', options, schema);
  const state = required(
    settings.start ?? settings.from?.state,
    'start',
    'a guess of the state, or a point in from',
  );
  const { z, node, distance, parameters, form } = locateBogdanovTakens(
    readSystem(system),
    state,
    settings,
  );
  if (settings.refine === false && distance > 1e-6)
    throw new ResolventError(
      'NOT_BOGDANOV_TAKENS',
      `The start is not a Bogdanov–Takens point: the nearest found is at a relative distance of ${distance.toPrecision(2)}.`,
    );
  const message = `The solvability conditions of the normal form hold only to ${form.slack.toExponential(1)}. The derivatives may be inaccurate.`;
  return {
    type: 'bogdanov-takens',
    state: z.slice(0, -2),
    parameters,
    a: form.a,
    b: form.b,
    chain: new Matrix(state.length, 2, 'real', concatenate(form.terms['1000'], form.terms['0100'])),
    coefficients: coefficientsOf(form),
    residuals: [node.residual, form.slack],
    warnings: form.slack > 1e-5 ? [{ code: 'INACCURATE', message }] : [],
    stats: { iterations: node.iterations },
  };
}
