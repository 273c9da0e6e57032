// The only door to the addon. It loads at first use, so that importing the package stays quick.
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import type { Code } from '../core/codes.js';
import { ResolventError } from '../core/errors.js';
import { defaultThreads } from './default-threads.js';
import type { Kernels } from './kernels.js';

let loaded: { kernels: Kernels; path: string } | undefined;

/** Wraps each function so that what it throws is a ResolventError. */
function guard(exports: object): object {
  const wrap =
    (kernel: (...args: unknown[]) => unknown) =>
    (...args: unknown[]) => {
      try {
        return kernel(...args);
      } catch (error) {
        const { code = 'NATIVE_FAILURE', message } = error as Error & { code?: Code };
        throw new ResolventError(code, message);
      }
    };
  return Object.fromEntries(
    Object.entries(exports).map(([name, value]) => [
      name,
      typeof value === 'function' ? wrap(value) : guard(value),
    ]),
  );
}

function load(): NonNullable<typeof loaded> {
  // This code is bundled into dist/, one level below the root of the package.
  const inPackage = (folder: string) =>
    fileURLToPath(new URL(`../${folder}/resolvent.node`, import.meta.url));
  const candidates = process.env.RESOLVENT_ADDON
    ? [process.env.RESOLVENT_ADDON]
    : [inPackage('build/Release'), inPackage(`prebuilds/${process.platform}-${process.arch}`)];
  const failures: string[] = [];
  for (const path of candidates) {
    try {
      if (!existsSync(path)) throw new Error('not there');
      const kernels = guard(createRequire(import.meta.url)(path)) as Kernels;
      if (kernels.threadBudget() === 0) kernels.setThreadBudget(defaultThreads().count);
      return { kernels, path };
    } catch (error) {
      failures.push(`  ${path}: ${(error as Error).message}`);
    }
  }
  throw new ResolventError(
    'ADDON_NOT_LOADED',
    `The native addon did not load.\n${failures.join('\n')}\nRun "npm rebuild resolvent" to build it from source; see docs/installation.md.`,
  );
}

export const native = (): Kernels => (loaded ??= load()).kernels;

export const addonPath = (): string => (loaded ??= load()).path;
