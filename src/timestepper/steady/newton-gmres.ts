// Inexact Newton, with the forcing terms of Eisenstat and Walker. The slow model preconditions it,
// and keeps its steps on the constraint of a continuation.
import { asColumn } from '../../linalg/columns.js';
import { awaitedGmres } from '../awaited.js';
import type { AsyncOperator } from '../subspace.js';
import type { Search } from './search.js';

export async function newtonGmres(search: Search): Promise<void> {
  const { equation, model } = search;
  for (let forcing = 0.02; !search.isOver;) {
    const { current } = search;
    const { apply, error } = await search.linearize();
    if (search.isOver) return;
    if (search.iterations === 0 && !model.border) await model.space.renew(apply);
    const operator: AsyncOperator = async (v) =>
      asColumn(await search.linearResidual(model.solve(v.data), apply));
    const needed = (0.3 * equation.tolerance(current)) / current.norm;
    const tolerance = Math.min(0.1, Math.max(forcing, needed, 100 * error));
    const settings = {
      tolerance,
      basisSize: model.maxBasisSize,
      maxIterations: 3 * model.maxBasisSize,
    };
    const { x } = await awaitedGmres(asColumn(current.residual.map((r) => -r)), settings, operator);
    const next = await search.descend(model.solve(x.data));
    if (!next) return;
    forcing = Math.min(0.02, 0.9 * (next.norm / current.norm) ** 2);
    search.moveTo(next);
  }
}
