// The restarted inverse power method, which closes in on the nearest singularity.
import * as complex from '../../core/complex.js';
import { ConvergenceError, ResolventError, hasCode } from '../../core/errors.js';
import { orderBy } from '../../core/lists.js';
import type { Matrix } from '../../core/matrix.js';
import type { CommonOptions, Complex } from '../../core/types.js';
import type { Window } from '../far-field.js';
import { nearestOffsets, termRatio } from './estimates.js';
import { GreenSeries, type Probe, discretize } from './green-series.js';
import type { Mode } from './modes.js';
import type { LinePencil } from './pencil.js';
import { type SheetPoint, carry, closestPair, exponentsAt } from './splitting.js';

export interface SearchSettings extends CommonOptions {
  window?: Window;
}

export interface Singularity extends Mode {
  /** The last centre, from which the value was estimated. */
  point: SheetPoint;
  /** The spatial exponent at which the two groups meet, if they do. */
  pinch?: Complex;
  /** The error of the iteration, which leaves out that of the discretization. */
  error: number;
}

interface Sighting {
  offsets: Complex[];
  isPole: boolean;
  series: GreenSeries;
}

const FIRST_TERMS = 40;
const LATER_TERMS = 24;
/** The share of the way to a singularity that a restart goes. The estimates overshoot a little. */
const CAUTION = 0.87;

export class Search {
  readonly stats = { restarts: 0, iterations: 0 };
  readonly #pencil: LinePencil;
  readonly #settings: SearchSettings;
  #cached: { probe: Probe; lambda: Complex } | undefined;

  constructor(pencil: LinePencil, settings: SearchSettings) {
    this.#pencil = pencil;
    this.#settings = settings;
  }

  #scaleAt = (lambda: Complex) => Math.max(this.#pencil.unit, complex.abs(lambda));

  #probeAt(point: SheetPoint): Probe {
    const { lambda } = point;
    if (!this.#cached || complex.distance(this.#cached.lambda, lambda) > this.#scaleAt(lambda) / 5)
      this.#cached = { probe: discretize(this.#pencil, point, this.#settings), lambda };
    return this.#cached.probe;
  }

  /** Runs the power method from one centre. It stops early at a pole that stands alone. */
  #sight(probe: Probe, point: SheetPoint, radius: number, count: number): Sighting {
    const series = new GreenSeries(probe, point, radius);
    this.#settings.onProgress?.({ stage: 'restarting', done: this.stats.restarts });
    this.stats.restarts++;
    const seen: Matrix[] = [series.next()];
    const sighting = (offsets: Complex[], isPole = false) => ({
      offsets: offsets.map((offset) => complex.mul(radius, offset)),
      isPole,
      series,
    });
    for (let m = 1, previous = complex.of(NaN); m <= count; m++) {
      seen.push(series.next());
      this.stats.iterations++;
      const growth = seen[m].normFrobenius() / seen[0].normFrobenius();
      if (growth === 0) continue;
      if (growth > 1e120 || growth < 1e-120)
        return this.#sight(probe, point, radius / growth ** (1 / m), count);
      const { offset, misfit } = termRatio(seen[m - 1], seen[m]);
      const drift = complex.distance(offset, previous) / complex.abs(offset);
      if (m > 3 && Math.max(drift, misfit) < 1e-7) return sighting([offset], true);
      previous = offset;
    }
    return sighting(nearestOffsets(seen));
  }

  #follow(
    near: Complex,
    start: SheetPoint,
    first: Sighting,
    heading: Complex,
    fixed?: Probe,
  ): Singularity {
    const { tolerance = 1e-10, maxIterations = 80 } = this.#settings;
    let [point, sighting, offset] = [start, first, heading];
    for (let restart = 0; ; restart++) {
      const [distance, scale] = [complex.abs(offset), this.#scaleAt(point.lambda)];
      const share = Math.min(
        sighting.isPole ? Math.min(0.9999, Math.max(0.5, 1 - (3e-5 * scale) / distance)) : CAUTION,
        (1.5 * sighting.series.trust) / distance,
      );
      const before = point;
      point = carry(this.#pencil, point, complex.add(point.lambda, complex.mul(share, offset)));
      const probe = fixed ?? this.#probeAt(point);
      sighting = this.#sight(probe, point, (1 - share) * distance, LATER_TERMS);
      const values = sighting.offsets.map((z) => complex.add(point.lambda, z));
      const [best] = orderBy(values, (value) => complex.distance(value, near));
      if (best === undefined || complex.abs(values[best]) > 1e6 * this.#scaleAt(near))
        throw noSingularity(near);
      offset = sighting.offsets[best];
      const [value, remaining] = [values[best], complex.abs(offset)];
      const isClose = remaining <= Math.min(1e-5, Math.max(30 * tolerance, 1e-12)) * scale;
      if (
        (isClose || (sighting.isPole && remaining <= 1e-4 * scale)) &&
        remaining < 0.7 * distance
      ) {
        const { terms } = sighting.series;
        return {
          value,
          grid: probe.grid,
          vector: terms[terms.length - 1],
          point,
          pinch: this.#pinchAt(
            value,
            before,
            point,
            (remaining / distance) ** (sighting.isPole ? 0.45 : 0.15),
          ),
          error: remaining * (sighting.isPole ? 1e-7 : 0.03),
        };
      }
      if (restart + 1 >= maxIterations) {
        throw new ConvergenceError(
          `After ${maxIterations} restarts the estimate, ${complex.format(value)}, is still ${remaining.toExponential(1)} from the centre. There may be no singularity nearby.`,
          {
            value,
            values: [value],
            residuals: [remaining / scale],
            warnings: [],
            stats: this.stats,
          },
        );
      }
    }
  }

  /** At a branch point, the gap between the groups closes like a power of the distance to it. */
  #pinchAt(
    value: Complex,
    before: SheetPoint,
    after: SheetPoint,
    limit: number,
  ): Complex | undefined {
    const pairs = after.splittings.map(closestPair);
    const end = pairs.findIndex(
      ({ gap }, j) => gap / closestPair(before.splittings[j]).gap < limit,
    );
    if (end < 0) return undefined;
    const { middle, gap } = pairs[end];
    // The mean of a cluster is well-conditioned, though its members are not.
    const cluster = exponentsAt(this.#pencil.ends[end], value).filter(
      (nu) => complex.distance(nu, middle) < 30 * gap,
    );
    return cluster.length > 0 ? complex.div(cluster.reduce(complex.add), cluster.length) : middle;
  }

  /** The singularities that seem equally near from `start`, each followed to the end, nearest first. */
  nearest(near: Complex, start: SheetPoint): Singularity[] {
    const radius = this.#scaleAt(near);
    const first = this.#sight(this.#probeAt(start), start, radius, FIRST_TERMS);
    const found: Singularity[] = [];
    let failure = noSingularity(near);
    for (const heading of first.offsets) {
      try {
        found.push(this.#follow(near, start, first, heading));
      } catch (error) {
        if (!hasCode(error, 'NO_CONVERGENCE', 'NOT_FOUND', 'TOO_LARGE')) throw error;
        failure = error;
      }
    }
    if (found.length === 0) throw failure;
    const score = ({ value }: Singularity) => complex.distance(value, near) - 1e-8 * value.im;
    return found.sort((a, b) => score(a) - score(b));
  }

  /** The same pole on the fine grid. */
  recomputed({ point, value }: Singularity): Singularity {
    const probe = discretize(this.#pencil, point, this.#settings, 'fine');
    const first = this.#sight(probe, point, 3e-5 * this.#scaleAt(value), LATER_TERMS);
    if (first.offsets.length === 0) throw noSingularity(value);
    return this.#follow(value, point, first, first.offsets[0], probe);
  }
}

const noSingularity = (near: Complex) =>
  new ResolventError(
    'NOT_FOUND',
    `The Green’s function has no singularity that can be seen from ${complex.format(near)}: it may be analytic everywhere.`,
  );
