// Runs a method, with the safeguards that all of them share.
import { oneOf } from '../../core/options.js';
import type { CommonOptions } from '../../core/types.js';
import { accelerate } from './anderson.js';
import type { Iterate, SteadyEquation } from './equation.js';
import { newtonGmres } from './newton-gmres.js';
import { projectRecursively } from './projection.js';
import { Search } from './search.js';
import type { SlowModel } from './slow-model.js';

const METHODS = { rpm: projectRecursively, anderson: accelerate, 'newton-gmres': newtonGmres };
/** Recursive Projection, Anderson acceleration, or inexact Newton. */
export type SteadyStateMethod = 'rpm' | 'anderson' | 'newton-gmres';
export const steadyStateMethod = oneOf<SteadyStateMethod>('rpm', 'anderson', 'newton-gmres');

/** Whether the residual is small enough, or has stopped falling within reach of the noise. */
export async function converge(search: Search, method: SteadyStateMethod): Promise<boolean> {
  await METHODS[method](search);
  if (method === 'anderson' && !search.isOver) {
    search.current = search.best;
    await projectRecursively(search);
  }
  const { equation, best } = search;
  const hasStalled = !search.isSpent && best.norm <= 20 * equation.noiseFloor(best);
  if (search.isSolved) return true;
  if (!hasStalled && !equation.isSolved(best)) return false;
  search.current = best;
  return true;
}

/** Where the residual has a local minimum that is not zero, the simulation itself leads out of it. */
async function convergeFromAfar(search: Search, method: SteadyStateMethod): Promise<boolean> {
  for (let steps = 10; !(await converge(search, method)); steps *= 2) {
    for (let step = 0; step < steps && !search.isSolved; step++) {
      const next = search.isSpent ? undefined : await search.equation.attempt(search.current.image);
      if (!next || next.norm > 1e8 * search.best.norm) return false;
      search.moveTo(next);
    }
    search.model.space.dimension = 0;
    search.best = search.current;
  }
  return true;
}

/** The calls after which the search for one state gives up, unless `maxIterations` says otherwise. */
export const MAX_CALLS = 5000;

/** Searches from a guess that may be far off. If it fails, `at` has the least residual seen. */
export async function findSteadyState(
  { equation, first }: { equation: SteadyEquation; first: Iterate },
  model: SlowModel,
  {
    method = 'rpm',
    maxIterations = MAX_CALLS,
    onProgress,
  }: CommonOptions & { method?: SteadyStateMethod },
): Promise<{ isFound: boolean; at: Iterate; iterations: number }> {
  const search = new Search(equation, model, first, {
    maxCalls: maxIterations,
    maxHalvings: 6,
    maxRenewals: Infinity,
    onIterate: () => onProgress?.({ stage: 'steady state', done: equation.flow.calls }),
  });
  const isFound = await convergeFromAfar(search, method);
  return { isFound, at: isFound ? search.current : search.closest, iterations: search.iterations };
}
