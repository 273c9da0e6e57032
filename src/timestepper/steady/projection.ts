// Shroff and Keller's Recursive Projection Method, as used by Koronaki, Boudouvis and Kevrekidis,
// "Enabling stability analysis of tubular reactor models using PDE/PDAE integrators".
import { mix } from '../differences.js';
import type { Iterate } from './equation.js';
import type { Search } from './search.js';

/** The basis is revised when a step leaves more than this share of the residual. */
const SLOW_CONTRACTION = 0.5;
/** It then grows until the linear model leaves no more than this share. */
const FORCING = 0.02;

/** Shrinks the basis, renews its images, grows it, and takes a damped step. */
async function revisedStep(search: Search, forcing: number): Promise<Iterate | undefined> {
  const { model, current } = search;
  const { apply } = await search.linearize();
  if (search.isOver) return undefined;
  if (search.iterations > 0) model.shrink();
  await model.space.renew(apply);
  const { step } = await model.solveGrowing(
    current.residual,
    0,
    apply,
    () => forcing * current.norm,
  );
  return search.descend(step);
}

export async function projectRecursively(search: Search): Promise<void> {
  const { model, equation } = search;
  // A basis that comes with a border comes with images from the last point of the branch.
  for (let isSlow = !model.border; !search.isOver;) {
    const { current } = search;
    let next = isSlow ? undefined : await search.attempt(model.solve(current.residual));
    const isRevised = !next || !(next.norm < current.norm);
    if (isRevised) next = await revisedStep(search, FORCING);
    if (!next && !search.isOver && !model.border) next = await revisedStep(search, 1e-5);
    if (!next) return;
    if (next.norm > 100 * equation.noiseFloor(next)) {
      model.learn(mix(1, next.x, -1, current.x), mix(1, next.image, -1, current.image));
    }
    isSlow = next.norm > (isRevised ? 0.9 : SLOW_CONTRACTION) * current.norm;
    search.moveTo(next);
  }
}
