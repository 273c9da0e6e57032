// Integrates round one contour, and proves the poles that it shows in a cell to be eigenpairs.
import * as complex from '../../core/complex.js';
import { range } from '../../core/lists.js';
import type { Complex } from '../../core/types.js';
import { Cell } from './cell.js';
import { type Estimate, Moments, type Plan } from './moments.js';
import {
  type Polisher,
  asDefective,
  asSemisimple,
  inverseIteration,
  isRing,
  linkedGroups,
  meanOf,
  resolveCluster,
  spreadOf,
} from './polish.js';
import type { ContourProblem, Eigenpair, Resolvent } from './problem.js';
import type { ContourStats } from './result.js';
import {
  findSingularity,
  isAnalyticInside,
  isPole,
  isRealOn,
  roundingOf,
} from './singularities.js';

/**
 * Seen from the nodes, a crowd of eigenvalues looks like a few false poles, which can lie outside a
 * cell although the crowd reaches into it. So all poles this near, for its radius, must prove true.
 */
const VICINITY = 0.03;
/** Estimates this near each other, for the radius, are taken for copies of one value at first. */
const COINCIDENT = 1e-7;
/** The radius of a circle round a pole, for that of the contour. */
const POLE_ZOOM = 3e-3;
/** The largest residual that rounding within the user's functions may excuse. */
const MAX_EXCUSED = 1e-6;

const gapTo = (z: Complex, others: readonly { value: Complex }[]) =>
  Math.min(...others.map(({ value }) => complex.distance(z, value)));

export interface Setting {
  problem: ContourProblem<Resolvent>;
  resolvent: Resolvent;
  /** The largest residual that is accepted. */
  tolerance: number;
  stats: ContourStats;
}

export class Survey {
  readonly moments: Moments;
  readonly #setting: Setting;
  readonly #contour: Cell;
  readonly #plan: Plan;
  /** The contour that this one is a closer look from, or itself. */
  readonly #origin: Cell;

  constructor(setting: Setting, contour: Cell, plan: Plan, origin = contour) {
    this.#origin = origin;
    this.#setting = setting;
    this.#contour = contour;
    this.#plan = plan;
    this.moments = new Moments(
      contour,
      setting.resolvent,
      plan,
      isRealOn(setting.problem, contour),
    );
    setting.stats.contours++;
    setting.stats.nodes += this.moments.nodeCount;
  }

  /** The eigenpairs in and about a cell within the contour, or nothing if any is in doubt. */
  pairsIn(cell: Cell): Eigenpair[] | undefined {
    return this.#withEstimates((all, polisher) => this.#verify(cell, polisher, all));
  }

  /** Runs `use` on the estimates, and if that fails, again with the noise measured and allowed for. */
  #withEstimates(use: (estimates: Estimate[], polisher: Polisher) => Eigenpair[] | undefined) {
    const { moments } = this;
    const { problem, resolvent, tolerance } = this.#setting;
    const run = (accepted: number) => {
      const estimates = moments.estimates();
      return (
        estimates && use(estimates, { resolvent, scale: this.#contour.radius, tolerance: accepted })
      );
    };
    const pairs = run(tolerance);
    if (pairs || !(moments.measureNoise() > 3e-14)) return pairs;
    const excused = Math.min(MAX_EXCUSED, 1e4 * roundingOf(problem.scalars, this.#contour));
    return run(Math.max(tolerance, excused));
  }

  #verify(cell: Cell, polisher: Polisher, all: Estimate[]): Eigenpair[] | undefined {
    const { scale } = polisher;
    const isNear = ({ value, isFaint }: Estimate) =>
      cell.depth(value) > -(isFaint ? 1e-3 : VICINITY) * scale;
    const { scalars } = this.#setting.problem;
    // A pole of the problem may be one of its inverse too, or may have an eigenvalue beside it.
    const atPoles = all.filter((one) => isNear(one) && isPole(scalars, one.value, 0.01 * scale));
    const estimates = all.filter((one) => !atPoles.includes(one));
    const clear = estimates.filter((estimate) => !estimate.isFaint);
    const resolved = new Map<Estimate, Eigenpair>();
    // The crowded ones are the likeliest to fail, which is best known early.
    const groups = linkedGroups(clear, COINCIDENT * scale)
      .filter((group) => group.some(isNear))
      .map((group) => ({ group, gap: this.#gapOf(group, clear) }))
      .sort((a, b) => a.gap - b.gap);
    for (const { group, gap } of groups) {
      if (resolved.has(group[0])) continue;
      const outcome = this.#polish(polisher, group, gap, clear);
      if (!outcome) return undefined;
      outcome.members.forEach((member, j) => resolved.set(member, outcome.pairs[j]));
    }
    const pairs = [...resolved.values()];
    const unproven = atPoles.map(({ value }) => value);
    for (const estimate of estimates.filter((one) => one.isFaint && isNear(one))) {
      const reach = Math.min(0.1 * scale, gapTo(estimate.value, clear) / 2);
      const pair = inverseIteration(polisher, estimate, reach);
      if (pair && gapTo(pair.value, pairs) > 1e-8 * scale + 10 * pair.error) pairs.push(pair);
      else unproven.push(estimate.value);
    }
    return this.#withPairsBesidePoles(pairs, unproven);
  }

  /** An eigenvalue beside a pole of the problem is faint, except from a small circle round both. */
  #withPairsBesidePoles(known: Eigenpair[], suspects: readonly Complex[]): Eigenpair[] {
    const { scalars } = this.#setting.problem;
    const radius = POLE_ZOOM * this.#contour.radius;
    const searched: Cell[] = [];
    return suspects.reduce((pairs, center) => {
      const disc = Cell.of({ center, radius });
      const isWorthwhile =
        radius > 1e-10 * (complex.abs(center) + this.#origin.radius) &&
        searched.every((other) => other.depth(center) < radius / 2) &&
        isAnalyticInside(scalars, disc) === false;
      if (!isWorthwhile) return pairs;
      searched.push(disc);
      const isInside = ({ value }: { value: Complex }) => disc.depth(value) > 0;
      const closer = this.#closer(disc);
      const places = () =>
        (closer.moments.estimates() ?? []).filter(isInside).map(({ value }) => value);
      const found = (closer.pairsIn(disc) ?? closer.#withPairsBesidePoles([], places())).filter(
        isInside,
      );
      const others = pairs.filter((pair) => !isInside(pair));
      return others.length + found.length > pairs.length ? [...others, ...found] : pairs;
    }, known);
  }

  #closer(disc: Cell): Survey {
    const plan = { ...this.#plan, nodes: Math.max(48, this.#plan.nodes) };
    return new Survey(this.#setting, disc, plan, this.#origin);
  }

  /** The room about some of the estimates. */
  #gapOf(members: readonly Estimate[], all: readonly Estimate[]): number {
    const others = all.filter((other) => !members.includes(other));
    return Math.min(this.#contour.radius, gapTo(meanOf(members), others));
  }

  /** Polishes a group, together with any neighbours that turn out to be part of its cluster. */
  #polish(polisher: Polisher, group: Estimate[], gap: number, all: Estimate[]) {
    const { scale } = polisher;
    const simple = group.length === 1 ? inverseIteration(polisher, group[0], 0.1 * gap) : undefined;
    const quick = group.length > 1 ? asSemisimple(polisher, group, 0.1 * gap) : simple && [simple];
    if (quick && (quick[0].error < 0.01 * gap || gap > 0.03 * scale))
      return { members: group, pairs: quick };

    let tried = 0;
    for (let link = group.length > 1 ? COINCIDENT * scale : gap; link < 0.3 * scale; link *= 3) {
      const members = linkedGroups(all, link * 1.001).find((linked) => linked.includes(group[0]));
      if (!members || members.length === tried) continue;
      tried = members.length;
      const room = this.#gapOf(members, all);
      const pairs =
        this.#zoom(members, room / 3) ??
        (isRing(members) && room > 2 * spreadOf(members)
          ? asDefective(polisher, members)
          : undefined);
      if (pairs) return { members, pairs };
    }
    return undefined;
  }

  /** Resolves a cluster from a circle round it alone, of at most this radius. */
  #zoom(members: readonly Estimate[], radius: number): Eigenpair[] | undefined {
    const [mean, spread] = [meanOf(members), spreadOf(members)];
    const center = Math.abs(mean.im) < 1e-9 * this.#contour.radius ? mean.re : mean;
    const disc = range(4)
      .map((shrink) => Cell.of({ center, radius: radius / 8 ** shrink }))
      .find(
        (one) => one.radius > 4 * spread && !findSingularity(this.#setting.problem.scalars, one),
      );
    if (!disc) return undefined;
    const closer = this.#closer(disc);
    return closer.#withEstimates((estimates, polisher) => {
      const inside = estimates.filter((one) => !one.isFaint && disc.depth(one.value) > 0);
      if (inside.length !== members.length) return undefined;
      // The members of a cluster that shrinks with the contour are scattered by its rounding alone.
      const isShrinking = spreadOf(inside) < spread / 2;
      return (
        resolveCluster({ ...polisher, scale: this.#contour.radius }, inside, disc.radius) ??
        (isShrinking
          ? closer.#zoom(inside, Math.max(5 * spreadOf(inside), disc.radius / 100))
          : undefined)
      );
    });
  }
}
