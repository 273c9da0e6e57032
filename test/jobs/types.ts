// Compiled by types.slow.js against the source. It is never run.
import * as promised from '../../src/async.js';
import { type Complex, type Matrix, continueEquilibrium, eig, hill } from '../../src/index.js';
import { plot, plotBands, plotBranch, plotFunctions, plotSpectrum } from '../../src/plot.js';

const expect = <T>(value: T) => value;
const [A, signal] = [[[1]], AbortSignal.abort()];
const region = { center: 0, radius: 1 };
const periodic = { period: 1, equations: ["u'' + V*u = lambda*u"] };

expect<Matrix>((await promised.eig(A)).vectors);
expect<Complex[]>((await promised.eig(A, { signal, vectors: false })).values);
expect<Matrix>(await promised.solve(A, A, { signal }));
expect<Float64Array>(await promised.singularValues(A, { signal }));
await promised.gapThreshold({ signal });
await promised.nonlinearEig('./problem.mjs', { region, onProgress: ({ stage }) => stage.length });
await promised.nonlinearEig({ module: './problem.mjs', parameters: { a: 1 } }, { region });
await promised.nonlinearEig({ terms: [{ matrix: A, f: { module: './f.mjs' } }] }, { region });
await promised.hill({ ...periodic, parameters: { V: { values: [0, 1], period: 1 } } });
await promised.recursiveProjection({ module: './step.mjs', horizon: 1 }, { start: [0], signal });
// @ts-expect-error There are no vectors.
expect((await promised.eig(A, { vectors: false })).vectors);
// @ts-expect-error The option is unknown.
await promised.eig(A, { vector: false });
// @ts-expect-error The option is unknown.
await promised.eigs(A, { k: 1, signal, shift: 0 });
// @ts-expect-error The field is unknown.
await promised.hill({ ...periodic, parameter: {} });
// @ts-expect-error The region is missing.
await promised.operatorEig(periodic);
// @ts-expect-error The second matrix is missing.
await promised.qz(A, { signal });

const branch = continueEquilibrium(
  { equations: ["x' = a - x"], parameters: { a: 0 } },
  { start: [0], free: 'a', range: [0, 1] },
);
plotBranch([branch], { y: ({ state }) => state[0] });
plotSpectrum(eig(A), { region });
plotBands(hill(periodic), { k: 2 });
plotFunctions(hill(periodic));
plot(branch, { y: ({ parameters }) => parameters.a, kind: 'branch' });
plot(eig(A), { region, title: 'A' });
// @ts-expect-error Bands have no levels.
plot(hill(periodic), { kind: 'bands', levels: [1] });
// @ts-expect-error The option is unknown.
plot(eig(A), { titel: 'A' });
