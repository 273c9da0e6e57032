import assert from 'node:assert/strict';
import { test } from 'vitest';
import { cgroupCpus, cgroupMemory } from '#internal';
import { ON_LINUX, UNLESS_OPENMP, inline, succeeds, underLimit } from './support.js';

const MB = 2 ** 20;
const REPORT = inline(`
  try { console.log(JSON.stringify(r.info())); }
  catch ({ code, message }) { console.log(JSON.stringify({ code, message })); }`);
const infoWith = (variables) =>
  JSON.parse(succeeds(REPORT, { RESOLVENT_THREADS: '', ...variables }));

test.each([
  'SLURM_CPUS_PER_TASK',
  'SLURM_CPUS_ON_NODE',
  'NCPUS',
  'PBS_NUM_PPN',
  'NSLOTS',
  'LSB_DJOB_NUMPROC',
])('%s limits the threads', (name) => {
  const { threads, threadSource } = infoWith({ [name]: '1' });
  assert.deepEqual([threads, threadSource], [1, name]);
});

test.each([
  [{ SLURM_MEM_PER_NODE: '700' }, 700],
  [{ SLURM_MEM_PER_CPU: '500' }, 500],
  [{ SLURM_MEM_PER_CPU: '200', SLURM_CPUS_PER_TASK: '3', SLURM_CPUS_ON_NODE: '6' }, 600],
  [{ SLURM_MEM_PER_CPU: '100', SLURM_CPUS_ON_NODE: '4', SLURM_MEM_PER_NODE: '0' }, 400],
  [{ PBS_RESC_MEM: '314572800' }, 300],
  [{ PBS_VMEM: '512mb' }, 512],
  [{ SGE_HGR_m_mem_free: '0.500G' }, 512],
  [{ LSB_CG_MEMLIMIT: '0x10000000' }, 256],
  [{ RESOLVENT_MEMORY_MB: '2G', SLURM_MEM_PER_NODE: '700' }, 2048],
  [{ RESOLVENT_MEMORY_MB: '1.5e3' }, 1500],
])('%o gives %d MB', (variables, megabytes) => {
  const { memoryLimit, memorySource } = infoWith(variables);
  assert.deepEqual([memoryLimit / MB, memorySource], [megabytes, Object.keys(variables)[0]]);
});

test.each(['RESOLVENT_MEMORY_MB', 'RESOLVENT_THREADS'])('a bad %s is named', (name) => {
  const { code, message } = infoWith({ [name]: 'plenty' });
  assert.equal(code, 'INVALID_ARGUMENT');
  assert.match(message, new RegExp(`${name}.*plenty`));
});

function cgroupLimits(groups, mounts, files) {
  const all = { '/proc/self/cgroup': groups, '/proc/self/mountinfo': mounts, ...files };
  const read = (path) => all[path] ?? '';
  return [cgroupCpus(read), cgroupMemory(read)];
}

test('the tightest ancestor binds, in cgroups version 2', () => {
  const mounts = '35 24 0:30 / /c\\040g rw,nosuid shared:9 - cgroup2 cgroup2 rw,nsdelegate\n';
  const files = {
    '/c g/a.slice/cpu.max': '250000 100000\n',
    '/c g/a.slice/memory.max': '9000\n',
    '/c g/a.slice/job/memory.high': '7000\n',
    '/c g/a.slice/job/step/cpu.max': 'max 100000\n',
    '/c g/a.slice/job/step/memory.max': 'max\n',
    '/c g/other/cpu.max': '100000 100000\n',
  };
  assert.deepEqual(cgroupLimits('0::/a.slice/job/step\n', mounts, files), [3, 7000]);
  assert.deepEqual(cgroupLimits('0::/\n', mounts, files), [Infinity, Infinity]);
  assert.deepEqual(cgroupLimits('', '', {}), [Infinity, Infinity]);
});

test('a container sees its own part of the tree, in cgroups version 1', () => {
  const groups = '5:cpuset:/\n4:memory:/slurm/job\n3:cpu,cpuacct:/docker/x/inner\n0::/\n';
  const mounts = [
    '1 0 0:1 /docker/x /g/cpu,cpuacct ro - cgroup cgroup rw,cpu,cpuacct',
    '2 0 0:2 / /g/memory ro - cgroup cgroup rw,memory',
  ].join('\n');
  const files = {
    '/g/cpu,cpuacct/cpu.cfs_quota_us': '-1\n',
    '/g/cpu,cpuacct/cpu.cfs_period_us': '100000\n',
    '/g/cpu,cpuacct/inner/cpu.cfs_quota_us': '200000\n',
    '/g/cpu,cpuacct/inner/cpu.cfs_period_us': '100000\n',
    '/g/memory/slurm/memory.limit_in_bytes': '5000\n',
    '/g/memory/slurm/job/memory.limit_in_bytes': '9223372036854771712\n',
  };
  assert.deepEqual(cgroupLimits(groups, mounts, files), [2, 5000]);
});

test('an address-space limit sets the limits of memory and threads', ON_LINUX, () => {
  const found = JSON.parse(underLimit(500, 'console.log(JSON.stringify(r.info()));'));
  assert.equal(found.memorySource, 'address-space limit');
  assert.ok(found.memoryLimit < 500 * MB);
  assert.equal(found.threads, 1);
});

test('too little address space is TOO_LARGE, and enough is an answer', UNLESS_OPENMP, () => {
  const code = `
    const ones = () => r.Matrix.fromFunction(400, 400, () => 1);
    for (const { eigh } of [r, later]) {
      try { console.log(Math.round((await eigh(ones())).values[399])); }
      catch (error) { console.log(error.code); }
    }`;
  const outcomes = [60, 150, 220, 290, 380, 500, 700, 1200].map((megabytes) =>
    underLimit(megabytes, code, { RESOLVENT_THREADS: '8' }),
  );
  assert.equal(outcomes[0], 'TOO_LARGE\nTOO_LARGE');
  for (const outcome of outcomes) assert.match(outcome, /^(400|TOO_LARGE)\n(400|TOO_LARGE)$/);
  assert.match(outcomes[4], /^400/);
  assert.match(outcomes.at(-1), /^400/);
  assert.equal(underLimit(1200, code), '400\n400');
});
