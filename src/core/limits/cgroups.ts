// The limits of control groups, in either version. Those of every ancestor bind a process too.
import { posix } from 'node:path';
import { systemFile } from './limit.js';

type Read = (path: string) => string;

const unescaped = (path: string) =>
  path.replace(/\\([0-7]{3})/g, (_, code: string) => String.fromCharCode(parseInt(code, 8)));

/** The folders of the process's group, and of its visible ancestors, for one controller. */
function groupFolders(controller: string, read: Read): string[] {
  // Version 2 has one hierarchy, whose list of controllers is empty.
  const groups = [...read('/proc/self/cgroup').matchAll(/^\d+:([^:]*):(.*)$/gm)];
  const mounts = read('/proc/self/mountinfo').matchAll(
    /^(?:\S+ ){3}(\S+) (\S+) .* - (cgroup2?) \S+ (\S+)$/gm,
  );
  return [...mounts].flatMap(([, root, mountPoint, type, options]) => {
    const wanted = type === 'cgroup2' ? '' : controller;
    if (wanted && !options.split(',').includes(wanted)) return [];
    const group = groups.find(([, controllers]) => controllers.split(',').includes(wanted));
    // A container may have only its own part of the tree mounted.
    const steps = posix.relative(unescaped(root), group?.[2] ?? '/').split('/');
    const below = steps[0] === '..' ? [] : steps.filter(Boolean);
    return Array.from({ length: below.length + 1 }, (_, depth) =>
      posix.join(unescaped(mountPoint), ...below.slice(0, depth)),
    );
  });
}

const least = (amounts: number[]) => Math.min(...amounts.filter((amount) => amount > 0));

/** The CPUs that the quotas pay for. Infinite if there is none. */
export function cgroupCpus(read: Read = systemFile): number {
  return least(
    groupFolders('cpu', read).map((folder) => {
      const file = (name: string) => read(`${folder}/cpu.${name}`);
      const text = file('max') || `${file('cfs_quota_us')} ${file('cfs_period_us')}`;
      const [quota, period] = text.split(/\s+/).map(Number);
      return Math.ceil(quota / period);
    }),
  );
}

/** In bytes. Past `memory.high` a process is not killed, but it all but stops. */
export function cgroupMemory(read: Read = systemFile): number {
  return least(
    groupFolders('memory', read).flatMap((folder) =>
      ['max', 'high', 'limit_in_bytes'].map((name) => Number(read(`${folder}/memory.${name}`))),
    ),
  );
}
