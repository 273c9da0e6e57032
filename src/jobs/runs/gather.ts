// Puts the outcomes of tasks together into the result of a job.
import { range } from '../../core/lists.js';
import { version } from '../../core/version.js';
import { toJsonValue } from '../../io/json.js';
import { type Job, optionsOf, pieceCount } from '../files/job.js';
import { pointAt, pointCount } from '../files/sweep.js';
import { withNumbers } from '../files/values.js';
import type { Result } from '../result.js';
import { mergePieces } from '../split/index.js';
import type { Failure, Outcomes } from './store.js';

/** The seed that every solver uses unless it is given one. */
const DEFAULT_SEED = 1;

export interface Place {
  index: number;
  parameters: Result;
}

export interface Gathered {
  /** The points that have a result, in the order of the grid. */
  points: (Place & { result: Result })[];
  failed: (Place & { error: Failure })[];
  /** `pieces` lists those that a split point lacks. */
  missing: (Place & { pieces?: number[] })[];
  meta: Result;
}

export function parametersAt({ axes }: Job, point: number): Result {
  const values = pointAt(axes, point);
  return Object.fromEntries(
    axes.map(({ name, path }, j) => [name, toJsonValue(withNumbers(values[j], path))]),
  );
}

/** `versions` are the releases that made the results, which differ if a run outlived an upgrade. */
function metaOf(job: Job, versions: Set<string>): Result {
  const [first = version, ...others] = versions;
  return {
    version: first,
    otherVersions: others.length > 0 ? others : undefined,
    solver: job.solver,
    options: toJsonValue(optionsOf(job)),
    seed: job.options.seed ?? DEFAULT_SEED,
    split: job.split,
  };
}

/** `reduce` may drop what the caller has no use for, so that a long sweep fits in memory. */
export function gather(
  job: Job,
  outcomes: Outcomes,
  reduce = (result: Result) => result,
): Gathered {
  const gathered: Omit<Gathered, 'meta'> = { points: [], failed: [], missing: [] };
  const versions = new Set<string>();
  const [pieces, options] = [pieceCount(job), optionsOf(job)];
  for (const index of range(pointCount(job.axes))) {
    const place = { index, parameters: parametersAt(job, index) };
    const found = range(pieces).map((piece) => outcomes.read(index * pieces + piece));
    const results = found.flatMap((entry) => (entry && 'result' in entry ? [entry.result] : []));
    const failure = found.find((entry) => entry && 'error' in entry);
    if (failure && 'error' in failure) gathered.failed.push({ ...place, error: failure.error });
    else if (results.length < pieces)
      gathered.missing.push({
        ...place,
        pieces: job.split && range(pieces).filter((piece) => !found[piece]),
      });
    else {
      const whole = job.split ? mergePieces(job.solver, results, options, job.split) : results[0];
      gathered.points.push({ ...place, result: reduce(whole) });
      for (const entry of found) versions.add(entry?.version ?? version);
    }
  }
  return { ...gathered, meta: metaOf(job, versions) };
}
