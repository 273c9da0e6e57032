// The variables in which Slurm, PBS, SGE and LSF tell a job what it was given.
import type { Limit } from './limit.js';

const UNITS = 'bkmgt';

/** Reads "512", "0x200", "2G", "1.5gb" or "2GiB". A bare number is in `unit`. NaN if it is none. */
export function parseBytes(text: string, unit: 'b' | 'm'): number {
  const [, count, suffix] =
    /^(0x[\da-f]+|[\d.]+(?:e\+?\d+)?)\s*(?:([kmgt])(?:i?b)?)?$/.exec(text.trim().toLowerCase()) ??
    [];
  return Number(count) * 1024 ** UNITS.indexOf(suffix ?? unit);
}

const count = (name: string) => parseInt(process.env[name] ?? '', 10);

export const countVariable = (name: string): Limit => ({ amount: count(name), source: name });

export function schedulerCpus(): Limit[] {
  return [
    ...['SLURM_CPUS_PER_TASK', 'SLURM_CPUS_ON_NODE'],
    ...['NCPUS', 'PBS_NCPUS', 'PBS_NUM_PPN', 'PBS_NP'],
    'NSLOTS',
    ...['LSB_DJOB_NUMPROC', 'LSB_MAX_NUM_PROCESSORS'],
  ].map(countVariable);
}

export function schedulerMemory(): Limit[] {
  const bytes = (name: string, unit: 'b' | 'm', shares = 1) => ({
    amount: parseBytes(process.env[name] ?? '', unit) * (shares || 1),
    source: name,
  });
  return [
    bytes('SLURM_MEM_PER_NODE', 'm'),
    bytes('SLURM_MEM_PER_CPU', 'm', count('SLURM_CPUS_PER_TASK') || count('SLURM_CPUS_ON_NODE')),
    bytes('SLURM_MEM_PER_GPU', 'm', count('SLURM_GPUS_ON_NODE')),
    bytes('PBS_RESC_MEM', 'b'),
    bytes('PBS_VMEM', 'b'),
    bytes('SGE_HGR_m_mem_free', 'b'),
    // Some sites mean it for each slot. Where it is for the job, the job's cgroup says so too.
    bytes('LSB_CG_MEMLIMIT', 'b', count('LSB_DJOB_NUMPROC')),
  ];
}
