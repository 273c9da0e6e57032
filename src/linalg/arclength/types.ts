import type { CommonOptions, Evidence, Pair } from '../../core/types.js';
import type { Eventually } from './steps.js';

/** What every point of a branch has. Each kind of branch adds its own fields. */
export interface BranchPoint {
  parameters: Record<string, number>;
  state: Float64Array;
  /** The size of the residual of the defining equations. */
  residual: number;
  /** The number of unstable eigenvalues or multipliers, where stability is computed. */
  unstable?: number;
  /** Whether every perturbation decays, where stability is computed. */
  stable?: boolean;
}

/** A located point of a branch, with the name of what happens there. */
export type SpecialPoint<Point = BranchPoint, Type extends string = string> = Point & {
  type: Type;
};

/** Why one side of a branch stops. */
export interface BranchEnd {
  /** `range`, `closed`, `start`, `asymptote`, `stalled`, `max-points`, `unbounded`, or the problem's own. */
  reason: string;
  message: string;
}

export interface BranchStats {
  /** Accepted steps in arclength. */
  steps: number;
  /** Steps that failed, and were tried again shorter. */
  rejectedSteps: number;
  /** Iterations of the corrector in accepted steps. */
  iterations: number;
  /** The number of points that came from a checkpoint. */
  resumedPoints: number;
}

/** A curve of solutions. `residuals` has one entry for each point. */
export interface Branch<
  Point = BranchPoint,
  Special = SpecialPoint<Point>,
> extends Evidence<BranchStats> {
  /** In order along the curve. The parameter increases through the starting point. */
  points: Point[];
  /** In the same order. Each lies between `points[after]` and the next point. */
  special: (Special & { after: number })[];
  /** Whether the last point joins the first. */
  closed: boolean;
  /** Why the branch stops before its first point, and after its last. */
  ends: [BranchEnd, BranchEnd];
}

/** What iterating over a growing branch gives. The side of `direction` 1 comes first. */
export type BranchUpdate<Point = BranchPoint, Special = SpecialPoint<Point>> =
  | { kind: 'point'; direction: 1 | -1; point: Point }
  | { kind: 'special'; direction: 1 | -1; point: Special };

/** What an `iterate…` function gives: the points as they are found, and at last the branch. */
export type BranchIterator<Point = BranchPoint, Special = SpecialPoint<Point>> = Generator<
  BranchUpdate<Point, Special>,
  Branch<Point, Special>,
  void
>;

/** The options that every continuation takes. */
export interface BranchOptions extends CommonOptions {
  /** Bounds on the parameter, ends included. */
  range: Pair;
  /** Values of the parameter at which the branch must have points. */
  include?: readonly number[];
  /** `forward` is toward a larger parameter at the start. The default is `both`. */
  direction?: 'both' | 'forward' | 'backward';
  /** The first step in arclength. */
  step?: number;
  /** The branch stalls when a step this short fails. */
  minStep?: number;
  /** The longest step. */
  maxStep?: number;
  /** The most points on each side of the start. */
  maxPoints?: number;
  /** A file that is kept up to date, and resumed from if it exists. */
  checkpoint?: string;
}

export interface BranchSettings extends BranchOptions {
  /** Plain data that names the problem. A checkpoint of any other problem is refused. */
  identity?: unknown;
  /**
   * If `identity` covers the start: the same without what was computed, and those numbers, whose
   * last digits may differ from run to run. By default they are the unknowns at the start.
   */
  origin?: { identity: unknown; place: Float64Array };
  /** Events are located to this fraction of a step. The default is 1e-10. */
  eventTolerance?: number;
  /** The turn of the tangent that a step aims at, in radians. The default is 0.15. */
  turn?: number;
  /**
   * For a curve whose tests are cheap and free of noise: the share of the longest step down to which
   * steps are shortened to tell events apart, and to refuse a jump across a hairpin.
   */
  resolution?: number;
  /** Whether a range of many decades, all of one sign, gets steps in each of them by default. */
  keepsDecades?: boolean;
  /** By default a step changes the state by a tenth of its length, but at most by this. */
  maxMotion?: number;
}

/** A point of the curve. The last entry of `x` is the parameter that `range` bounds. */
export interface CurveNode<Context = undefined> {
  x: Float64Array;
  /** Of unit length in the curve's inner product, in the direction of travel. */
  tangent: Float64Array;
  residual: number;
  /** Whatever else belongs to the point: a mesh, a basis, borders. Plain data, never changed. */
  context: Context;
}

export interface Corrected<Context = undefined> extends CurveNode<Context> {
  /** Steps grow when this is at most 4, and shrink when it is above 6. */
  iterations: number;
}

export interface Failure {
  /** A clause that says why, such as "the Jacobian is singular". */
  failure: string;
}

export interface Analysis<Point> {
  point: Point;
  /** Continuous functions whose changes of sign are located. NaN means "not defined here". */
  tests?: Record<string, number>;
  /**
   * Growth rates (real parts, or logarithms of moduli) in descending order. Where the number of
   * positive ones changes, the crossing is located. Leave out those that are always neutral.
   */
  growth?: number[];
}

export interface CurveEvent<Point, Context = undefined> {
  /** `fold`, `stability`, or a key of `tests`. */
  test: string;
  /** For `stability`, the position in `growth` of the rate that vanishes. */
  index: number;
  node: CurveNode<Context>;
  analysis: Analysis<Point>;
  /** At the two ends of the step. */
  before: Analysis<Point>;
  after: Analysis<Point>;
}

/** The problem. Each method returns its value, or is a generator that waits with `awaited`. */
export interface Curve<Point, Special, Context = undefined> {
  /**
   * Solves F(x) = 0 with row·(x − guess) = 0, a plain dot product. The tangent that it returns has
   * any length and sign. `from` is the node that the step leaves, in whose mesh everything is.
   */
  correct(
    guess: Float64Array,
    row: Float64Array,
    from: CurveNode<Context>,
  ): Eventually<Corrected<Context> | Failure>;
  /** W·v, for the inner product uᵀW·v. The default is the identity. */
  weigh?(v: Float64Array, context: Context): Float64Array;
  analyse(node: CurveNode<Context>): Eventually<Analysis<Point>>;
  /** The special point at a located event, or nothing if it is of no interest. */
  classify(event: CurveEvent<Point, Context>): Eventually<Special | undefined>;
  /** Further special points at the same place as the one that `classify` has named. */
  coinciding?(event: CurveEvent<Point, Context>, named: Special): Special[];
  /** Whether crossings in opposite directions may cancel within a step. */
  hidesCrossings?(before: Analysis<Point>, after: Analysis<Point>): boolean;
  /**
   * Called before each step. It may move the node to a new mesh, of any size, and the driver then
   * corrects it there. The node is not analysed again, so the signs of `tests` must not depend on
   * the mesh.
   */
  adapt?(node: CurveNode<Context>): Eventually<CurveNode<Context> | undefined>;
  /** Coordinates that do not depend on mesh or phase, to see a branch close. The default is `x`. */
  signature?(node: CurveNode<Context>): ArrayLike<number>;
  /** Ends this side of the branch at a new point, given the special points just before it. */
  stop?(point: Point, node: CurveNode<Context>, special: Special[]): BranchEnd | undefined;
  /** Overrides the setting of this name, for a curve that measures its own accuracy. */
  eventTolerance?(context: Context): number;
  /** Rebuilds an object that a checkpoint stored by its `toJSON`. */
  revive?(json: unknown): unknown;
}

export interface CurveStart<Context = undefined> {
  x: Float64Array;
  context: Context;
  /** The forward direction. With it, the start is corrected across it, not at a fixed parameter. */
  tangent?: Float64Array;
  /**
   * The start is a bifurcation point, where the corrector would fail. It is neither corrected nor
   * analysed nor listed, and the first step leaves along `tangent`.
   */
  singular?: boolean;
  /** Costly work that improves the start, and that a run resumed from a checkpoint skips. */
  refine?(): Eventually<CurveStart<Context>>;
}
