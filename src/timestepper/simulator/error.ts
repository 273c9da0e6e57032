import type { Code } from '../../core/codes.js';
import { ResolventError } from '../../core/errors.js';

/** The user's simulator exited, hung, threw, or returned something that is not a state. */
export class SimulatorError extends ResolventError {
  /** The end of the program's standard error output. */
  readonly stderr: string;
  /** The last state that the simulator advanced without trouble, or else the start. */
  lastGoodState: Float64Array | undefined;
  /** The parameters of the call that failed. */
  parameters: Record<string, number> | undefined;
  /** In a continuation, the points and special points found so far. */
  partial: unknown;

  constructor(code: Code, problem: string, stderr = '', options?: ErrorOptions) {
    const output =
      stderr.trim() && ` Its standard error output ends:\n${stderr.trim().slice(-2000)}`;
    super(code, `The simulator ${problem}.${output}`, options);
    this.name = 'SimulatorError';
    this.stderr = stderr;
  }
}
