// Elements in t = log r on which the well W₊ and the barrier W₋ are smooth. The roughest element is
// split first, and what roughness is left enters the errors.
import { interleave } from '../../core/arrays.js';
import { ResolventError } from '../../core/errors.js';
import { largest, orderBy, range, sum } from '../../core/lists.js';
import { findRoot } from '../../linalg/roots.js';
import { fromLocal, pieceAt, toLocal } from '../../spectral/chebyshev-function.js';
import { chebyshevPoint, evaluate, seriesFromValues } from '../../spectral/series.js';
import type { Well } from './radial-well.js';

export interface RadialMesh {
  /** The ends of the elements. */
  points: number[];
  /** How much the mesh can move an eigenvalue μ, in units of the larger of μ and `scale`. */
  defect: number;
  scale: number;
}

interface Sample {
  t: number;
  value: number;
}

interface Element {
  ends: [number, number];
  /** Ascending. */
  samples: Sample[];
  /** Infinite if the element is too long for the solutions on it. */
  defect: number;
  /** Whether splitting can do no better. */
  isSettled: boolean;
}

const FIT_POINTS = 20;
/** A jump is located to better than this, so W is sampled this far inside the ends. */
const INSET = 1e-12;
const LEAST_WIDTH = 1e-10;
/** The most radians, or e-foldings, of a solution on one element. */
const MAX_PHASE = 6;
const MAX_ELEMENTS = 1000;
/** After so many splits for the sake of smoothness, a total defect this large is accepted. */
const PATIENCE = [
  { splits: 0, defect: 1e-11 },
  { splits: 80, defect: 1e-7 },
  { splits: 300, defect: Infinity },
];

const wellOf = (value: number) => Math.max(0, value);
const barrierOf = (value: number) => Math.max(0, -value);

class Mesher {
  /** The size of the eigenvalues that matter: 1, or less in a shallow well. */
  readonly scale: number;
  readonly #well: Well;
  readonly #positions: number[];
  /** The jumps and changes of sign so far. */
  readonly #breaks: number[] = [];

  constructor(well: Well) {
    this.#well = well;
    this.#positions = Array.from(well.positions);
    this.scale = Math.min(1, well.strength || well.depth);
  }

  element(a: number, b: number): Element {
    const { at, positions, values } = this.#well;
    const sampleAt = (t: number) => ({ t, value: at(t) });
    const nodes = range(FIT_POINTS).map((j) =>
      sampleAt(fromLocal(chebyshevPoint(j, FIT_POINTS), a, b)),
    );
    const [first, last] = [a + INSET, b - INSET].map((t) => pieceAt(this.#positions, t) + 1);
    const scanned = range(last - first).map((i) => ({
      t: positions[first + i],
      value: values[first + i],
    }));
    const samples = [...nodes, ...[a + INSET, b - INSET].map(sampleAt), ...scanned].sort(
      (p, q) => p.t - q.t,
    );
    const ends: [number, number] = [a, b];
    if (this.#isTooLong(a, b, samples))
      return { ends, samples, defect: Infinity, isSettled: false };
    // The barrier rides along as the imaginary part.
    const heights = nodes.map(({ value }) => value);
    const series = seriesFromValues(interleave(heights.map(wellOf), heights.map(barrierOf)));
    let [absolute, relative, size] = [0, 0, 0];
    for (const { t, value } of samples) {
      const { re, im } = evaluate(series, toLocal(t, a, b));
      const misfit = Math.abs(re - wellOf(value)) / this.scale + Math.abs(im - barrierOf(value));
      absolute = Math.max(absolute, misfit);
      relative = Math.max(relative, misfit / (0.25 + barrierOf(value)));
      size = Math.max(size, wellOf(value) / this.scale + barrierOf(value));
    }
    // The energy of a solution bounds both its square, and the integral of (¼ + W₋) times that.
    const defect = Math.min((b - a) * absolute, relative);
    // On a thin element, the rounding of r shows in W.
    const noise = size * (1e-13 + (1e-15 * (1 + Math.abs(a))) / (b - a));
    return { ends, samples, defect, isSettled: absolute <= noise || b - a < 2 * LEAST_WIDTH };
  }

  /** Inside a barrier the solutions die away, so elements may grow with the distance from its edge. */
  #isTooLong(a: number, b: number, samples: Sample[]): boolean {
    const phase = (part: typeof wellOf) =>
      (b - a) * Math.sqrt(1 + largest(samples.map(({ value }) => part(value))));
    const isNear = (t: number) => Math.max(a - t, t - b) < 0.99 * (b - a);
    if (b - a < 2 * LEAST_WIDTH) return false;
    return phase(wellOf) > MAX_PHASE || (phase(barrierOf) > MAX_PHASE && this.#breaks.some(isNear));
  }

  /** The change of sign nearest the middle, or else a jump, if the samples show one. */
  #findBreak({ ends: [a, b], samples }: Element): number | undefined {
    const { at } = this.#well;
    const pairs = samples
      .slice(1)
      .map((q, i) => ({ p: samples[i], q, rise: Math.abs(q.value - samples[i].value) }))
      .filter(
        ({ p, q, rise }) =>
          p.t < b - LEAST_WIDTH && q.t > a + LEAST_WIDTH && rise > 1e-13 * this.scale,
      );
    if (pairs.length === 0) return undefined;
    const crossing = ({ p, q }: (typeof pairs)[number], level: number) =>
      findRoot((t) => at(t) - level || -Math.abs(q.value - p.value), p.t, q.t, INSET / 50);
    const changes = pairs.filter(({ p, q }) => p.value > 0 !== q.value > 0);
    const [central] = orderBy(changes, ({ p }) => Math.abs(p.t - (a + b) / 2));
    if (central !== undefined) return crossing(changes[central], 0);
    const steepest = pairs.reduce((best, pair) => (pair.rise > best.rise ? pair : best));
    const t = crossing(steepest, (steepest.p.value + steepest.q.value) / 2);
    return Math.abs(at(t + INSET) - at(t - INSET)) > steepest.rise / 2 ? t : undefined;
  }

  split(element: Element): Element[] {
    const [a, b] = element.ends;
    const found = this.#findBreak(element);
    const isInside = found !== undefined && Math.min(found - a, b - found) > LEAST_WIDTH / 2;
    const cut = isInside ? found : (a + b) / 2;
    if (isInside) this.#breaks.push(found);
    return [this.element(a, cut), this.element(cut, b)];
  }
}

/** The stiffness of a thin element cancels against itself, unless a barrier outweighs it. */
function roundingOn({ ends: [a, b], samples }: Element): number {
  const isInBarrier = samples.every(({ value }) => -value * (b - a) ** 2 > 1e-3);
  return isInBarrier ? 0 : Number.EPSILON / (b - a);
}

export function radialMesh(well: Well): RadialMesh {
  const mesher = new Mesher(well);
  const { positions } = well;
  const elements = [mesher.element(positions[0], positions[positions.length - 1])];
  for (let splits = 0; ;) {
    const open = elements.filter((element) => !element.isSettled);
    const total = sum(open.map((element) => element.defect));
    if (
      total < Infinity &&
      PATIENCE.some((stage) => splits >= stage.splits && total <= stage.defect)
    )
      break;
    const worst = open.reduce((a, b) => (b.defect > a.defect ? b : a));
    elements.splice(elements.indexOf(worst), 1, ...mesher.split(worst));
    if (worst.defect < Infinity) splits++;
    if (elements.length > MAX_ELEMENTS) throw tooDeep(well);
  }
  return {
    points: [positions[0], ...elements.map(({ ends }) => ends[1])],
    defect: sum(elements.map((element) => element.defect + roundingOn(element))),
    scale: mesher.scale,
  };
}

export const tooDeep = ({ depth }: Well) =>
  new ResolventError(
    'TOO_LARGE',
    `The well holds too many states to count: r²V reaches ${depth.toPrecision(3)}.`,
  );
