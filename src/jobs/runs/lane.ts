// One process of a sweep, seen from its parent. Sweeps use processes, since ARPACK runs on one
// thread of a process at a time, and a point that crashes must not take the others with it.
import { type ChildProcess, fork } from 'node:child_process';
import { packageFile } from '../../core/package-files.js';
import type { Progress } from '../../core/types.js';
import type { Order, Report, Setup } from './serve.js';

/** Solvers read their input first, so a check that runs this long has found no mistake. */
const CHECK_MS = 1000;

export class Lane {
  readonly #setup: Setup;
  readonly #threads: number;
  #child: ChildProcess | undefined;

  constructor(setup: Setup, threads: number) {
    this.#setup = setup;
    this.#threads = threads;
    this.#start();
  }

  /** Resolves to nothing but `crash` if the process ended first. The next order starts another. */
  order(order: Order, onProgress?: (progress: Progress) => void) {
    const child = this.#child ?? this.#start();
    return new Promise<Report & { crash?: string }>((resolve) => {
      let timer: NodeJS.Timeout | undefined;
      const finish = (report: Report & { crash?: string }) => {
        clearTimeout(timer);
        child.off('message', onMessage).off('exit', onExit).off('error', onError);
        resolve(report);
      };
      const onMessage = (report: Report) => {
        if (report.progress) onProgress?.(report.progress);
        else if (report.started) timer = setTimeout(() => (this.close(), finish({})), CHECK_MS);
        else finish(report);
      };
      const onExit = (status: number | null, signal: string | null) =>
        finish({ crash: signal ?? `exit status ${status}` });
      const onError = ({ message }: Error) => (this.close(), finish({ crash: message }));
      child.on('message', onMessage).on('exit', onExit).on('error', onError);
      child.send(order, () => {});
    });
  }

  /** With `gently`, the process first ends its task and any simulator. */
  close(gently = false): void {
    if (gently && this.#child?.connected) this.#child.disconnect();
    else this.#child?.kill();
    this.#child = undefined;
  }

  #start(): ChildProcess {
    // This code is bundled into dist/. What a user's module prints must not mix with the results.
    const child = fork(packageFile('dist/worker.js', 'WORKER_FAILED'), {
      cwd: this.#setup.folder,
      env: {
        ...process.env,
        RESOLVENT_THREADS: String(this.#threads),
        OPENBLAS_NUM_THREADS: String(this.#threads),
      },
      serialization: 'advanced',
      stdio: ['ignore', 2, 2, 'ipc'],
    });
    const forget = () => void (this.#child === child && (this.#child = undefined));
    child.on('exit', forget).on('error', forget);
    child.send(this.#setup, () => {});
    return (this.#child = child);
  }
}
