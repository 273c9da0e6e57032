import { memoryLimit, memorySource } from '../core/memory.js';
import { integerFrom } from '../core/options.js';
import { version } from '../core/version.js';
import { addonPath, native } from './addon.js';
import { MAX_THREADS, defaultThreads } from './default-threads.js';

export interface LibraryInfo {
  version: string;
  node: string;
  addon: string;
  threads: number;
  /** What decided the number of threads. */
  threadSource: string;
  /** In bytes. */
  memoryLimit: number;
  /** What decided the memory limit. */
  memorySource: string;
  blasKernel: string;
  libraries: Record<'blas' | 'lapack' | 'arpack' | 'umfpack' | 'cholmod' | 'fftw', string>;
}

/** The threads that BLAS and the library's own loops share, across all worker threads. */
export const getThreads = (): number => native().threadBudget();

export function setThreads(count: number): void {
  native().setThreadBudget(integerFrom(1, MAX_THREADS)(count, 'The thread count'));
}

/** The thread budget, the native libraries and the BLAS kernel in use. */
export function info(): LibraryInfo {
  const { libraryVersion } = native();
  const byDefault = defaultThreads();
  return {
    version,
    node: process.version,
    addon: addonPath(),
    threads: getThreads(),
    threadSource: getThreads() === byDefault.amount ? byDefault.source : 'setThreads',
    memoryLimit: memoryLimit(),
    memorySource: memorySource(),
    blasKernel: libraryVersion('kernel') || 'unknown',
    libraries: {
      blas: libraryVersion('blas') || 'not OpenBLAS',
      lapack: libraryVersion('lapack'),
      // ARPACK has no call that returns its version.
      arpack: 'ARPACK-ng',
      umfpack: libraryVersion('umfpack'),
      cholmod: libraryVersion('cholmod'),
      fftw: libraryVersion('fftw'),
    },
  };
}
