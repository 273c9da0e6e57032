// Drives an external program: started for each call with state files, or kept alive on its streams.
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { accessing } from '../../core/files.js';
import { type Child, Children, type Launch } from './children.js';
import { SimulatorError } from './error.js';
import { fromBytes, parseNumbers, toBytes } from './formats.js';

export interface ProgramSettings extends Launch {
  protocol: 'files' | 'stream';
  format: 'text' | 'binary';
  horizon: number;
  inputFile?: string;
  outputFile?: string;
}

/** One call under way. */
export interface Call {
  result: Promise<unknown>;
  stderr(): string;
}

/** Replaces `{name}` within each argument, and leaves other braces alone. */
const substitute = (command: string[], values: Record<string, string | number>) =>
  command.map((word) =>
    word.replace(/\{([^{}]+)\}/g, (whole, name: string) =>
      Object.hasOwn(values, name) ? String(values[name]) : whole,
    ),
  );

/** Collects one reply: a line, or a 32-bit count and that many doubles. */
function readReply(child: Child, isText: boolean, size: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  return new Promise((resolve, reject) => {
    const refuse = (problem: string) =>
      reject(new SimulatorError('SIMULATOR_OUTPUT', problem, child.stderr));
    const receive = (chunk: Buffer) => {
      chunks.push(chunk);
      length += chunk.length;
      if (length > 100 * size + 2 ** 16) return refuse(`wrote far more than ${size} numbers`);
      if (!isText && length >= 4) {
        const count = new Int32Array(new Uint8Array(Buffer.concat(chunks, 4)).buffer)[0];
        if (count !== size) return refuse(`returned ${count} numbers for a state of ${size}`);
      }
      if (isText ? !chunk.includes('\n') : length < 4 + 8 * size) return;
      child.process.stdout.off('data', receive).pause();
      resolve(Buffer.concat(chunks).subarray(isText ? 0 : 4));
    };
    child.process.stdout.on('data', receive).resume();
  });
}

export class Program {
  readonly #settings: ProgramSettings;
  readonly #folder = accessing('write in', tmpdir(), () =>
    mkdtempSync(join(tmpdir(), 'resolvent-')),
  );
  readonly #children = new Children(this.#folder);
  readonly #idle: Child[] = [];

  constructor(settings: ProgramSettings) {
    this.#settings = settings;
  }

  call(state: Float64Array, parameters: Record<string, number>): Call {
    return this.#settings.protocol === 'files'
      ? this.#callWithFiles(state, parameters)
      : this.#callOnStreams(state, Object.values(parameters));
  }

  #callWithFiles(state: Float64Array, parameters: Record<string, number>): Call {
    const { command, format, horizon, inputFile, outputFile, env } = this.#settings;
    const folder = mkdtempSync(join(this.#folder, 'call-'));
    const input = join(folder, inputFile ?? 'input');
    const output = join(folder, outputFile ?? 'output');
    const contents = format === 'text' ? `${state.join('\n')}\n` : toBytes(state);
    accessing('write', input, () => writeFileSync(input, contents));
    const hasFixedNames = inputFile !== undefined || outputFile !== undefined;
    const namesFiles = hasFixedNames || command.some((word) => /\{(in|out)put\}/.test(word));
    const [program, ...args] = substitute(namesFiles ? command : [...command, input, output], {
      horizon,
      ...parameters,
      input,
      output,
    });
    const { cwd = '.' } = this.#settings;
    const child = this.#children.start({
      command: [program.includes('/') ? resolve(cwd, program) : program, ...args],
      cwd: hasFixedNames ? folder : cwd,
      env,
    });
    child.process.stdin.end();
    child.process.stdout.resume();
    const result = child.ended.then((failure) => {
      if (failure) throw failure;
      if (!existsSync(output)) {
        throw new SimulatorError('SIMULATOR_OUTPUT', 'wrote no output file', child.stderr);
      }
      const bytes = accessing('read', output, () => readFileSync(output));
      rmSync(folder, { recursive: true, force: true });
      return format === 'text'
        ? parseNumbers(bytes.toString(), state.length, child.stderr)
        : fromBytes(bytes, child.stderr);
    });
    return { result, stderr: () => child.stderr };
  }

  #callOnStreams(state: Float64Array, parameters: number[]): Call {
    const { command, format, horizon } = this.#settings;
    const child =
      this.#idle.pop() ??
      this.#children.start({ ...this.#settings, command: substitute(command, { horizon }) });
    const { stdin } = child.process;
    const counts = [state.length, parameters.length];
    if (format === 'text')
      stdin.write(`${[...counts, ...parameters, state.join(' ')].join(' ')}\n`);
    else {
      const parts = [Int32Array.from(counts), Float64Array.from(parameters), state];
      stdin.write(Buffer.concat(parts.map(toBytes)));
    }
    const result = child.before(readReply(child, format === 'text', state.length)).then((reply) => {
      this.#idle.push(child);
      return format === 'text'
        ? parseNumbers(reply.toString(), state.length, child.stderr)
        : fromBytes(reply, child.stderr);
    });
    return { result, stderr: () => child.stderr };
  }

  /** Idle programs get a moment to end by themselves when their input closes. */
  async close(): Promise<void> {
    for (const { process } of this.#idle) {
      process.stdin.end();
      process.stdout.resume();
    }
    const ended = Promise.all(this.#idle.map((child) => child.ended));
    await Promise.race([ended, delay(300, undefined, { ref: false })]);
    await this.#children.close();
    rmSync(this.#folder, { recursive: true, force: true, maxRetries: 3 });
  }
}
