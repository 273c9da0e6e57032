// The only door to the addon. It loads at first use, so that importing the package stays quick.
import { existsSync } from 'node:fs';
import { constants } from 'node:os';
import { resolve } from 'node:path';
import type { Code } from '../core/codes.js';
import { ResolventError } from '../core/errors.js';
import { initialAddressSpace, requireAddressSpace } from '../core/limits/address-space.js';
import { systemFile } from '../core/limits/limit.js';
import { packageFile } from '../core/package-files.js';
import { defaultThreads } from './default-threads.js';
import type { Kernels } from './kernels.js';

/** The libraries, and the buffer that OpenBLAS maps as it loads and would retry without end. */
const LOADING_BYTES = (48 + 128) * 2 ** 20;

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

/**
 * With RTLD_DEEPBIND the addon and its libraries find each other's symbols before those of the rest
 * of the process. That keeps another BLAS out, and lets src-native/host/libc_overrides.cpp keep
 * them off the host's signals. Sanitizers forbid it.
 */
function open(path: string): Kernels {
  const { RTLD_LAZY, RTLD_DEEPBIND = 0 } = constants.dlopen;
  const isSanitized = /\blib(clang_rt\.)?[almt]san\b/.test(process.env.LD_PRELOAD ?? '');
  const module = { exports: {} };
  process.dlopen(module, path, RTLD_LAZY | (isSanitized ? 0 : RTLD_DEEPBIND));
  return guard(module.exports) as Kernels;
}

const isLoadedByAnotherThread = (paths: string[]) =>
  paths.some((path) => systemFile('/proc/self/maps').includes(path));

function load(): NonNullable<typeof loaded> {
  const candidates = process.env.RESOLVENT_ADDON
    ? [resolve(process.env.RESOLVENT_ADDON)]
    : ['build/Release', `prebuilds/${process.platform}-${process.arch}`].map((folder) =>
        packageFile(`${folder}/resolvent.node`, 'ADDON_NOT_LOADED'),
      );
  const threads = defaultThreads().amount;
  if (initialAddressSpace() < Infinity && !isLoadedByAnotherThread(candidates))
    requireAddressSpace(LOADING_BYTES, 'Loading the numerical libraries');
  const failures: string[] = [];
  for (const path of candidates) {
    try {
      if (!existsSync(path)) throw new Error('not there');
      const kernels = open(path);
      if (kernels.threadBudget() === 0) kernels.setThreadBudget(threads);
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
