import { firstNonFinite, maxAbs } from '../../core/arrays.js';
import { invalidArgument } from '../../core/errors.js';
import { type Parsed, isList, isRecord, readOptions, satisfying } from '../../core/options.js';
import type { CommonOptions, Evidence } from '../../core/types.js';
import { NO_PARAMETER, returnedVector } from '../../equations/system.js';
import { iterateSync, runSync } from '../../linalg/arclength/steps.js';
import type {
  Branch,
  BranchIterator,
  BranchPoint,
  Curve,
  CurveNode,
  CurveStart,
  SpecialPoint,
} from '../../linalg/arclength/types.js';
import { assessMesh } from '../collocation/mesh-quality.js';
import { type Mesh, intervalsOf, resample, sample } from '../collocation/mesh.js';
import {
  MESH_OPTIONS,
  type MeshContext,
  type MeshOptions,
  Meshing,
  chordOf,
  meshContext,
  scalesOf,
  signatureOf,
} from '../collocation/meshing.js';
import {
  type Orbit,
  type OrbitSummary,
  meshOf,
  orbitOf,
  readOrbit,
  shapeOf,
} from '../collocation/orbit.js';
import { branchTest, otherTangent, tangentAtFold, weigh } from '../model.js';
import { type Growing, cannotSwitch, follow, isPitchfork, solved } from '../follow.js';
import {
  CONTINUATION_OPTIONS,
  type ContinuationOptions,
  FreeParameters,
  SOLVE_OPTIONS,
  rangeOf,
  readEarlierPoint,
  requireFreeCount,
} from '../input.js';
import { boundaryModel } from './model.js';
import { type BoundaryValueProblem, type CheckedProblem, readBoundaryProblem } from './problem.js';

/** A solution. `state` is its value at the left end. */
export interface BoundaryValuePoint extends BranchPoint, OrbitSummary {
  /** At a branch point, the tangent of the branch on which it was found. */
  tangent?: Float64Array;
}

/** A fold or a branch point of a boundary-value problem. */
export type BoundaryValueSpecialPoint = SpecialPoint<BoundaryValuePoint, 'fold' | 'branch'>;

export interface SolveBoundaryValueOptions extends MeshOptions, CommonOptions {
  /** A guess: a number or text for each unknown, a function that gives the state, or an orbit. */
  start?: ArrayLike<number | string> | ((x: number) => ArrayLike<number>) | Orbit;
  /** An earlier solution. From a branch point, the other branch is followed. */
  from?: Pick<BoundaryValuePoint, 'state' | 'parameters' | 'orbit'>;
  /** One parameter for each condition beyond the number of states. */
  free?: string | readonly string[];
}

export type ContinueBoundaryValueOptions = SolveBoundaryValueOptions & ContinuationOptions;

export interface SolveBoundaryValueResult
  extends BoundaryValuePoint, Evidence<{ iterations: number; intervals: number }> {}

const START_OPTIONS = {
  ...MESH_OPTIONS,
  from: readEarlierPoint,
  start: satisfying<unknown>(
    'a list, a function or an orbit',
    (value) => isList(value) || isRecord(value) || typeof value === 'function',
  ),
};
const BRANCH_OPTIONS = { ...CONTINUATION_OPTIONS, ...START_OPTIONS };
type Settings = Parsed<typeof BRANCH_OPTIONS>;

/** The guess over [0, 1], and a mesh for it. */
function guessOf(
  problem: CheckedProblem,
  { start, from }: Settings,
  free: FreeParameters,
  meshing: Meshing,
) {
  if (start && from) throw invalidArgument('start', 'left out when from is given', start);
  if (from || isRecord(start)) {
    const orbit = readOrbit(from ? from.orbit : start, from ? 'from.orbit' : 'start');
    return { shape: shapeOf(orbit), mesh: meshing.meshFor(orbit) };
  }
  const [a, b] = problem.domain;
  const given =
    typeof start === 'function'
      ? (start as (x: number) => unknown)
      : problem.guess(start as unknown[], free.values);
  const first = given(a);
  const size = problem.states?.length ?? (isList(first) ? first.length : 1);
  const shape = (t: number) => returnedVector(given(a + (b - a) * t), size, 'start');
  return { shape, mesh: meshing.uniform(size, 60) };
}

/** A flat guess says little about the size of the solution. */
function firstScales(mesh: Mesh, x: Float64Array): Float64Array {
  const [scales, level] = [scalesOf(mesh, x), maxAbs(x.subarray(0, mesh.size))];
  return maxAbs(scales) > 1e-4 * level + 1e-12 ? scales : scales.fill(Math.max(1, level));
}

function prepare(given: BoundaryValueProblem, settings: Settings, range?: number[]) {
  const problem = readBoundaryProblem(given);
  const free = new FreeParameters(problem.parameters, settings, range ? [] : [NO_PARAMETER]);
  const meshing = new Meshing(settings);
  const { shape, mesh } = guessOf(problem, settings, free, meshing);
  if (mesh.size !== (problem.states?.length ?? mesh.size))
    throw invalidArgument('The guess', `an orbit of ${problem.states?.join(', ')}`, mesh.size);
  const form = problem.firstOrder(shape(0.5), free);
  const extra = form.conditions.size - mesh.size;
  if (extra < 0)
    throw invalidArgument(
      'The number of conditions',
      `at least the order, ${mesh.size}`,
      form.conditions.size,
    );
  requireFreeCount(
    settings.free,
    extra + (range ? 1 : 0),
    `for ${form.conditions.size} conditions on ${mesh.size} states`,
  );
  const x = sample(mesh, shape, free.start);
  if (firstNonFinite(x) >= 0)
    throw invalidArgument('start', 'finite over the domain', settings.start);
  const context = meshContext(mesh, firstScales(mesh, x), free.weights(range));
  const model = boundaryModel(form, problem.domain, settings);
  const describe = ({
    x,
    residual,
    context: { mesh },
  }: CurveNode<MeshContext>): BoundaryValuePoint => ({
    parameters: free.at(x),
    state: x.slice(0, mesh.size),
    ...orbitOf(mesh, x, problem.domain),
    meshError: assessMesh(mesh, x).error,
    residual,
  });
  const settle = () =>
    solved(
      meshing.settle(model, x, context),
      'solution',
      'Give a better start, or continue from an easier problem.',
    );
  return { free, meshing, model, x, context, describe, settle };
}

/** Solves a nonlinear boundary-value problem by Gauss collocation. */
export function solveBoundaryValue(
  problem: BoundaryValueProblem,
  options?: SolveBoundaryValueOptions,
): SolveBoundaryValueResult {
  const settings = readOptions('solveBoundaryValue', options, {
    ...SOLVE_OPTIONS,
    ...START_OPTIONS,
  });
  const { meshing, describe, settle } = prepare(problem, settings);
  const node = settle();
  const point = describe(node);
  const stats = { iterations: node.iterations, intervals: intervalsOf(node.context.mesh) };
  return { ...point, residuals: [point.residual], warnings: meshing.warningsFor([point]), stats };
}

function depart(
  { model, x, context, settle }: ReturnType<typeof prepare>,
  { from }: Settings,
): CurveStart<MeshContext> {
  if (from?.type === 'fold') return { x, context, tangent: tangentAtFold(model, x, context) };
  if (from?.type !== 'branch' || !from.tangent || !from.orbit) {
    const node = settle();
    return { x: node.x, context: node.context };
  }
  const known = resample(meshOf(from.orbit), from.tangent, context.mesh);
  const tangent = known.length === x.length && otherTangent(model, x, context, known);
  if (!tangent) throw cannotSwitch();
  return { x, context, tangent, singular: true };
}

function* solutions(
  name: string,
  problem: BoundaryValueProblem,
  options: unknown,
): Growing<BoundaryValuePoint, BoundaryValueSpecialPoint> {
  const settings = readOptions(name, options, BRANCH_OPTIONS);
  const prepared = prepare(problem, settings, rangeOf(settings));
  const { free, meshing, model, describe } = prepared;
  const curve: Curve<BoundaryValuePoint, BoundaryValueSpecialPoint, MeshContext> = {
    correct: (guess, row, from) => meshing.correct(model, guess, row, from),
    weigh,
    adapt: (node) => meshing.adapt(node),
    signature: signatureOf,
    analyse: (node) => ({ point: describe(node), tests: { branch: branchTest(node) } }),
    classify(event) {
      const [before, point, after] = [event.before, event.analysis, event.after].map(
        (at) => at.point,
      );
      if (event.test === 'fold') return isPitchfork(event) ? undefined : { ...point, type: 'fold' };
      const changes = free.names.map((key) => after.parameters[key] - before.parameters[key]);
      return {
        ...point,
        type: 'branch',
        tangent: chordOf(event.node.context.mesh, [before.orbit, after.orbit], changes),
      };
    },
  };
  const warningsFor = (points: BoundaryValuePoint[]) => meshing.warningsFor(points);
  return yield* follow(curve, depart(prepared, settings), { problem, settings, warningsFor });
}

/** Follows the solutions of a boundary-value problem, and locates their folds and branch points. */
export function continueBoundaryValue(
  problem: BoundaryValueProblem,
  options: ContinueBoundaryValueOptions,
): Branch<BoundaryValuePoint, BoundaryValueSpecialPoint> {
  return runSync(solutions('continueBoundaryValue', problem, options));
}

/** As `continueBoundaryValue`, but gives each point as it is found. */
export function iterateBoundaryValue(
  problem: BoundaryValueProblem,
  options: ContinueBoundaryValueOptions,
): BranchIterator<BoundaryValuePoint, BoundaryValueSpecialPoint> {
  return iterateSync(solutions('iterateBoundaryValue', problem, options));
}
