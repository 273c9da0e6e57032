// The right side of a system and its derivatives: exact from text, by differences from functions.
import { axpy, maxAbs } from '../core/arrays.js';
import { range } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import { requireMemory } from '../core/memory.js';
import { type AnyMatrix, compress } from '../core/sparse-matrix.js';
import { combine } from '../linalg/sums.js';
import { Program } from './compile.js';
import { DIFFERENCE_SHARE, DifferenceScales } from './difference-scales.js';
import { differentiate } from './differentiate.js';
import { type Expression, add, constant, findAll, mul, substitute, symbol } from './expression.js';

export interface Jacobian {
  inState: AnyMatrix;
  inParameters: Matrix;
}

/** A map f(z), where z lists `size` states and then the free parameters, `width` in all. */
export interface VectorField {
  readonly size: number;
  readonly width: number;
  /** Whether the derivatives are exact. */
  readonly isExact: boolean;
  value(z: Float64Array, into?: Float64Array): Float64Array;
  /** f followed by the columns of ∂f/∂z, dense. */
  linearize(z: Float64Array, into?: Float64Array): Float64Array;
  jacobian(z: Float64Array): Jacobian;
  /** The derivative of the Jacobian along a direction of z. */
  jacobianAlong(z: Float64Array, direction: Float64Array): Jacobian;
  /** The multilinear form of f on these directions. Entries missing from one are zero. */
  form(z: Float64Array, ...directions: Float64Array[]): Float64Array;
}

/** Text with more states than this, and a Jacobian that is mostly zero, is treated as sparse. */
const SPARSE_FROM = 200;

function joined(width: number, vectors: Float64Array[]): Float64Array {
  const all = new Float64Array(width * vectors.length);
  vectors.forEach((vector, k) => all.set(vector.subarray(0, width), k * width));
  return all;
}

export class TextField implements VectorField {
  readonly isExact = true;
  readonly size: number;
  readonly width: number;
  readonly #expressions: readonly Expression[];
  readonly #keys: readonly string[];
  readonly #positions: Map<string, number>;
  readonly #entries: { i: number; j: number; slope: Expression }[];
  readonly #programs = new Map<string, Program>();
  readonly #value: Program;
  #dense?: Program;

  /** `keys` names the entries of z. Those past `width` are inputs with no derivatives. */
  constructor(expressions: readonly Expression[], keys: readonly string[], width = keys.length) {
    this.size = expressions.length;
    this.width = width;
    this.#expressions = expressions;
    this.#keys = keys;
    this.#positions = new Map(keys.slice(0, width).map((key, j) => [key, j]));
    this.#value = new Program(expressions, keys);
    this.#entries = expressions.flatMap((e, i) => {
      const used = findAll([e], (part) => this.#positions.has(part.key)).map((part) => part.key);
      return [...new Set(used)].map((key) => ({
        i,
        j: this.#positions.get(key) as number,
        slope: differentiate(e, key),
      }));
    });
  }

  value(z: Float64Array, into?: Float64Array): Float64Array {
    return this.#value.real(z, into);
  }

  linearize(z: Float64Array, into?: Float64Array): Float64Array {
    if (!this.#dense) {
      const slopes = new Array<Expression>(this.size * this.width).fill(constant(0));
      for (const { i, j, slope } of this.#entries) slopes[i + j * this.size] = slope;
      this.#dense = new Program([...this.#expressions, ...slopes], this.#keys);
    }
    return this.#dense.real(z, into);
  }

  jacobian(z: Float64Array): Jacobian {
    return this.#assemble(this.#derivative('slopes', z, []));
  }

  jacobianAlong(z: Float64Array, direction: Float64Array): Jacobian {
    return this.#assemble(this.#derivative('slopes', z, [direction]));
  }

  form(z: Float64Array, ...directions: Float64Array[]): Float64Array {
    return this.#derivative('values', z, directions);
  }

  #derivative(of: 'values' | 'slopes', z: Float64Array, directions: Float64Array[]): Float64Array {
    const name = `${of} ${directions.length}`;
    let program = this.#programs.get(name);
    if (!program) {
      const orders = range(directions.length);
      const base = of === 'values' ? this.#expressions : this.#entries.map(({ slope }) => slope);
      program = new Program(
        base.map((e) => orders.reduce((inner, order) => this.#along(inner, order), e)),
        [...this.#keys, ...orders.flatMap((order) => this.#keys.map((key) => `${order} ${key}`))],
      );
      this.#programs.set(name, program);
    }
    return program.real(joined(this.#keys.length, [z, ...directions]));
  }

  /** d/ds e(z + s·v) at s = 0, which is only a few times larger than e however long z is. */
  #along(e: Expression, order: number): Expression {
    const step = symbol('<step>');
    const moved = substitute(e, (part) =>
      this.#positions.has(part.key)
        ? add(part, mul(step, symbol(`${order} ${part.key}`)))
        : undefined,
    );
    return substitute(differentiate(moved, step.key), (part) =>
      part.key === step.key ? constant(0) : undefined,
    );
  }

  #assemble(values: Float64Array): Jacobian {
    const n = this.size;
    const inParameters = new Matrix(n, this.width - n);
    const isSparse = n > SPARSE_FROM && values.length < (n * n) / 8;
    const dense = isSparse ? undefined : new Matrix(n, n);
    const [rows, columns, kept]: number[][] = [[], [], []];
    this.#entries.forEach(({ i, j }, at) => {
      if (j >= n) inParameters.data[i + (j - n) * n] = values[at];
      else if (dense) dense.data[i + j * n] = values[at];
      else {
        rows.push(i);
        columns.push(j);
        kept.push(values[at]);
      }
    });
    const inState = dense ?? compress(n, n, 'real', rows, columns, Float64Array.from(kept));
    return { inState, inParameters };
  }
}

/** A larger system is taken for a field of values of order 1, since each scale costs evaluations. */
const MEASURED_UP_TO = 50;

function moved(z: Float64Array, step: number, direction: Float64Array): Float64Array {
  const result = z.slice();
  axpy(step, direction, result);
  return result;
}

export class FunctionField implements VectorField {
  readonly isExact = false;
  readonly size: number;
  readonly width: number;
  readonly #f: (z: Float64Array) => Float64Array;
  readonly #inState?: (z: Float64Array) => AnyMatrix;
  readonly #scales: DifferenceScales;

  constructor(
    shape: { size: number; width: number },
    f: (z: Float64Array) => Float64Array,
    inState?: (z: Float64Array) => AnyMatrix,
  ) {
    this.size = shape.size;
    this.width = shape.width;
    this.#f = f;
    this.#inState = inState;
    this.#scales = new DifferenceScales(f);
    if (!inState)
      requireMemory(64 * this.size ** 2, 'A dense Jacobian', 'Give a sparse one in jacobian.');
  }

  value(z: Float64Array, into?: Float64Array): Float64Array {
    const value = this.#f(z);
    into?.set(value);
    return into ?? value;
  }

  linearize(z: Float64Array, into: Float64Array = new Float64Array(this.size * (this.width + 1))) {
    const known = this.#inState?.(z).toDense();
    if (known) into.set(known.data, this.size);
    const from = known?.cols ?? 0;
    into.set(this.#differences(z, from, this.width).data, this.size * (from + 1));
    return this.value(z, into);
  }

  jacobian(z: Float64Array): Jacobian {
    return {
      inState: this.#inState?.(z) ?? this.#differences(z, 0, this.size),
      inParameters: this.#differences(z, this.size, this.width),
    };
  }

  jacobianAlong(z: Float64Array, direction: Float64Array): Jacobian {
    const step = this.#stepAlong(z, direction, 1e-4);
    const [ahead, behind] = [step, -step].map((s) => this.jacobian(moved(z, s, direction)));
    const weights = [0.5 / step, -0.5 / step];
    return {
      inState: combine(weights, [ahead.inState, behind.inState]),
      inParameters: combine(weights, [ahead.inParameters, behind.inParameters]),
    };
  }

  /** Nested central differences at two steps, extrapolated to fourth order. */
  form(z: Float64Array, ...directions: Float64Array[]): Float64Array {
    const nested = (at: Float64Array, depth: number, share: number): Float64Array => {
      if (depth === directions.length) return this.#f(at);
      const step = this.#stepAlong(z, directions[depth], share);
      const [ahead, behind] = [step, -step].map((s) =>
        nested(moved(at, s, directions[depth]), depth + 1, share),
      );
      return ahead.map((value, i) => (value - behind[i]) / (2 * step));
    };
    const share = 0.3 * Number.EPSILON ** (1 / (directions.length + 4));
    const coarse = nested(z, 0, 2 * share);
    return nested(z, 0, share).map((fine, i) => fine + (fine - coarse[i]) / 3);
  }

  #scaleOf(z: Float64Array, j: number): number {
    return j < this.size && this.size > MEASURED_UP_TO ? 1 + Math.abs(z[j]) : this.#scales.of(z, j);
  }

  /** The step along `direction` that changes no entry of z by more than `share` of its scale. */
  #stepAlong(z: Float64Array, direction: Float64Array, share: number): number {
    return share / (maxAbs(direction.map((entry, j) => entry && entry / this.#scaleOf(z, j))) || 1);
  }

  #differences(z: Float64Array, from: number, to: number): Matrix {
    const result = new Matrix(this.size, to - from);
    const at = z.slice();
    for (let j = from; j < to; j++) {
      // Rounded so that z + step is exact.
      const step = z[j] + DIFFERENCE_SHARE * this.#scaleOf(z, j) - z[j];
      at[j] = z[j] + step;
      const ahead = this.#f(at);
      at[j] = z[j] - step;
      const behind = this.#f(at);
      at[j] = z[j];
      for (let i = 0; i < this.size; i++)
        result.data[i + (j - from) * this.size] = (ahead[i] - behind[i]) / (2 * step);
    }
    return result;
  }
}
