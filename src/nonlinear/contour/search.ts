// Finds every eigenvalue in a region. A cell that does not settle gets more probes and nodes, and
// is then split.
import * as complex from '../../core/complex.js';
import { ConvergenceError, ResolventError } from '../../core/errors.js';
import { range } from '../../core/lists.js';
import { radiusOf } from '../../core/region.js';
import type { Complex } from '../../core/types.js';
import { Cell } from './cell.js';
import { type Estimate, Moments, type Plan } from './moments.js';
import {
  type Polisher,
  asSemisimple,
  inverseIteration,
  linkedGroups,
  meanOf,
  resolveCluster,
  spreadOf,
} from './polish.js';
import type { ContourProblem, Eigenpair, Resolvent } from './problem.js';
import { type ContourOptions, type ContourStats, type Found, reportInside } from './result.js';
import { findSingularity, isConjugateSymmetric, isPole } from './singularities.js';

/** An eigenpair with the discretization that its vector belongs to. */
export type PairOf<R> = Eigenpair & { resolvent: R };

/**
 * Seen from the nodes, a crowd of eigenvalues looks like a few false poles, which can lie outside a
 * cell although the crowd reaches into it. So all poles this near, for its radius, must prove true.
 */
const VICINITY = 0.03;
/** The second try moves the contour by this fraction, in case an eigenvalue lay on it. */
const SHIFT = 0.0137;
const LIGHT_PLAN = { nodes: 16, probes: 4, blocks: 4 };
/** Solves with a larger relative error cannot settle a cell… */
const HOPELESS_NOISE = 1e-5;
/** …and the search ends if it stays so through this many splits. */
const MAX_NOISY_SPLITS = 6;

const gapTo = (z: Complex, others: readonly { value: Complex }[]) =>
  Math.min(...others.map(({ value }) => complex.distance(z, value)));

class Search<R extends Resolvent> {
  readonly found: PairOf<R>[] = [];
  readonly stats: ContourStats = { contours: 0, nodes: 0 };
  /** The relative error of the solves on the last contour that failed. */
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
    const isWhole = this.stats.contours === 0;
    const singularity = findSingularity(scalars, cell);
    if (singularity) {
      throw new ResolventError(
        'SINGULARITY_ON_CONTOUR',
        `The problem is not analytic near ${complex.format(singularity)}, ${isWhole ? 'on the contour of' : 'inside'} the region: it has a pole, a branch cut or an overflow there. Choose a region that avoids it.`,
      );
    }
    for (let effort = 0; effort < 2; effort++) {
      const wider = cell.grown(effort * SHIFT);
      const contour = wider === cell || findSingularity(scalars, wider) ? cell : wider;
      const points = contour.edges.flatMap((edge) => [edge.point(-0.93), edge.point(0.11)]);
      const resolvent = this.#problem.discretize(points, effort);
      const plan = this.#plan(contour, resolvent.size, effort);
      const pairs =
        (isWhole && effort === 0 && this.#glance(cell, contour, resolvent, plan)) ||
        this.#attempt(cell, contour, resolvent, plan, isWhole);
      if (!pairs) continue;
      for (const pair of pairs) if (cell.owns(pair.value)) this.found.push({ ...pair, resolvent });
      return true;
    }
    return false;
  }

  #plan(contour: Cell, size: number, effort: number): Plan {
    const probes = Math.min((this.#options.probes ?? 8) * 2 ** effort, size);
    // Few probes need more moments, and those need more nodes.
    const [blocks, least] = probes < 8 ? [8, 48] : [5, 32];
    const nodes = 2 * Math.ceil(((this.#options.nodes ?? least) * (1 + 0.9 * effort)) / 2);
    return { nodes, probes, blocks, isSymmetric: this.#isSymmetric(contour) };
  }

  /** A disc that is small for its place was aimed at a few values, which a light plan may settle. */
  #glance(cell: Cell, contour: Cell, resolvent: R, plan: Plan): Eigenpair[] | undefined {
    const { region, nodes, probes } = this.#options;
    const isAimed = 'radius' in region && region.radius < 0.1 * complex.abs(region.center);
    if (!isAimed || nodes || probes || plan.probes < 8) return undefined;
    return this.#attempt(cell, contour, resolvent, { ...plan, ...LIGHT_PLAN }, false);
  }

  /** With `isWhole`, the contour is that of the region, on which the problem must not be singular. */
  #attempt(
    cell: Cell,
    contour: Cell,
    resolvent: R,
    plan: Plan,
    isWhole: boolean,
  ): Eigenpair[] | undefined {
    const moments = this.#integrate(contour, resolvent, plan);
    const polisher = {
      resolvent,
      scale: contour.radius,
      tolerance: this.#options.tolerance ?? 1e-11,
    };
    const pairs = this.#withEstimates(moments, (all) => this.#verify(cell, polisher, all, plan));
    if (!pairs && isWhole && this.noise > 1e-2 && moments.isSingularEverywhere()) {
      throw new ResolventError(
        'SINGULAR_PENCIL',
        'The problem is singular, to working precision, all round the contour. Check for a repeated equation or condition. If there is none, it is so far from normal that rounding hides its eigenvalues: see pseudospectra.',
      );
    }
    // As many copies as probes may mean that there are more.
    if (plan.probes === resolvent.size || !pairs?.some((pair) => pair.multiplicity >= plan.probes))
      return pairs;
    const probes = Math.min(2 * plan.probes, resolvent.size);
    return this.#attempt(cell, contour, resolvent, { ...plan, probes }, false);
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
    const moments = new Moments(cell, resolvent, plan);
    this.stats.contours++;
    this.stats.nodes += moments.nodeCount;
    return moments;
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
    const again = noise > 3e-14 && noise < 1 ? run() : undefined;
    this.noise = noise;
    return again;
  }

  /** The eigenpairs in and about the cell, or nothing if a clear pole there is not one. */
  #verify(cell: Cell, polisher: Polisher<R>, all: Estimate[], plan: Plan): Eigenpair[] | undefined {
    const { scale } = polisher;
    const isNear = ({ value, isFaint }: Estimate) =>
      cell.depth(value) > -(isFaint ? 1e-3 : VICINITY) * scale;
    const estimates = all.filter(
      (one) => !isNear(one) || !isPole(this.#problem.scalars, one.value, 0.01 * scale),
    );
    const clear = estimates.filter((estimate) => !estimate.isFaint);
    const resolved = new Map<Estimate, Eigenpair>();
    // Those outside are the likeliest to fail, which is best known early.
    const groups = linkedGroups(clear, 1e-7 * scale)
      .filter((group) => group.some(isNear))
      .sort((a, b) => cell.depth(a[0].value) - cell.depth(b[0].value));
    for (const group of groups) {
      if (resolved.has(group[0])) continue;
      const outcome = this.#polish(polisher, group, clear, plan);
      if (!outcome) return undefined;
      outcome.members.forEach((member, j) => resolved.set(member, outcome.pairs[j]));
    }
    const pairs = [...resolved.values()];
    for (const estimate of estimates.filter((one) => one.isFaint && isNear(one))) {
      const reach = Math.min(0.1 * scale, gapTo(estimate.value, clear) / 2);
      const pair = inverseIteration(polisher, estimate, reach);
      if (pair && gapTo(pair.value, pairs) > 1e-8 * scale + 10 * pair.error) pairs.push(pair);
    }
    return pairs;
  }

  /** Polishes a group, together with any neighbours that turn out to be part of its cluster. */
  #polish(polisher: Polisher<R>, group: Estimate[], all: Estimate[], plan: Plan) {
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
    const simple = group.length === 1 ? inverseIteration(polisher, group[0], 0.1 * gap) : undefined;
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
      const moments = this.#integrate(zoom, polisher.resolvent, {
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

/** `present` shapes the result, and also the partial result of a ConvergenceError. */
export function searchRegion<R extends Resolvent, Result>(
  problem: ContourProblem<R>,
  options: ContourOptions,
  present: (found: Found<PairOf<R>>, stats: ContourStats) => Result,
): Result {
  const { region, maxIterations = 5000, onProgress } = options;
  const search = new Search(problem, options);
  const result = () => present(reportInside(search.found, region), search.stats);
  const pending = [{ cell: Cell.of(region), noisyParents: 0 }];
  for (let next, done = 0; (next = pending.pop()); done++) {
    const { cell } = next;
    onProgress?.({ stage: 'integrating', done, total: done + pending.length + 1 });
    if (search.settle(cell)) continue;
    if (done === 0) problem.diagnose?.();
    const noisyParents = search.noise > HOPELESS_NOISE ? next.noisyParents + 1 : 0;
    const isTiny = cell.radius < 1e-12 * radiusOf(region) + 1e-10 * complex.abs(cell.center);
    if (isTiny || noisyParents > MAX_NOISY_SPLITS || done + 1 >= maxIterations) {
      const cause =
        search.noise > 1e-8
          ? `the solves there keep only ${Math.max(0, Math.floor(-Math.log10(search.noise)))} digits, as the problem is nearly singular or far from normal`
          : isTiny
            ? 'eigenvalues may accumulate there, or the problem may have a branch point or an essential singularity'
            : `${maxIterations} parts of the region were not enough; raise maxIterations`;
      throw new ConvergenceError(
        `The contour integrals do not settle near ${complex.format(cell.center)}: ${cause}. The partial result has the eigenvalues found so far.`,
        result(),
      );
    }
    for (const half of cell.split().reverse()) pending.push({ cell: half, noisyParents });
  }
  return result();
}
