// Compiled as ESM and as CommonJS, in a project that has installed the tarball. It is never run.
import { type Matrix, continueEquilibrium, eig, eigh } from 'resolvent';
import * as later from 'resolvent/async';
import { criticalReynolds } from 'resolvent/models';
import { plotSpectrum } from 'resolvent/plot';

export async function use(system: Parameters<typeof continueEquilibrium>[0]): Promise<unknown[]> {
  const vectors: Matrix = (await later.eig([[1]])).vectors;
  // In a variable, a pair has the type number[].
  const options = { free: 'a', range: [0, 1] };
  const region = { re: [0, 1], im: [-1, 1] };
  const subset = { indices: [0, 0] };
  // @ts-expect-error The option is unknown.
  eigh(vectors, { index: 0 });
  return [
    continueEquilibrium(system, options),
    plotSpectrum(eig(vectors, { region }), { region }),
    eigh(vectors, subset),
    criticalReynolds,
  ];
}
