// A chain as its rates: entry (i, j) is the flow from state j to another state i. The diagonal is
// never read, because it holds the small rates only to the accuracy of the large ones.
import { SparseMatrix, compress, forEachEntry } from '../../core/sparse-matrix.js';

export type Rates = SparseMatrix<'real'>;

/** The rates between labelled sets of states. A negative label drops a state. */
export function relabelled(
  rates: SparseMatrix,
  label: ArrayLike<number>,
  count: number,
  weigh: (rate: number, from: number) => number = (rate) => rate,
): Rates {
  const [to, from, values]: number[][] = [[], [], []];
  forEachEntry(rates, (i, j, rate) => {
    const value = weigh(rate, j);
    if (label[i] === label[j] || label[i] < 0 || label[j] < 0 || !(value > 0)) return;
    to.push(label[i]);
    from.push(label[j]);
    values.push(value);
  });
  return compress(count, count, 'real', to, from, Float64Array.from(values));
}

export const eachState = (count: number) => new Int32Array(count).map((_, i) => i);

export function outflows(rates: Rates): Float64Array {
  const totals = new Float64Array(rates.cols);
  forEachEntry(rates, (_, j, rate) => (totals[j] += rate));
  return totals;
}

export function normalizeMass(x: Float64Array): Float64Array {
  const total = x.reduce((a, b) => a + b, 0);
  for (let i = 0; i < x.length; i++) x[i] /= total;
  return x;
}

/** The communicating classes, by Tarjan's algorithm without recursion. */
export function classesOf({ cols, columnStart, rowIndex }: Rates) {
  const label = new Int32Array(cols).fill(-1);
  const [order, reach] = [new Int32Array(cols), new Int32Array(cols)];
  const cursor = columnStart.slice();
  const waiting: number[] = [];
  let [count, clock] = [0, 0];
  for (let root = 0; root < cols; root++) {
    for (const path = order[root] ? [] : [root]; path.length > 0;) {
      const state = path[path.length - 1];
      if (!order[state]) {
        order[state] = reach[state] = ++clock;
        waiting.push(state);
      }
      if (cursor[state] < columnStart[state + 1]) {
        const next = rowIndex[cursor[state]];
        if (!order[next]) path.push(next);
        else cursor[state]++;
        if (order[next] && label[next] < 0) reach[state] = Math.min(reach[state], reach[next]);
        continue;
      }
      path.pop();
      if (reach[state] < order[state]) continue;
      while (label[state] < 0) label[waiting.pop() as number] = count;
      count++;
    }
  }
  return { label, count };
}
