// Runs as a thread of resolvent/async, or as a process of a sweep.
import { parentPort } from 'node:worker_threads';

if (parentPort) (await import('./jobs/threads/serve.js')).serveThread(parentPort);
else (await import('./jobs/runs/serve.js')).serveProcess();
