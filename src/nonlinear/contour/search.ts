// Finds every eigenvalue in a region. A cell that does not settle gets more probes and nodes, and
// is then split.
import * as complex from '../../core/complex.js';
import { ConvergenceError, ResolventError } from '../../core/errors.js';
import { range } from '../../core/lists.js';
import { type Region, depthIn, radiusOf } from '../../core/region.js';
import type { Complex, Warning } from '../../core/types.js';
import { Cell } from './cell.js';
import { type Estimate, Moments, type Plan } from './moments.js';
import {
  type Polisher,
  asSemisimple,
  linkedGroups,
  meanOf,
  newton,
  resolveCluster,
  spreadOf,
} from './polish.js';
import type { ContourProblem, Eigenpair, Resolvent } from './problem.js';
import type { ContourOptions, ContourStats, Found } from './result.js';
import { findSingularity, isConjugateSymmetric, isPole } from './singularities.js';

/** On a thinner contour, the integrals along the two long sides would cancel. */
const MAX_ASPECT = 300;

const gapTo = (z: Complex, others: readonly Estimate[]) =>
  Math.min(...others.map(({ value }) => complex.distance(z, value)));

class Search<R extends Resolvent> {
  readonly found: Found<R>['pairs'] = [];
  readonly stats: ContourStats = { contours: 0, nodes: 0 };
  /** The relative error of the solves in the last cell that failed. */
  noise = 0;
  readonly #problem: ContourProblem<R>;
  readonly #options: ContourOptions;

  constructor(problem: ContourProblem<R>, options: ContourOptions) {
    this.#problem = problem;
    this.#options = options;
  }

  /** Whether the cell settled, in which case its eigenvalues have been added. */
  settle(cell: Cell): boolean {
    const { scalars } = this.#problem;
    const singularity = findSingularity(scalars, cell);
    if (singularity) {
      throw new ResolventError(
        'SINGULARITY_ON_CONTOUR',
        `The problem is not analytic near ${complex.format(singularity)}, ${this.stats.contours ? 'inside' : 'on the contour of'} the region: it has a pole, a branch cut or an overflow there. Choose a region that avoids it.`,
      );
    }
    let probes = this.#options.probes ?? 8;
    for (let effort = 0; effort < 2; effort++) {
      // The second try moves the contour, in case an eigenvalue lay on it.
      const wider = cell.grown(effort * 0.0137, MAX_ASPECT);
      const contour = findSingularity(scalars, wider) ? cell : wider;
      const points = contour.edges.flatMap((edge) => [edge.point(-0.93), edge.point(0.11)]);
      const resolvent = this.#problem.discretize(points, effort);
      for (; ; probes *= 2) {
        const count = Math.min(probes, resolvent.size);
        const nodes =
          2 * Math.ceil(((this.#options.nodes ?? (count < 8 ? 48 : 32)) * (1 + 0.9 * effort)) / 2);
        const pairs = this.#attempt(cell, contour, resolvent, {
          nodes,
          probes: count,
          isSymmetric: this.#isSymmetric(contour),
        });
        // As many copies as probes may mean that there are more.
        if (pairs && count < resolvent.size && pairs.some((pair) => pair.multiplicity >= count))
          continue;
        if (!pairs) break;
        this.found.push(
          ...pairs.filter((pair) => cell.owns(pair.value)).map((pair) => ({ ...pair, resolvent })),
        );
        return true;
      }
      probes *= 2;
    }
    return false;
  }

  #isSymmetric(cell: Cell): boolean {
    const { isOtherwiseReal, scalars } = this.#problem;
    return (
      cell.isSymmetric &&
      isOtherwiseReal &&
      isConjugateSymmetric(
        scalars,
        cell.edges.map((edge) => edge.point(0.37)),
      )
    );
  }

  #integrate(cell: Cell, resolvent: R, plan: Plan): Moments {
    this.stats.contours++;
    this.stats.nodes += cell.quadrature(plan.nodes).nodes.length / (plan.isSymmetric ? 2 : 1);
    return new Moments(cell, resolvent, plan);
  }

  /** Runs `use` on the estimates, and if that fails, again with the noise measured. */
  #withEstimates(
    moments: Moments,
    use: (estimates: Estimate[]) => Eigenpair[] | undefined,
  ): Eigenpair[] | undefined {
    this.noise = moments.isSingular ? Infinity : 0;
    if (moments.isSingular) return undefined;
    const run = () => {
      const estimates = moments.estimates();
      return estimates && use(estimates);
    };
    const pairs = run();
    if (pairs) return pairs;
    const noise = moments.measureNoise();
    const again = noise > 3e-14 ? run() : undefined;
    this.noise = Number.isNaN(noise) ? Infinity : noise;
    return again;
  }

  #attempt(cell: Cell, contour: Cell, resolvent: R, plan: Plan): Eigenpair[] | undefined {
    const scale = contour.radius;
    const polisher = { resolvent, scale, tolerance: this.#options.tolerance ?? 1e-11 };
    return this.#withEstimates(this.#integrate(contour, resolvent, plan), (all) => {
      const isNear = ({ value }: Estimate) => cell.depth(value) > -1e-3 * scale;
      const estimates = all.filter(
        (estimate) =>
          !isNear(estimate) || !isPole(this.#problem.scalars, estimate.value, 0.01 * scale),
      );
      const clear = estimates.filter((estimate) => !estimate.isFaint);
      const resolved = new Map<Estimate, Eigenpair>();
      for (const group of linkedGroups(clear, 1e-7 * scale).filter((members) =>
        members.some(isNear),
      )) {
        if (resolved.has(group[0])) continue;
        const outcome = this.#polish(polisher, group, clear, plan);
        if (!outcome && group.some(({ value }) => cell.depth(value) > -1e-6 * scale))
          return undefined;
        outcome?.members.forEach((member, j) => resolved.set(member, outcome.pairs[j]));
      }
      const pairs = [...resolved.values()];
      for (const estimate of estimates.filter((one) => one.isFaint && isNear(one))) {
        const pair = newton(
          polisher,
          estimate,
          Math.min(0.1 * scale, gapTo(estimate.value, clear) / 2),
        );
        if (
          pair &&
          pairs.every(
            (other) => complex.distance(pair.value, other.value) > 1e-8 * scale + 10 * pair.error,
          )
        )
          pairs.push(pair);
      }
      return pairs;
    });
  }

  /** Polishes a group, together with any neighbours that turn out to be part of its cluster. */
  #polish(polisher: Polisher, group: Estimate[], all: Estimate[], plan: Plan) {
    const { scale } = polisher;
    const gapOf = (members: Estimate[]) =>
      Math.min(
        scale,
        gapTo(
          meanOf(members),
          all.filter((other) => !members.includes(other)),
        ),
      );
    const gap = gapOf(group);
    const simple = group.length === 1 ? newton(polisher, group[0], 0.1 * gap) : undefined;
    const quick = group.length > 1 ? asSemisimple(polisher, group, 0.1 * gap) : simple && [simple];
    if (quick && (quick[0].error < 0.01 * gap || gap > 0.03 * scale))
      return { members: group, pairs: quick };

    for (let link = group.length > 1 ? 1e-7 * scale : gap; link < 0.1 * scale; link *= 4) {
      const members = linkedGroups(all, link * 1.001).find((linked) =>
        linked.includes(group[0]),
      ) as Estimate[];
      const [center, spread] = [meanOf(members), spreadOf(members)];
      const zoom = range(4)
        .map((shrink) =>
          Cell.of({
            center: Math.abs(center.im) < 1e-9 * scale ? center.re : center,
            radius: gapOf(members) / 3 / 8 ** shrink,
          }),
        )
        .find((disc) => disc.radius > 4 * spread && !findSingularity(this.#problem.scalars, disc));
      if (!zoom) continue;
      const moments = this.#integrate(zoom, polisher.resolvent as R, {
        ...plan,
        nodes: Math.max(48, plan.nodes),
        isSymmetric: this.#isSymmetric(zoom),
      });
      const pairs = this.#withEstimates(moments, (estimates) => {
        const inside = estimates.filter(
          (estimate) => !estimate.isFaint && zoom.depth(estimate.value) > 0,
        );
        return inside.length === members.length
          ? resolveCluster(polisher, inside, zoom.radius)
          : undefined;
      });
      if (pairs) return { members, pairs };
    }
    return undefined;
  }
}

function report<R>(pairs: Found<R>['pairs'], region: Region, stats: ContourStats): Found<R> {
  const size = (z: Complex) => complex.abs(z) + 1e-3 * radiusOf(region);
  const margin = (pair: Eigenpair) =>
    1e-12 * size(pair.value) + Math.min(pair.error, 1e-7 * size(pair.value));
  const inside = pairs.filter((pair) => depthIn(region, pair.value) >= -margin(pair));
  // Real parts that differ only by rounding must not decide the order.
  inside.sort((p, q) =>
    Math.abs(p.value.re - q.value.re) > margin(p) + margin(q)
      ? p.value.re - q.value.re
      : p.value.im - q.value.im,
  );
  const warning = (code: string, test: (pair: Eigenpair) => boolean, what: string): Warning[] => {
    const values = [...new Set(inside.filter(test).map((pair) => complex.format(pair.value)))];
    return values.length
      ? [
          {
            code,
            message: `${values.slice(0, 4).join(', ')}${values.length > 4 ? ', …' : ''}: ${what}`,
          },
        ]
      : [];
  };
  const warnings = [
    ...warning(
      'ON_BOUNDARY',
      (pair) => depthIn(region, pair.value) <= margin(pair),
      'on the boundary of the region, to rounding, and included.',
    ),
    ...warning(
      'DEFECTIVE',
      (pair) => pair.condition === Infinity,
      'defective, to rounding. A small change of the problem splits such a value widely, and its vectors repeat.',
    ),
    ...warning(
      'ILL_CONDITIONED',
      (pair) => pair.condition < Infinity && pair.error > 1e-8 * size(pair.value),
      'ill-conditioned, with perhaps fewer than eight correct digits. See errors and conditions.',
    ),
  ];
  return { pairs: inside, warnings, stats };
}

/** `present` shapes the result, and also the partial result of a ConvergenceError. */
export function searchRegion<R extends Resolvent, Result>(
  problem: ContourProblem<R>,
  options: ContourOptions,
  present: (found: Found<R>) => Result,
): Result {
  const { region, maxIterations = 5000, onProgress } = options;
  const search = new Search(problem, options);
  const result = () => present(report(search.found, region, search.stats));
  const cells = [Cell.of(region)];
  for (let cell, done = 0; (cell = cells.pop()); done++) {
    onProgress?.({ stage: 'integrating', done, total: done + cells.length + 1 });
    if (search.settle(cell)) continue;
    const where = `near ${complex.format(cell.center)}`;
    if (
      search.noise > 1e-2 &&
      done === 0 &&
      cell.split().every((half) => !search.settle(half) && search.noise > 1e-2)
    ) {
      throw new ResolventError(
        'SINGULAR_PENCIL',
        'The problem is singular, to working precision, all round the contour, so it has no isolated eigenvalues there. Check for a repeated equation or condition.',
      );
    }
    if (done === 0) search.found.length = 0;
    const isTiny = cell.radius < 1e-9 * radiusOf(region) + 1e-11 * complex.abs(cell.center);
    if (isTiny || done + 1 >= maxIterations) {
      const cause =
        search.noise > 1e-8
          ? `the solves there keep only ${Math.max(0, Math.floor(-Math.log10(search.noise)))} digits`
          : isTiny
            ? 'eigenvalues may accumulate there, or the problem may have a branch point or an essential singularity'
            : `${maxIterations} parts of the region were not enough; raise maxIterations`;
      throw new ConvergenceError(
        `The contour integrals do not settle ${where}: ${cause}. The partial result has the eigenvalues found elsewhere.`,
        result(),
      );
    }
    cells.push(...cell.split().reverse());
  }
  return result();
}
