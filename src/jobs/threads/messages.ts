// What the pool and its threads say to each other.
import type { Progress } from '../../core/types.js';

export interface Request {
  solver: string;
  /** The packed inputs, and then the options. */
  args: unknown[];
  wantsProgress: boolean;
  /** Its one entry turns 1 on cancellation. A busy thread can read it, but not its messages. */
  cancelled: Int32Array;
}

export type ToThread = Request | 'cancel';

export type FromThread =
  | { progress: Progress }
  /** The thread runs a simulator, so it must be left to clean up after a cancellation. */
  | { awaiting: true }
  | { result: unknown }
  | { error: unknown };
