import { totalmem } from 'node:os';
import { ResolventError } from './errors.js';

let limit: number | undefined;

/** The bytes that one problem may take: the least of the machine's, the container's and Slurm's. */
export function memoryLimit(): number {
  const { RESOLVENT_MEMORY_MB, SLURM_MEM_PER_NODE } = process.env;
  return (limit ??=
    Number(RESOLVENT_MEMORY_MB) * 2 ** 20 ||
    Math.min(
      totalmem(),
      process.constrainedMemory() || Infinity,
      Number(SLURM_MEM_PER_NODE) * 2 ** 20 || Infinity,
    ));
}

/** Refuses work that cannot fit, before anything is allocated. */
export function requireMemory(bytes: number, what: string, remedy = ''): void {
  if (bytes < 2 ** 20 || bytes <= memoryLimit()) return;
  const gigabytes = (count: number) => `${Number((count / 2 ** 30).toPrecision(3))} GB`;
  throw new ResolventError(
    'TOO_LARGE',
    `${what} needs about ${gigabytes(bytes)}, but the memory limit is ${gigabytes(memoryLimit())}. ${remedy}`.trim(),
  );
}

/** LAPACK, ARPACK and the sparse indices count in 32 bits. */
export const MAX_INDEX = 2 ** 31 - 1;

export function requireIndexable(count: number, what: string): void {
  if (count <= MAX_INDEX) return;
  throw new ResolventError('TOO_LARGE', `${what} is ${count}, past the limit of ${MAX_INDEX}.`);
}
