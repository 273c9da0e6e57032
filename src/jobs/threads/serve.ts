// The life of one thread of the pool.
import type { MessagePort } from 'node:worker_threads';
import { ResolventError } from '../../core/errors.js';
import type { Progress } from '../../core/types.js';
import { invoke } from '../invoke.js';
import { loadArguments } from '../modules.js';
import { solverNamed } from '../registry.js';
import type { FromThread, Request, ToThread } from './messages.js';
import { type Parcel, errorData, pack, unpack } from './transfer.js';

/** Reports within one stage are thinned to this interval, so as not to flood the event loop. */
const PROGRESS_MS = 20;

const jsonOf = (closure: object): unknown =>
  'toJSON' in closure && typeof closure.toJSON === 'function' ? closure.toJSON() : undefined;

/** A function that is not data arrives as its JSON form if it has one, and the result says so. */
function packResult(result: unknown): Parcel {
  const lost: string[] = [];
  const parcel = pack(result, 'result', (closure, path) => {
    lost.push(path);
    return jsonOf(closure);
  });
  if (lost.length === 0) return parcel;
  const message = `${lost[0]}${lost.length > 1 ? ` and ${lost.length - 1} more` : ''} cannot leave the thread as a function. Call the synchronous solver to evaluate it.`;
  const { warnings } = Object(parcel.value);
  if (!Array.isArray(warnings)) throw new ResolventError('NOT_TRANSFERABLE', message);
  warnings.push({ code: 'NOT_TRANSFERABLE', message });
  return parcel;
}

function progressReporter({ cancelled, wantsProgress }: Request, port: MessagePort) {
  let [stage, time] = ['', 0];
  return (progress: Progress) => {
    if (Atomics.load(cancelled, 0)) throw new ResolventError('ABORTED', 'The call was cancelled.');
    if (!wantsProgress) return;
    const isLast = progress.total !== undefined && progress.done === progress.total;
    if (!isLast && progress.stage === stage && performance.now() - time < PROGRESS_MS) return;
    [stage, time] = [progress.stage, performance.now()];
    port.postMessage({ progress } satisfies FromThread);
  };
}

async function answer(request: Request, port: MessagePort, signal: AbortSignal): Promise<void> {
  try {
    const solver = solverNamed(request.solver);
    if (solver.simulator) port.postMessage({ awaiting: true } satisfies FromThread);
    const args = await loadArguments(solver, unpack(request.args) as unknown[]);
    const onProgress = progressReporter(request, port);
    const result = await invoke(solver, args, { onProgress, signal });
    const { value, buffers } = packResult(result);
    port.postMessage({ result: value } satisfies FromThread, buffers);
  } catch (error) {
    const { value, buffers } = pack(errorData(error), 'error', jsonOf);
    port.postMessage({ error: value } satisfies FromThread, buffers);
  }
}

export function serveThread(port: MessagePort): void {
  let controller: AbortController | undefined;
  port.on('message', (message: ToThread) => {
    if (message === 'cancel') return controller?.abort();
    controller = new AbortController();
    void answer(message, port, controller.signal);
  });
}
