// What `ulimit -v` and `ulimit -d` leave. Schedulers such as SGE limit a job's memory this way.
import { ResolventError } from '../errors.js';
import { systemFile } from './limit.js';

const MB = 2 ** 20;

/** The address space of a thread that computes: BLAS's buffer, a stack and the allocator's arena. */
export const THREAD_BYTES = (128 + 16 + 64) * MB;

/** The bytes that the process may still map. Infinite if there is no limit. */
export function freeAddressSpace(): number {
  const limits = systemFile('/proc/self/limits');
  const free = (resource: string, usage: string) => {
    const limit = new RegExp(`^Max ${resource} +(\\d+)`, 'm').exec(limits);
    if (!limit) return Infinity;
    const used = new RegExp(`^${usage}:\\s+(\\d+)`, 'm').exec(systemFile('/proc/self/status'));
    return Math.max(0, Number(limit[1]) - 1024 * Number(used?.[1] ?? 0));
  };
  return Math.min(free('address space', 'VmSize'), free('data size', 'VmData'));
}

/** V8 aborts the process if its heap cannot grow, so this much is always left to it. */
const HEAP_BYTES = 64 * MB;

/** V8 collects its garbage before it gives up on an allocation. This one is past the limit. */
function collectGarbage(): void {
  try {
    new ArrayBuffer(2 * initialAddressSpace() + 2 ** 32);
  } catch {
    // That is the expected end.
  }
}

/** Refuses what does not fit beside all that the process holds now. */
export function requireAddressSpace(bytes: number, what: string): void {
  const fits = () => bytes + HEAP_BYTES <= freeAddressSpace();
  if (initialAddressSpace() === Infinity || fits()) return;
  collectGarbage();
  if (fits()) return;
  const left = Math.max(0, freeAddressSpace() - HEAP_BYTES);
  throw new ResolventError(
    'TOO_LARGE',
    `${what} needs ${Math.ceil(bytes / MB)} MB of address space, but the limit of ulimit -v or -d leaves ${Math.floor(left / MB)} MB.`,
  );
}

let atStart: number | undefined;

/** What was free when this was first asked, which is before the addon loads. */
export const initialAddressSpace = (): number => (atStart ??= freeAddressSpace());
