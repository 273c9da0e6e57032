// State reduction after Grassmann, Taksar and Heyman, within a band. It never subtracts, so every
// probability has a small relative error, however weakly the chain is coupled.
import { requireMemory } from '../../core/memory.js';
import { forEachEntry } from '../../core/sparse-matrix.js';
import { type Rates, eachState, normalizeMass } from './rates.js';

export interface Band {
  position: Int32Array;
  width: number;
  /** About the number of multiplications that elimination takes. */
  work: number;
}

function breadthFirst(graphs: Rates[], root: number): Int32Array {
  const position = new Int32Array(graphs[0].cols).fill(-1);
  const queue = [root];
  position[root] = 0;
  for (const state of queue) {
    for (const { columnStart, rowIndex } of graphs) {
      for (let p = columnStart[state]; p < columnStart[state + 1]; p++)
        if (position[rowIndex[p]] < 0) position[rowIndex[p]] = queue.push(rowIndex[p]) - 1;
    }
  }
  return position;
}

/** The narrower of the given order and a breadth-first one from a remote state. */
export function narrowBand(rates: Rates): Band {
  const graphs = [rates, rates.transpose()];
  const remote = breadthFirst(graphs, 0).indexOf(rates.cols - 1);
  const [given, searched] = [eachState(rates.cols), breadthFirst(graphs, remote)].map(
    (position) => {
      let width = 0;
      forEachEntry(rates, (i, j) => (width = Math.max(width, Math.abs(position[i] - position[j]))));
      return { position, width, work: width ** 2 * (rates.cols - (2 * width) / 3) };
    },
  );
  return given.width <= searched.width ? given : searched;
}

/** Probabilities may span more than the range of a double, so each carries a power of this. */
const RADIX = 2 ** 256;

function substitute(band: Float64Array, exits: Float64Array, width: number): Float64Array {
  const [x, power] = [new Float64Array(exits.length), new Int32Array(exits.length)];
  x[0] = 1;
  for (let k = 1; k < x.length; k++) {
    for (let i = Math.max(0, k - width); i < k; i++) {
      const flow = x[i] * band[2 * width * i + width + k];
      if (flow === 0) continue;
      if (x[k] === 0) power[k] = power[i];
      if (power[i] > power[k]) [x[k], power[k]] = [x[k] * RADIX ** (power[k] - power[i]), power[i]];
      x[k] += power[i] === power[k] ? flow : flow * RADIX ** (power[i] - power[k]);
    }
    x[k] /= exits[k];
    for (; x[k] > RADIX && x[k] < Infinity; power[k]++) x[k] /= RADIX;
    for (; x[k] < 1 && x[k] > 0; power[k]--) x[k] *= RADIX;
  }
  const top = power.reduce((a, b) => Math.max(a, b));
  return normalizeMass(x.map((entry, k) => entry * RADIX ** (power[k] - top)));
}

/** The stationary distribution of an irreducible chain. */
export function eliminate(rates: Rates, { position, width }: Band): Float64Array {
  const n = rates.cols;
  requireMemory(8 * n * (2 * width + 1), `Elimination of ${n} states`);
  const band = new Float64Array(n * (2 * width + 1));
  const rowOf = (from: number) => 2 * width * from + width;
  forEachEntry(rates, (i, j, rate) => (band[rowOf(position[j]) + position[i]] = rate));
  const exits = new Float64Array(n);
  for (let k = n - 1; k > 0; k--) {
    const [first, source] = [Math.max(0, k - width), rowOf(k)];
    for (let j = first; j < k; j++) exits[k] += band[source + j];
    for (let i = first; i < k; i++) {
      const target = rowOf(i);
      const share = band[target + k] / exits[k];
      if (share !== 0) for (let j = first; j < k; j++) band[target + j] += share * band[source + j];
    }
  }
  const x = substitute(band, exits, width);
  return Float64Array.from(position, (at) => x[at]);
}
