// Turns expressions into a list of register instructions. No code is generated, so no text is run.
import * as complex from '../core/complex.js';
import { ResolventError } from '../core/errors.js';
import type { Complex } from '../core/types.js';
import { type Expression, errorAt, memoized } from './expression.js';
import { OPERATIONS, type Operation } from './operations.js';

const MAX_INSTRUCTIONS = 2_000_000;
const INLINE = ['+', '-', '*', '/'];
/** An instruction is its code, its target register, and three argument registers. */
const STRIDE = 5;

function operationOf(e: Expression): Operation {
  if (e.kind === 'operation') return OPERATIONS[e.operation];
  if (e.kind !== 'external')
    throw errorAt(
      e.place,
      'INVALID_EQUATION',
      `${e.kind === 'integral' ? 'An integral' : e.key} has no value here.`,
    );
  const real = (x: number, lambda: number) => {
    const { re, im } = e.external.evaluate(x, complex.of(lambda), e.orders);
    return im === 0 ? re : NaN;
  };
  return { arity: 2, real, complex: (x, lambda) => e.external.evaluate(x.re, lambda, e.orders) };
}

/** Evaluates several expressions at once, computing what they share only once. */
export class Program {
  /** False if a constant is complex. */
  readonly isReal: boolean;
  readonly #inputs: number;
  readonly #outputs: Int32Array;
  readonly #code: Int32Array;
  readonly #operations: Operation[] = [];
  readonly #re: Float64Array;
  readonly #im: Float64Array;

  /** `inputs` lists the keys of the symbols, unknowns and point values that get values. */
  constructor(expressions: readonly Expression[], inputs: readonly string[]) {
    const registers = new Map(inputs.map((key, index) => [key, index]));
    const initial: Complex[] = inputs.map(() => complex.of(0));
    const code: number[] = [];
    const registerOf = memoized<number>((e, recurse) => {
      const isInput = e.kind === 'integral' && registers.has(e.key);
      const args = isInput ? [] : e.args.map(recurse);
      const name = e.kind === 'operation' ? `${e.operation} ${args.join(' ')}` : e.key;
      const known = registers.get(name);
      if (known !== undefined) return known;
      const target = initial.push(e.kind === 'number' ? e.value : complex.of(0)) - 1;
      registers.set(name, target);
      if (e.kind === 'number') return target;
      if (target > MAX_INSTRUCTIONS)
        throw new ResolventError(
          'TOO_LARGE',
          `The equations need more than ${MAX_INSTRUCTIONS} operations.`,
        );
      const inline = e.kind === 'operation' ? INLINE.indexOf(e.operation) : -1;
      const opcode =
        inline >= 0 ? inline : INLINE.length + this.#operations.push(operationOf(e)) - 1;
      code.push(opcode, target, args[0], args[1] ?? args[0], args[2] ?? args[0]);
      return target;
    });
    this.#outputs = Int32Array.from(expressions, (e) => registerOf(e));
    this.#inputs = inputs.length;
    this.#code = Int32Array.from(code);
    this.#re = Float64Array.from(initial, complex.re);
    this.#im = Float64Array.from(initial, complex.im);
    this.isReal = initial.every((value) => value.im === 0);
  }

  /** In real arithmetic. An output is NaN where its value is not real. */
  real(
    inputs: ArrayLike<number>,
    outputs: Float64Array = new Float64Array(this.#outputs.length),
  ): Float64Array {
    const code = this.#code;
    const r = this.#re;
    for (let i = 0; i < this.#inputs; i++) r[i] = inputs[i];
    if (!this.isReal) {
      this.#im.fill(0, 0, this.#inputs);
      this.#runComplex();
      this.#outputs.forEach(
        (register, i) =>
          (outputs[i] =
            Math.abs(this.#im[register]) <= 1e-14 * Math.abs(r[register]) ? r[register] : NaN),
      );
      return outputs;
    }
    for (let at = 0; at < code.length; at += STRIDE) {
      const opcode = code[at];
      const a = r[code[at + 2]];
      const b = r[code[at + 3]];
      r[code[at + 1]] =
        opcode === 2
          ? a * b
          : opcode === 0
            ? a + b
            : opcode === 1
              ? a - b
              : opcode === 3
                ? a / b
                : this.#operations[opcode - 4].real(a, b, r[code[at + 4]]);
    }
    for (let i = 0; i < this.#outputs.length; i++) outputs[i] = r[this.#outputs[i]];
    return outputs;
  }

  /** In complex arithmetic, with inputs and outputs interleaved. */
  complex(
    inputs: ArrayLike<number>,
    outputs: Float64Array = new Float64Array(2 * this.#outputs.length),
  ): Float64Array {
    for (let i = 0; i < this.#inputs; i++) {
      this.#re[i] = inputs[2 * i];
      this.#im[i] = inputs[2 * i + 1];
    }
    this.#runComplex();
    for (let i = 0; i < this.#outputs.length; i++) {
      outputs[2 * i] = this.#re[this.#outputs[i]];
      outputs[2 * i + 1] = this.#im[this.#outputs[i]];
    }
    return outputs;
  }

  #runComplex(): void {
    const code = this.#code;
    const re = this.#re;
    const im = this.#im;
    for (let at = 0; at < code.length; at += STRIDE) {
      const opcode = code[at];
      const target = code[at + 1];
      const a = code[at + 2];
      const b = code[at + 3];
      if (opcode < 2) {
        re[target] = opcode === 0 ? re[a] + re[b] : re[a] - re[b];
        im[target] = opcode === 0 ? im[a] + im[b] : im[a] - im[b];
      } else if (opcode === 2) {
        re[target] = re[a] * re[b] - im[a] * im[b];
        // Between real numbers an infinity must not turn the imaginary part into NaN.
        im[target] = im[a] === 0 && im[b] === 0 ? 0 : re[a] * im[b] + im[a] * re[b];
      } else {
        const c = code[at + 4];
        const x = { re: re[a], im: im[a] };
        const y = { re: re[b], im: im[b] };
        const value =
          opcode === 3
            ? complex.div(x, y)
            : this.#operations[opcode - 4].complex(x, y, { re: re[c], im: im[c] });
        re[target] = value.re;
        im[target] = value.im;
      }
    }
  }
}
