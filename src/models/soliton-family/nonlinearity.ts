// The function g of i·u_t + u_xx + g(|u|²)·u = 0, and what its first integral says of the solitons.
//
// With ḡ(s) the mean of g over [0, s], a soliton has φ′² = (ω − ḡ(φ²))·φ². So its peak is the least
// φ² at which ḡ reaches ω, and the family ends or jumps wherever ḡ has a record maximum.
import { ResolventError } from '../../core/errors.js';
import { readFields, required, text } from '../../core/options.js';
import { Program } from '../../equations/compile.js';
import { differentiate } from '../../equations/differentiate.js';
import { VARIABLE } from '../../equations/expression.js';
import { type ParameterDefinitions, Scope, readParameters } from '../../equations/scope.js';
import { gaussLegendre } from '../../linalg/quadrature.js';
import { findRoot } from '../../linalg/roots.js';
import { fromLocal, pieceAt } from '../../spectral/chebyshev-function.js';
import { withoutCancellation } from '../cancellation.js';

/** The equation i·u_t + u_xx + g(|u|²)·u = 0 on the line. */
export interface SolitonFamilyProblem {
  /** g, as text in `s`. */
  nonlinearity: string;
  parameters?: ParameterDefinitions;
}

/** Keeps the derivatives of a fractional power finite. */
const LEAST_INTENSITY = 1e-100;
/** The table of ḡ runs between these, by this ratio. */
const [FIRST, LAST, RATIO] = [1e-60, 1e50, 1.2];

export class Nonlinearity {
  /** g(0), above which the frequencies of solitons begin. */
  readonly edge: number;
  /** Ascending frequencies at which the peak jumps. The family ends at the last. */
  readonly breaks: number[] = [];
  readonly #program: Program;
  readonly #intensities = [FIRST];
  readonly #means: number[];

  constructor(problem: unknown) {
    const { nonlinearity, parameters } = readFields('problem', problem, {
      nonlinearity: text,
      parameters: readParameters,
    });
    const scope = new Scope({ variable: 's', parameters });
    const source = required(nonlinearity, 'problem.nonlinearity', 'g as text in s');
    const g = withoutCancellation(scope.bind(scope.parse(source, 'nonlinearity')));
    this.#program = new Program(
      [0, 1, 2].map((order) => differentiate(g, VARIABLE, order)),
      [VARIABLE],
    );
    const [[exact], [limit]] = [this.#program.real([0]), this.at(0)];
    this.edge = Number.isFinite(exact) ? exact : limit;
    const hasLimit = Number.isFinite(exact) || Math.abs(limit - this.at(1e-80)[0]) <= 1e-8;
    if (!this.#program.isReal || !hasLimit)
      throw new ResolventError(
        'INVALID_EQUATION',
        'nonlinearity must be real, and have a finite limit at s = 0.',
      );
    this.#means = [this.at(FIRST)[0]];
    this.#tabulate();
  }

  /** g and its first two derivatives. */
  at(s: number): Float64Array {
    return this.#program.real([Math.max(s, LEAST_INTENSITY)]);
  }

  /** ḡ */
  mean(s: number): number {
    return s > FIRST ? this.#meanFrom(pieceAt(this.#intensities, s), s) : this.at(s)[0];
  }

  #meanFrom(index: number, s: number): number {
    const { nodes, weights } = gaussLegendre(8);
    const start = this.#intensities[index];
    const added = nodes.reduce(
      (total, t, q) => total + weights[q] * this.at(fromLocal(t, start, s))[0],
      0,
    );
    return this.#means[index] + (1 - start / s) * (added / 2 - this.#means[index]);
  }

  /** Goes on as far as g is finite, with an entry at each maximum of ḡ. */
  #tabulate(): void {
    const [intensities, means] = [this.#intensities, this.#means];
    const append = (s: number, mean: number) => (intensities.push(s), means.push(mean));
    for (let [s, ratio] = [FIRST, RATIO]; s < LAST && ratio > 1 + 1e-9;) {
      const index = means.length - 1;
      const rise = (x: number) => this.at(x)[0] - this.#meanFrom(index, x);
      const [next, mean] = [s * ratio, this.#meanFrom(index, s * ratio)];
      const rises: [number, number] = [this.at(s)[0] - means[index], this.at(next)[0] - mean];
      if (!Number.isFinite(rises[1])) {
        ratio = Math.sqrt(ratio);
        continue;
      }
      if (rises[0] > 0 && rises[1] < 0) {
        const top = findRoot(rise, s, next, 0, rises);
        append(top, this.#meanFrom(index, top));
        this.#addBreak(means[index + 1]);
      }
      append((s = next), mean);
    }
    this.#addBreak(means[means.length - 1]);
  }

  #addBreak(frequency: number): void {
    const record = this.breaks.at(-1) ?? this.edge;
    if (frequency - record > 1e-12 * Math.abs(record)) this.breaks.push(frequency);
  }

  /** The peak of φ², if there is a soliton. */
  peakIntensity(frequency: number): number | undefined {
    const index = this.#means.findIndex((mean) => mean > frequency);
    if (index < 1 || !(frequency > this.edge)) return undefined;
    const [low, high] = this.#intensities.slice(index - 1, index + 1);
    const ends: [number, number] = [
      this.#means[index - 1] - frequency,
      this.#means[index] - frequency,
    ];
    return findRoot((s) => this.#meanFrom(index - 1, s) - frequency, low, high, 0, ends);
  }

  /** How far g is from its edge when it stops being a pure power, whose mass cannot turn. */
  powerLawRange(): number {
    const samples = this.#intensities
      .map((s) => {
        const [g, slope, bend] = this.at(s);
        return { distance: Math.abs(g - this.edge), exponent: (s * bend) / slope };
      })
      .filter(
        ({ distance, exponent }) =>
          distance > 1e-8 * Math.abs(this.edge) && Number.isFinite(exponent),
      );
    return (
      samples.find(({ exponent }) => Math.abs(exponent - samples[0].exponent) > 0.03)?.distance ??
      Infinity
    );
  }
}
