// The equations of a pulse on a sinc grid.
//
// A state lists the components node by node, then one number for each symmetry, then the free
// parameter. Those numbers are the frequency and the speed. In a conservative problem, which
// selects neither, they are the weights of artificial forces, and vanish at a solution.
import { axpy, dot, maxAbs } from '../../core/arrays.js';
import { ResolventError } from '../../core/errors.js';
import { largest, range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import { requireMemory } from '../../core/memory.js';
import type { Program } from '../../equations/compile.js';
import { denseProduct } from '../../linalg/products.js';
import { nearestPowerOfTwo, scaleRowsAndColumns, scaled } from '../../linalg/sums.js';
import {
  type SolutionFunction,
  chebyshevFunction,
  solutionOf,
} from '../../spectral/chebyshev-function.js';
import {
  type SincGrid,
  nodeCount,
  sincDerivative,
  sincInterpolate,
  sincNodes,
} from '../../spectral/sinc.js';
import type { PulseEquations, Symmetry } from './equations.js';

const MAX_UNKNOWNS = 5000;

type Units = Record<'unknowns' | 'rows', Float64Array>;

export class DiscretePulse {
  readonly equations: PulseEquations;
  readonly grid: SincGrid;
  readonly nodes: number[];
  /** The number of values of the components. */
  readonly size: number;
  readonly #derivatives: Matrix<'real'>[];

  constructor(equations: PulseEquations, grid: SincGrid) {
    this.equations = equations;
    this.grid = grid;
    this.size = nodeCount(grid) * equations.components.length;
    if (this.size > MAX_UNKNOWNS) {
      throw new ResolventError(
        'UNRESOLVED',
        `The pulse needs more than ${MAX_UNKNOWNS} values on a uniform grid. It may not decay, or its tails may be far longer than its core.`,
      );
    }
    requireMemory(40 * this.size ** 2, `A pulse with ${this.size} values`);
    this.nodes = sincNodes(grid);
    this.#derivatives = range(equations.order).map((m) => sincDerivative(grid, m + 1));
  }

  /** A column for each component. It shares the memory of `state`. */
  profile(state: Float64Array): Matrix<'real'> {
    return new Matrix(
      this.nodes.length,
      this.equations.components.length,
      'real',
      state.subarray(0, this.size),
    );
  }

  /** The profile and each of its derivatives, side by side. */
  jet(state: Float64Array): Matrix {
    const profile = this.profile(state);
    return Matrix.joinColumns([profile, ...this.#derivatives.map((d) => denseProduct(d, profile))]);
  }

  frame(state: Float64Array): Record<Symmetry, number> {
    const { symmetries, conservative } = this.equations;
    const read = (name: Symmetry) =>
      conservative || !symmetries.includes(name) ? 0 : state[this.size + symmetries.indexOf(name)];
    return { frequency: read('frequency'), speed: read('speed') };
  }

  /** A column for each of the `count` outputs of the program. */
  tabulate(program: Program, count: number, state: Float64Array): Matrix<'real'> {
    const jet = this.jet(state);
    const { frequency, speed } = this.frame(state);
    const { center, zero } = this.equations;
    const inputs = new Float64Array(4 + jet.cols);
    inputs.set([0, frequency, speed, parameterOf(state)]);
    const [table, outputs] = [new Matrix(jet.rows, count, 'real'), new Float64Array(count)];
    this.nodes.forEach((x, k) => {
      inputs[0] = center + x;
      for (let j = 0; j < jet.cols; j++) inputs[4 + j] = jet.data[k + j * jet.rows] || zero;
      program.real(inputs, outputs);
      for (let j = 0; j < count; j++) table.data[k + j * jet.rows] = outputs[j];
    });
    return table;
  }

  /** A column for each of the `slopes` of the equations. */
  slopeTable(state: Float64Array): Matrix<'real'> {
    const { slopes, programs } = this.equations;
    return this.tabulate(programs.slopes, slopes.length, state);
  }

  /** The integral of the squares of the components. */
  mass(state: Float64Array): number {
    return this.grid.spacing * this.profile(state).normFrobenius() ** 2;
  }

  /** The time derivative, in the frame of the state. */
  rate(state: Float64Array): Float64Array {
    return this.tabulate(this.equations.programs.rows, this.equations.components.length, state)
      .data;
  }

  /** The derivatives of `rate` by the frequency and the speed, which are also the neutral modes. */
  generators(state: Float64Array): Float64Array[] {
    const profile = this.profile(state);
    return this.equations.symmetries.map((symmetry) => {
      if (symmetry === 'speed') return denseProduct(this.#derivatives[0], profile).data;
      const turned = range(profile.cols).map((j) =>
        scaled(j % 2 ? -1 : 1, profile.columnsView(j ^ 1)),
      );
      return Matrix.joinColumns(turned).data;
    });
  }

  /** The derivative of `rate` by the components, in the corner of a matrix with `border` more rows. */
  linearization(state: Float64Array, border = 0): Matrix<'real'> {
    const { slopes } = this.equations;
    const table = this.slopeTable(state);
    const count = this.nodes.length;
    const matrix = new Matrix(this.size + border, this.size + border, 'real');
    const target = matrix.data;
    slopes.forEach(({ row, component, order }, s) => {
      const weights = table.columnsView(s).data;
      if (maxAbs(weights) === 0) return;
      for (let j = 0; j < count; j++) {
        const at = row * count + (component * count + j) * matrix.rows;
        if (order === 0) target[at + j] += weights[j];
        else {
          const source = this.#derivatives[order - 1].data;
          for (let i = 0; i < count; i++) target[at + i] += weights[i] * source[i + j * count];
        }
      }
    });
    return matrix;
  }

  /** Local forces with no symmetry, which are therefore outside the range of the linearization. */
  #forces(reference: Float64Array): Float64Array[] {
    const { data } = this.profile(reference);
    const [count, peak] = [this.nodes.length, maxAbs(data)];
    const envelope = range(count).map((k) =>
      Math.hypot(...this.equations.components.map((_, j) => data[k + j * count] / peak)),
    );
    return this.equations.symmetries.map((_, s) => {
      let area = 0;
      const total = dot(envelope, envelope);
      const phases = envelope.map((height) => (area += height ** 2) / total);
      return data.map((_, at) => {
        const [k, component] = [at % count, Math.floor(at / count)];
        return peak * envelope[k] * Math.cos((2 + s) * phases[k] + (1 + 1.3 * s) * component - 0.4);
      });
    });
  }

  /** Damping beyond the pulse. Without it, a conservation law lets a constant shelf be added. */
  #sponge(reference: Float64Array): Float64Array {
    const { half, spacing } = this.grid;
    const { slopes } = this.equations;
    const table = this.slopeTable(reference);
    const strength = largest(
      slopes.map(({ order }, s) => Math.abs(table.get(0, s)) * (8 * spacing) ** -order),
    );
    return new Float64Array(this.size).map(
      (_, j) => strength * ((j % this.nodes.length) / half - 1) ** 40,
    );
  }

  /** The equations, then conditions that pin the phase and position to those of `reference`. */
  residual(state: Float64Array, reference: Float64Array): Float64Array {
    const result = new Float64Array(state.length - 1);
    result.set(this.rate(state));
    if (this.equations.conservative) {
      this.#forces(reference).forEach((force, s) => axpy(state[this.size + s], force, result));
      this.#sponge(reference).forEach((rate, j) => (result[j] -= rate * state[j]));
    }
    const change = this.profile(state).data.map((value, j) => value - reference[j]);
    this.generators(reference).forEach(
      (g, s) => (result[this.size + s] = dot(g, change) / Math.sqrt(dot(g, g))),
    );
    return result;
  }

  jacobian(state: Float64Array, reference: Float64Array): Matrix<'real'> {
    const matrix = this.linearization(state, this.equations.symmetries.length);
    if (this.equations.conservative)
      this.#sponge(reference).forEach((rate, j) => (matrix.data[j * (matrix.rows + 1)] -= rate));
    const columns = this.equations.conservative ? this.#forces(reference) : this.generators(state);
    this.generators(reference).forEach((g, s) => {
      matrix.data.set(columns[s], (this.size + s) * matrix.rows);
      matrix.setBlock(
        this.size + s,
        0,
        scaled(1 / Math.sqrt(dot(g, g)), new Matrix(1, this.size, 'real', g)),
      );
    });
    return matrix;
  }

  #largestTerm(state: Float64Array): number {
    const { slopes, components } = this.equations;
    const [jet, table] = [this.jet(state), this.slopeTable(state)];
    const terms = slopes.map(
      ({ component, order }, s) =>
        maxAbs(table.columnsView(s).data) *
        maxAbs(jet.columnsView(order * components.length + component).data),
    );
    return largest(terms);
  }

  /** The size of `rate`, relative to that of its largest term. */
  backwardError(state: Float64Array): number {
    return maxAbs(this.rate(state)) / this.#largestTerm(state);
  }

  /**
   * Typical sizes of the entries of a state but its parameter, and of the entries of `residual`.
   * Newton's method works in these units, which are powers of two and so cost no rounding.
   */
  units(state: Float64Array): Units {
    const { symmetries, conservative } = this.equations;
    const [peak, term] = [maxAbs(this.profile(state).data), this.#largestTerm(state)];
    const frame = symmetries.map(
      (name) => (term / peak) * (name === 'speed' && !conservative ? this.grid.spacing : 1),
    );
    const joined = (first: number, rest: number[]) =>
      Float64Array.from([...Array<number>(this.size).fill(first), ...rest], nearestPowerOfTwo);
    return {
      unknowns: joined(peak, frame),
      rows: joined(
        term,
        frame.map(() => peak),
      ),
    };
  }

  /** A function of the distance from the middle node, as one of the user's variable. */
  placed(solution: SolutionFunction): SolutionFunction {
    const parts = 'components' in solution ? solution.components : { only: solution };
    const moved = Object.values(parts).map(({ domain, field, pieces }) =>
      chebyshevFunction({ domain: domain.map((x) => this.equations.center + x), field, pieces }),
    );
    return solutionOf(Object.keys(parts), moved);
  }

  /** A state, or a tangent, on another grid. */
  resample(state: Float64Array, grid: SincGrid): Float64Array {
    const { data } = sincInterpolate(this.grid, this.profile(state), sincNodes(grid));
    return Float64Array.from([...data, ...state.subarray(this.size)]);
  }
}

export interface Pulse {
  discrete: DiscretePulse;
  state: Float64Array;
}

export const timesUnits = (x: Float64Array, units: Float64Array) =>
  x.map((entry, j) => entry * units[j]);
export const inUnits = (x: Float64Array, units: Float64Array) =>
  x.map((entry, j) => entry / units[j]);

export const jacobianInUnits = (jacobian: Matrix<'real'>, { unknowns, rows }: Units) =>
  scaleRowsAndColumns(
    jacobian,
    rows.map((unit) => 1 / unit),
    unknowns,
  );

export const parameterOf = (state: Float64Array): number => state[state.length - 1];

export const onGrid = ({ discrete, state }: Pulse, grid: SincGrid): Pulse => ({
  discrete: new DiscretePulse(discrete.equations, grid),
  state: discrete.resample(state, grid),
});
