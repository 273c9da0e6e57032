// Node waits for its worker threads as it exits, and a thread inside LAPACK cannot be interrupted.
import { isMainThread } from 'node:worker_threads';
import { native } from '../../native/addon.js';

function exitLast(status: number): void {
  // The program's later listeners would otherwise never run.
  const listeners = process.listeners('exit');
  for (const listener of listeners.slice(listeners.indexOf(exitLast) + 1))
    listener.call(process, status);
  native().exitNow(Number(process.exitCode ?? status));
}

let isListening = false;

/** While this is on, the process ends as soon as its 'exit' listeners have run. */
export function exitWithoutWaiting(isOn: boolean): void {
  if (!isMainThread || isOn === isListening) return;
  isListening = isOn;
  process[isOn ? 'on' : 'off']('exit', exitLast);
}
