// Starts programs, never through a shell, and sees that none outlives the run.
import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { SimulatorError } from './error.js';

/** Reads "+pid" and "-pid". Its input closes however this process dies, even by SIGKILL. */
const WATCHDOG = `
const alive = new Set();
require('node:readline').createInterface({ input: process.stdin })
  .on('line', (line) => alive[line[0] === '+' ? 'add' : 'delete'](Number(line.slice(1))))
  .on('close', () => {
    for (const pid of alive) try { process.kill(process.platform === 'win32' ? pid : -pid, 'SIGKILL'); } catch {}
    require('node:fs').rmSync(process.argv[1], { recursive: true, force: true, maxRetries: 3 });
  });`;

export interface Launch {
  command: string[];
  cwd?: string;
  env?: Record<string, string>;
}

const ignore = () => {};

/** A program in a process group of its own, so that its own children end with it. */
export class Child {
  /** @internal Users' programs compile without Node's own types. */
  readonly process: ChildProcessWithoutNullStreams;
  /** Resolves, once the program is gone, to nothing after success or else to what went wrong. */
  readonly ended: Promise<SimulatorError | undefined>;
  stderr = '';
  #isRunning = true;
  #hasEnded = false;
  #onEnd = ignore;

  constructor({ command: [program, ...args], cwd, env }: Launch) {
    const child = spawn(program, args, { cwd, env: { ...process.env, ...env }, detached: true });
    this.process = child;
    child.stdin.on('error', ignore);
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      this.stderr = (this.stderr + text).slice(-(2 ** 14));
    });
    child.on('exit', () => {
      this.kill();
      this.#isRunning = false;
      // A descendant that left the group could hold the pipes open for ever.
      setTimeout(
        () => [child.stdout, child.stderr].forEach((pipe) => pipe.destroy()),
        2000,
      ).unref();
    });
    this.ended = new Promise((resolve) => {
      child.on('error', (cause: NodeJS.ErrnoException) => {
        const reason = cause.code === 'ENOENT' ? 'no such program or folder' : cause.message;
        const problem = `${JSON.stringify(program)} cannot be started: ${reason}`;
        resolve(new SimulatorError('SIMULATOR_START', problem, '', { cause }));
      });
      child.on('close', (status, signal) => {
        const problem = signal ? `was ended by ${signal}` : `exited with status ${status}`;
        resolve(
          status === 0 ? undefined : new SimulatorError('SIMULATOR_EXIT', problem, this.stderr),
        );
      });
    });
    void this.ended.then(() => {
      this.#hasEnded = true;
      this.#onEnd();
    });
  }

  /** Rejects if the program ends before `reply` comes. Unlike a race, it keeps no old replies. */
  before<T>(reply: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      this.#onEnd = () => {
        const early = new SimulatorError('SIMULATOR_EXIT', 'exited without a reply', this.stderr);
        void this.ended.then((failure) => reject(failure ?? early));
      };
      if (this.#hasEnded) this.#onEnd();
      reply.then(resolve, reject);
    });
  }

  kill(): void {
    const { pid } = this.process;
    if (pid === undefined || !this.#isRunning) return;
    try {
      process.kill(-pid, 'SIGKILL');
    } catch {
      this.process.kill('SIGKILL');
    }
  }
}

/** All the programs of one run. `folder` is removed at the end. */
export class Children {
  readonly #alive = new Set<Child>();
  readonly #watchdog: Child;

  constructor(folder: string) {
    const command = [process.execPath, '-e', WATCHDOG, folder];
    this.#watchdog = new Child({ command, env: { NODE_OPTIONS: '' } });
  }

  start(launch: Launch): Child {
    const child = new Child(launch);
    const { pid } = child.process;
    const tell = (sign: string) => pid && this.#watchdog.process.stdin.write(`${sign}${pid}\n`);
    this.#alive.add(child);
    tell('+');
    void child.ended.then(() => this.#alive.delete(child) && tell('-'));
    return child;
  }

  async close(): Promise<void> {
    for (const child of this.#alive) child.kill();
    await Promise.all(Array.from(this.#alive, (child) => child.ended));
    this.#watchdog.kill();
    await this.#watchdog.ended;
  }
}
