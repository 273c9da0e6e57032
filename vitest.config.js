import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const project = (name, ending) => ({
  test: {
    name,
    include: [`test/**/*.${ending}.js`],
    // The files run side by side, so each gets one thread. Tests of threading set their own.
    env: { RESOLVENT_THREADS: process.env.RESOLVENT_THREADS ?? '1' },
    // Only a hang should reach this: no test measures time.
    testTimeout: 600_000,
    // Node itself loads the bundle, as it does for users.
    server: { deps: { external: [/\/dist\//] } },
  },
});

export default defineConfig({
  test: {
    projects: [project('quick', 'test'), project('slow', 'slow'), project('slurm', 'slurm')],
    globalSetup: 'test/setup.js',
    maxWorkers: availableParallelism(),
    slowTestThreshold: 5000,
    coverage: {
      include: ['dist/*.js', 'src/**/*.ts'],
      reporter: ['text-summary', 'html'],
    },
  },
});
