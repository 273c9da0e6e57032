// Fourier coefficients of an excluded region or a potential, by quadrature that finds their jumps.
// A fixed rule across a wall would move the wall.
import { axpy, complexAxpy } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { largest, range } from '../../core/lists.js';
import { gaussLegendre } from '../../linalg/quadrature.js';
import { FourierTable, type Host } from './host.js';

/** A function of the two coordinates of a host. */
export type Density = (s: number, t: number) => number;

const NODES = 10;
/** The inside test is sampled this often along a line. A narrower part may be missed. */
const SAMPLES = 640;
const MAX_PANELS = 1500;
/** Keeps samples off the ends of a panel, where a jump does no harm. */
const INSET = 1 - 1e-9;

/**
 * Calls `add` with the samples and weights of a composite Gauss rule on [0, length]. A panel is
 * halved while its polynomial misses the `gauge` of the samples at its ends by more than `tolerance`.
 */
function integrate<T>(
  sample: (at: number) => T,
  gauge: (value: T) => number[],
  add: (value: T, at: number, weight: number) => void,
  { length, panels, tolerance }: { length: number; panels: number; tolerance: number },
): void {
  const { nodes, weights } = gaussLegendre(NODES);
  const toEnd = nodes.map((x, j) =>
    nodes.reduce((product, y, k) => (k === j ? product : (product * (INSET - y)) / (x - y)), 1),
  );
  const queue = range(panels).map((j) => [(length * (j + 0.5)) / panels, length / panels / 2]);
  for (const [middle, half] of queue) {
    const values = Array.from(nodes, (x) => sample(middle + half * x));
    const gauges = values.map(gauge);
    const miss = (side: number) =>
      gauge(sample(middle + side * half * INSET)).map((end, k) =>
        Math.abs(
          gauges.reduce(
            (rest, each, j) => rest - each[k] * toEnd[side > 0 ? j : NODES - 1 - j],
            end,
          ),
        ),
      );
    if (
      half * largest([...miss(1), ...miss(-1)]) > tolerance &&
      half > 1e-11 &&
      queue.length < panels + MAX_PANELS
    ) {
      queue.push([middle - half / 2, half / 2], [middle + half / 2, half / 2]);
    } else {
      values.forEach((value, j) => add(value, middle + half * nodes[j], half * weights[j]));
    }
  }
}

/** series[p] += weight·exp(−2πi·p·s) */
function addWave(series: Float64Array, s: number, weight: number): void {
  const cos = Math.cos(2 * Math.PI * s);
  const sin = -Math.sin(2 * Math.PI * s);
  for (let at = 0, re = weight, im = 0; at < series.length; at += 2) {
    series[at] += re;
    series[at + 1] += im;
    const next = re * cos - im * sin;
    im = re * sin + im * cos;
    re = next;
  }
}

/** The exact transform of a function that is 0 or 1 on a line, from the places where it jumps. */
function stepTransform(f: (s: number) => number, length: number, degree: number): Float64Array {
  const jumps = new Float64Array(2 * degree + 2);
  let [measure, level, previous] = [0, 0, 0];
  const jump = (s: number) => {
    addWave(jumps, s, 1 - 2 * level);
    measure += (2 * level - 1) * s;
    level = 1 - level;
  };
  for (let j = 0; j <= SAMPLES; j++) {
    const s = length * (0.5 + INSET * (j / SAMPLES - 0.5));
    if (f(s) !== level) {
      let [low, high] = [previous, j > 0 ? s : 0];
      while (high - low > 1e-14) {
        if (f((low + high) / 2) === level) low = (low + high) / 2;
        else high = (low + high) / 2;
      }
      jump(high);
    }
    previous = s;
  }
  if (level === 1) jump(length);
  const series = new Float64Array(jumps.length);
  for (let p = 1; p <= degree; p++) {
    series[2 * p] = jumps[2 * p + 1] / (2 * Math.PI * p);
    series[2 * p + 1] = -jumps[2 * p] / (2 * Math.PI * p);
  }
  series[0] = measure;
  return series;
}

function tableOf(
  host: Host,
  degrees: [number, number],
  tolerance: number,
  line: (t: number) => Float64Array,
): FourierTable {
  const table = new FourierTable(degrees);
  if (host.dimension === 1) {
    axpy(1, line(0), table.data);
    return table;
  }
  const add = (series: Float64Array, t: number, weight: number) => {
    for (let q = -degrees[1], at = 0; q <= degrees[1]; q++, at += series.length) {
      complexAxpy(
        complex.polar(weight, -2 * Math.PI * q * t),
        series,
        'complex',
        table.data.subarray(at),
      );
    }
  };
  // The highest harmonic shows where an edge runs nearly along the lines.
  const gauge = (series: Float64Array) => [
    ...series.subarray(0, 4),
    ...series.subarray(-2).map((entry) => entry / 1000),
  ];
  const length = host.extent[1];
  integrate(line, gauge, add, {
    length,
    panels: 8 * Math.ceil((degrees[1] * length) / 8 + 1),
    tolerance,
  });
  return table;
}

export const indicatorTable = (
  host: Host,
  indicator: Density,
  degrees: [number, number],
): FourierTable =>
  tableOf(host, degrees, 1e-9, (t) =>
    stepTransform((s) => indicator(s, t), host.extent[0], degrees[0]),
  );

/** `size` is a typical magnitude of the potential. */
export function potentialTable(
  host: Host,
  potential: Density,
  size: number,
  degrees: [number, number],
): FourierTable {
  const length = host.extent[0];
  const rule = {
    length,
    panels: 8 * Math.ceil((degrees[0] * length) / 8 + 1),
    tolerance: 1e-10 * size,
  };
  return tableOf(host, degrees, 1e-8 * size, (t) => {
    const series = new Float64Array(2 * degrees[0] + 2);
    integrate(
      (s) => potential(s, t),
      (value) => [value],
      (value, s, weight) => addWave(series, s, value * weight),
      rule,
    );
    return series;
  });
}
