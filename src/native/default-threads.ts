import { availableParallelism } from 'node:os';
import { invalidArgument } from '../core/errors.js';
import { THREAD_BYTES, initialAddressSpace } from '../core/limits/address-space.js';
import { cgroupCpus } from '../core/limits/cgroups.js';
import { type Limit, tightest } from '../core/limits/limit.js';
import { countVariable, schedulerCpus } from '../core/limits/schedulers.js';

export const MAX_THREADS = 1024;

/** Threads may take this part of a limited address space; the rest is for the problem. */
const THREADS_SHARE = 0.5;

/** The thread budget that the environment allows, and what sets it. */
export function defaultThreads(): Limit {
  const chosen = countVariable('RESOLVENT_THREADS');
  if (chosen.amount >= 1) return { ...chosen, amount: Math.min(chosen.amount, MAX_THREADS) };
  const text = process.env.RESOLVENT_THREADS?.trim();
  if (text && chosen.amount !== 0) throw invalidArgument(chosen.source, 'a count, such as 4', text);
  const affordable = Math.floor((THREADS_SHARE * initialAddressSpace()) / THREAD_BYTES);
  return tightest([
    ...schedulerCpus(),
    { amount: availableParallelism(), source: 'CPU affinity' },
    { amount: cgroupCpus(), source: 'container quota' },
    countVariable('OPENBLAS_NUM_THREADS'),
    countVariable('OMP_NUM_THREADS'),
    { amount: Math.max(1, affordable), source: 'address-space limit' },
  ]);
}
