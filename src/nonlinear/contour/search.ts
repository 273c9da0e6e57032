// Finds every eigenvalue in a region. A cell that does not settle gets more probes and nodes, and
// is then split.
import * as complex from '../../core/complex.js';
import { ConvergenceError, ResolventError } from '../../core/errors.js';
import { radiusOf } from '../../core/region.js';
import type { Complex } from '../../core/types.js';
import { Cell } from './cell.js';
import type { Moments, Plan } from './moments.js';
import type { ContourProblem, Eigenpair, Resolvent } from './problem.js';
import {
  type ContourSettings,
  type ContourStats,
  DEFAULT_TOLERANCE,
  type Found,
  reportInside,
} from './result.js';
import { findSingularity } from './singularities.js';
import { type Setting, Survey } from './survey.js';

/** An eigenpair with the discretization that its vector belongs to. */
export type PairOf<R> = Eigenpair & { resolvent: R };

/**
 * The tries on one cell, as multiples of the first. Each widens the contour by `shift`, in case an
 * eigenvalue lay on it. A problem too small for so many probes takes `blocks` moments instead.
 */
const EFFORTS = [
  { probes: 1, nodes: 1, blocks: 8, shift: 0 },
  { probes: 2, nodes: 1.9, blocks: 12, shift: 0.0137 },
  { probes: 7, nodes: 3.4, blocks: 16, shift: 0.0059 },
];
/** For a disc that is small for its place, and so was aimed at a few values. */
const LIGHT_PLAN = { nodes: 16, probes: 4, blocks: 4 };
/** The most entries of all probes together, on the last try. */
const MAX_PROBE_ENTRIES = 2e6;
/** Solves with a larger relative error cannot settle a cell… */
const HOPELESS_NOISE = 1e-5;
/** …and the search ends if it stays so through this many splits. */
const MAX_NOISY_SPLITS = 6;

class Search<R extends Resolvent> {
  readonly found: PairOf<R>[] = [];
  /** The centers of the cells in which an eigenvalue may have been missed. */
  readonly doubtful: Complex[] = [];
  readonly stats: ContourStats = { contours: 0, nodes: 0 };
  readonly #problem: ContourProblem<R>;
  readonly #options: ContourSettings;

  constructor(problem: ContourProblem<R>, options: ContourSettings) {
    this.#problem = problem;
    this.#options = options;
  }

  /**
   * Adds the eigenvalues of a cell that comes of so many splits. If it does not settle, returns the
   * integrals of the last try instead.
   */
  settle(cell: Cell, splits: number): Moments | undefined {
    const [problem, { tolerance = DEFAULT_TOLERANCE }] = [this.#problem, this.#options];
    const singularity = findSingularity(problem.scalars, cell);
    if (singularity) {
      throw new ResolventError(
        'SINGULARITY_ON_CONTOUR',
        `The problem is not analytic near ${complex.format(singularity)}, ${splits ? 'inside' : 'on the contour of'} the region: it has a pole, a branch cut, an overflow or a loss of all digits there. Choose a region that avoids it.`,
      );
    }
    for (let effort = 0; ; effort++) {
      const wider = cell.grown(EFFORTS[effort].shift);
      const contour = wider === cell || findSingularity(problem.scalars, wider) ? cell : wider;
      const points = contour.edges.flatMap((edge) => [edge.point(-0.93), edge.point(0.11)]);
      const resolvent = problem.discretize(points, Math.min(effort, 1));
      const setting = { problem, resolvent, tolerance, stats: this.stats };
      const plan = this.#plan(resolvent.size, effort);
      const glance =
        splits + effort === 0 &&
        this.#isAimed(plan) &&
        surveyOf(setting, cell, contour, LIGHT_PLAN);
      const { pairs, moments } =
        glance && glance.pairs ? glance : surveyOf(setting, cell, contour, plan);
      const verdict = pairs && moments.completeness();
      if (pairs && verdict !== 'retry') {
        if (verdict === 'doubtful') this.doubtful.push(cell.center);
        for (const pair of pairs)
          if (cell.owns(pair.value)) this.found.push({ ...pair, resolvent });
        return undefined;
      }
      if (splits === 0 && effort === 1) this.#diagnose(moments);
      if (effort === 0) continue;
      const isPromising =
        moments.noise < HOPELESS_NOISE && (splits % 3 === 0 || moments.overflow < 1e-6);
      if (effort === EFFORTS.length - 1 || !isPromising) return moments;
    }
  }

  #plan(size: number, effort: number): Plan {
    const [{ probes: first = 8, nodes }, factors] = [this.#options, EFFORTS[effort]];
    const affordable = Math.max(2 * first, Math.floor(MAX_PROBE_ENTRIES / size));
    const probes = Math.min(first * factors.probes, affordable, size);
    // More moments need more nodes.
    const [blocks, least] = probes < 8 ? [factors.blocks, 48] : [5, 32];
    return { nodes: 2 * Math.ceil(((nodes ?? least) * factors.nodes) / 2), probes, blocks };
  }

  #isAimed(plan: Plan): boolean {
    const { region, nodes, probes } = this.#options;
    const isSmall = 'radius' in region && region.radius < 0.1 * complex.abs(region.center);
    return isSmall && !nodes && !probes && plan.probes > LIGHT_PLAN.probes;
  }

  /** Throws if the whole region failed for a reason that no further work can mend. */
  #diagnose(moments: Moments): void {
    if (moments.noise > 1e-2 && moments.isSingularEverywhere()) {
      throw new ResolventError(
        'SINGULAR_PENCIL',
        'The problem is singular, to working precision, all round the contour. Check for a repeated equation or condition. If there is none, it is so far from normal that rounding hides its eigenvalues: see pseudospectra.',
      );
    }
    this.#problem.diagnose?.();
  }
}

/** As many copies of a value as probes may mean that there are more, so the probes are then doubled. */
function surveyOf(setting: Setting, cell: Cell, contour: Cell, plan: Plan) {
  const { size } = setting.resolvent;
  for (let { probes } = plan; ; probes = Math.min(2 * probes, size)) {
    const survey = new Survey(setting, contour, { ...plan, probes });
    const pairs = survey.pairsIn(cell);
    if (probes === size || !pairs?.some((pair) => pair.multiplicity >= probes))
      return { pairs, moments: survey.moments };
  }
}

/** `present` shapes the result, and also the partial result of a ConvergenceError. */
export function searchRegion<R extends Resolvent, Result>(
  problem: ContourProblem<R>,
  options: ContourSettings,
  present: (found: Found<PairOf<R>>, stats: ContourStats) => Result,
): Result {
  const { region, maxIterations = 5000, onProgress } = options;
  const search = new Search(problem, options);
  const result = () => present(reportInside(search.found, options, search.doubtful), search.stats);
  const pending = [{ cell: Cell.of(region), splits: 0, noisySplits: 0 }];
  for (let next, done = 0; (next = pending.pop()); done++) {
    const { cell, splits } = next;
    onProgress?.({ stage: 'integrating', done, total: done + pending.length + 1 });
    const failed = search.settle(cell, splits);
    if (!failed) continue;
    const { noise } = failed;
    const noisySplits = noise > HOPELESS_NOISE ? next.noisySplits + 1 : 0;
    const isTiny = cell.radius < 1e-12 * radiusOf(region) + 1e-10 * complex.abs(cell.center);
    if (isTiny || noisySplits > MAX_NOISY_SPLITS || done + 1 >= maxIterations) {
      const cause =
        noise > 1e-8
          ? `the solves there keep only ${Math.max(0, Math.floor(-Math.log10(noise)))} digits, as the problem is nearly singular or far from normal`
          : isTiny
            ? 'eigenvalues may accumulate there, or the problem may not be analytic'
            : `${maxIterations} parts of the region were not enough; raise maxIterations`;
      throw new ConvergenceError(
        `The contour integrals do not settle near ${complex.format(cell.center)}: ${cause}. The partial result has the eigenvalues found so far.`,
        result(),
      );
    }
    for (const part of cell.split().reverse())
      pending.push({ cell: part, splits: splits + 1, noisySplits });
  }
  return result();
}
