// Node waits for its worker threads as it exits, and a thread inside LAPACK cannot be interrupted.
import { isMainThread } from 'node:worker_threads';
import { native } from '../../native/addon.js';

/** For what follows the 'exit' listeners, such as printing an uncaught error. */
const EXIT_GRACE_MS = 500;

function setDeadline(status: number): void {
  // A later listener may be saving work, and must not be cut short.
  if (process.listeners('exit').at(-1) !== setDeadline) return;
  native().exitAfter(EXIT_GRACE_MS, Number(process.exitCode ?? status));
}

/** While this is on, the process ends soon after its 'exit' listeners have run. */
export function exitWithoutWaiting(isOn: boolean): void {
  if (!isMainThread) return;
  // Each call moves the listener behind those that the program has added since.
  process.off('exit', setDeadline);
  if (isOn) process.on('exit', setDeadline);
}
