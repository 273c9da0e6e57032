// A branch of pulses, with its eigenvalues.
import * as complex from '../../core/complex.js';
import { invalidArgument } from '../../core/errors.js';
import { flag, nameOrNames, readOptions, required } from '../../core/options.js';
import type { Warning } from '../../core/types.js';
import { followBranch } from '../../linalg/arclength/follow.js';
import { BRANCH_OPTIONS } from '../../linalg/arclength/options.js';
import { iterateSync, runSync } from '../../linalg/arclength/steps.js';
import type { Branch, BranchIterator, BranchOptions } from '../../linalg/arclength/types.js';
import { locateAbsorption, slowestValues } from './absorption.js';
import { PulseCurve, type PulsePoint, type PulseSpecialPoint } from './curve.js';
import { parameterOf } from './discrete.js';
import { type PulseProblem, readPulseEquations } from './equations.js';
import { RESOLUTION, findPulse } from './solve.js';
import { type PulseSpectrumOptions, SPECTRUM_OPTIONS } from './spectrum.js';

export interface ContinuePulseOptions extends PulseSpectrumOptions, BranchOptions {
  /** The one parameter that moves. */
  free: string | readonly string[];
  /** Whether to follow the eigenvalues too. True by default. */
  stability?: boolean;
}

/** A curve of pulses. */
export type PulseBranch = Branch<PulsePoint, PulseSpecialPoint>;
type PulseIterator = BranchIterator<PulsePoint, PulseSpecialPoint>;

const OPTIONS = { ...SPECTRUM_OPTIONS, ...BRANCH_OPTIONS, free: nameOrNames, stability: flag };
/** The eigenvalues make each point costly, so the steps are longer than on other branches. */
const STEPS = { step: 0.1, maxStep: 0.3, eventTolerance: 1e-6 };

/** What accounts for a difference in the number of eigenvalues between two neighbours. */
interface Absorptions {
  between: [PulsePoint, PulsePoint];
  special: PulseSpecialPoint[];
  warnings: Warning[];
}

function absorptionsBetween(curve: PulseCurve, between: [PulsePoint, PulsePoint]): Absorptions {
  const countOf = (point: PulsePoint) => point.values?.length ?? 0;
  const [poor, rich] = between.toSorted((a, b) => countOf(a) - countOf(b));
  const { values = [], decayRates = [] } = rich;
  const absorptions: Absorptions = { between, special: [], warnings: [] };
  for (const start of slowestValues(values, decayRates, countOf(rich) - countOf(poor))) {
    const found = locateAbsorption(curve.pulseAt(rich), curve.pulseAt(poor), start);
    if (found) {
      const { point } = curve.describe(found.pulse);
      absorptions.special.push({ ...point, type: 'absorption', value: found.value });
    } else {
      const message = `The eigenvalue ${complex.format(start.value)} at the parameter value ${parameterOf(rich.state)} is missing at the next point, though it does not reach the essential spectrum. Lower maxStep, or give near.`;
      absorptions.warnings.push({ code: 'INCOMPLETE_SEARCH', message });
    }
  }
  return absorptions;
}

/** The branch with its absorptions in their places, and the warnings of all its points. */
function completed(branch: PulseBranch, absorptions: Absorptions[]): PulseBranch {
  const { points } = branch;
  const added = absorptions.flatMap(({ between, special }) => {
    const after = Math.min(...between.map((point) => points.indexOf(point)));
    return special.map((point) => ({ ...point, after }));
  });
  const progress = ({ after, state }: PulseBranch['special'][number]) =>
    Math.abs(parameterOf(state) - parameterOf(points[after]?.state ?? state));
  const hasFold = (after: number) =>
    branch.special.some((point) => point.after === after && point.type === 'fold');
  const special = [...branch.special, ...added].sort(
    (a, b) => a.after - b.after || (hasFold(a.after) ? 0 : progress(a) - progress(b)),
  );
  const warnings = [branch, ...absorptions, ...points, ...special].flatMap((part) => part.warnings);
  return { ...branch, special, warnings };
}

function* pulses(solver: string, problem: PulseProblem, options: unknown): PulseIterator {
  const settings = readOptions(solver, options, OPTIONS);
  const { stability = true, near = [], tolerance = RESOLUTION, maxIterations } = settings;
  const free = required(settings.free, 'The option free', 'the name of the parameter to vary');
  if (free.length > 1) throw invalidArgument('free', 'one name, for a branch of pulses', free);
  const range = required(
    settings.range,
    'The option range',
    'the bounds [low, high] of the parameter',
  );
  const start = findPulse(readPulseEquations(problem, free[0]), settings);
  const curve = new PulseCurve(start, {
    stability,
    near,
    tolerance: Math.max(tolerance, 1e-13),
    maxIterations,
    width: range[1] - range[0],
  });
  const first = { x: start.state, context: start.discrete.grid };
  const identity = ['pulse', problem, free, stability, tolerance];
  const updates = iterateSync(
    followBranch(curve, first, { ...STEPS, ...settings, range, identity }),
  );
  const absorptions: Absorptions[] = [];
  const fronts = new Map<number, PulsePoint>();
  try {
    for (let next = updates.next(); ; next = updates.next()) {
      if (next.done) return completed(next.value, absorptions);
      const { kind, direction, point } = next.value;
      if (kind === 'point') {
        // The points of a checkpoint were analysed in another run.
        curve.remember(point);
        // Both sides leave from the first point.
        if (fronts.size === 0) fronts.set(1, point).set(-1, point);
        const found = absorptionsBetween(curve, [fronts.get(direction) ?? point, point]);
        absorptions.push(found);
        fronts.set(direction, point);
        for (const special of found.special) yield { kind: 'special', direction, point: special };
      }
      yield next.value;
    }
  } finally {
    updates.return(undefined as never);
  }
}

/** Follows a pulse and its eigenvalues through a parameter. */
export function continuePulse(problem: PulseProblem, options: ContinuePulseOptions): PulseBranch {
  return runSync(pulses('continuePulse', problem, options));
}

/** As `continuePulse`, but gives each point as it is found. */
export function iteratePulse(
  problem: PulseProblem,
  options: ContinuePulseOptions,
): BranchIterator<PulsePoint, PulseSpecialPoint> {
  return pulses('iteratePulse', problem, options);
}
