// Anderson acceleration of the slow model's step, which with an empty basis is one time step.
import { axpy } from '../../core/arrays.js';
import { Matrix } from '../../core/matrix.js';
import { asColumn } from '../../linalg/columns.js';
import { leastSquares } from '../../linalg/dense/orthogonal.js';
import { distance, mix } from '../differences.js';
import type { Search } from './search.js';

/** It gives up after this many steps without a new least residual. */
const PATIENCE = 12;

export async function accelerate(search: Search): Promise<void> {
  const { model } = search;
  const depth = Math.min(10, model.maxBasisSize, search.current.x.length);
  // Changes of the plain step, of unit length, and the changes of its end point that go with them.
  const history: { change: Matrix; shift: Matrix }[] = [];
  let plain = model.solve(search.current.residual);
  for (let idle = 0; !search.isOver;) {
    const { current, best } = search;
    const step = plain.slice();
    if (history.length > 0) {
      const changes = Matrix.joinColumns(history.map(({ change }) => change));
      const weights = leastSquares(changes, asColumn(plain), { tolerance: 1e-7 }).x.data;
      history.forEach(({ shift }, j) => axpy(-weights[j], shift.data, step));
    }
    const next = await search.attempt(step);
    idle = next && next.norm < 0.99 * best.norm ? 0 : idle + 1;
    if (!next || idle > (model.border ? 3 : PATIENCE) || next.norm > 100 * best.norm) return;
    const following = model.solve(next.residual);
    const size = distance(following, plain);
    if (size === 0) return;
    const change = mix(1 / size, following, -1 / size, plain);
    const shift = mix(1, change, 1 / size, mix(1, next.x, -1, current.x));
    if (history.push({ change: asColumn(change), shift: asColumn(shift) }) > depth) history.shift();
    plain = following;
    search.moveTo(next);
  }
}
