import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';

/** The CPUs that a container's quota pays for, under either version of cgroups. */
function containerQuota(): number {
  const read = (file: string) => {
    try {
      return readFileSync(`/sys/fs/cgroup/${file}`, 'utf8');
    } catch {
      return '';
    }
  };
  const [quota, period] = (
    read('cpu.max') || `${read('cpu/cpu.cfs_quota_us')} ${read('cpu/cpu.cfs_period_us')}`
  )
    .split(/\s+/)
    .map(Number);
  return Math.ceil(quota / period);
}

/** The thread budget that the environment allows, and what sets it. */
export function defaultThreads(): { count: number; source: string } {
  const variable = (name: string) => ({
    count: parseInt(process.env[name] ?? '', 10),
    source: name,
  });
  const chosen = variable('RESOLVENT_THREADS');
  if (chosen.count >= 1) return { ...chosen, count: Math.min(chosen.count, 1024) };
  return [
    variable('SLURM_CPUS_PER_TASK'),
    { count: availableParallelism(), source: 'CPU affinity' },
    { count: containerQuota(), source: 'container quota' },
    variable('OPENBLAS_NUM_THREADS'),
    variable('OMP_NUM_THREADS'),
  ]
    .filter(({ count }) => count >= 1)
    .reduce((least, limit) => (limit.count < least.count ? limit : least));
}
