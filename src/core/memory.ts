import { totalmem } from 'node:os';
import { ResolventError, invalidArgument } from './errors.js';
import { THREAD_BYTES, initialAddressSpace, requireAddressSpace } from './limits/address-space.js';
import { cgroupMemory } from './limits/cgroups.js';
import { type Limit, tightest } from './limits/limit.js';
import { parseBytes, schedulerMemory } from './limits/schedulers.js';

/** Work below this size is never refused. */
const SMALL_BYTES = 2 ** 20;

function findLimit(): Limit {
  const source = 'RESOLVENT_MEMORY_MB';
  const text = process.env[source]?.trim() || '0';
  const chosen = text === 'Infinity' ? Infinity : parseBytes(text, 'm');
  if (Number.isNaN(chosen)) throw invalidArgument(source, 'a size, such as 2048 or 2G', text);
  if (chosen > 0) return { amount: chosen, source };
  return tightest([
    ...schedulerMemory(),
    { amount: totalmem(), source: 'physical memory' },
    { amount: cgroupMemory(), source: 'container limit' },
    {
      amount: Math.max(SMALL_BYTES, initialAddressSpace() - THREAD_BYTES),
      source: 'address-space limit',
    },
  ]);
}

let limit: Limit | undefined;

/** The bytes that one problem may take. */
export const memoryLimit = (): number => (limit ??= findLimit()).amount;

export const memorySource = (): string => (limit ??= findLimit()).source;

const gigabytes = (bytes: number): string => `${Number((bytes / 2 ** 30).toPrecision(3))} GB`;

/** Refuses work that cannot fit, before anything is allocated. */
export function requireMemory(bytes: number, what: string, remedy = ''): void {
  if (bytes < SMALL_BYTES) return;
  if (bytes <= memoryLimit()) return requireAddressSpace(bytes, what);
  throw new ResolventError(
    'TOO_LARGE',
    `${what} needs about ${gigabytes(bytes)}, but the memory limit is ${gigabytes(memoryLimit())} (${memorySource()}). ${remedy}`.trim(),
  );
}

/** LAPACK, ARPACK and the sparse indices count in 32 bits. */
export const MAX_INDEX = 2 ** 31 - 1;

export function requireIndexable(count: number, what: string): void {
  if (count <= MAX_INDEX) return;
  throw new ResolventError('TOO_LARGE', `${what} is ${count}, past the limit of ${MAX_INDEX}.`);
}
