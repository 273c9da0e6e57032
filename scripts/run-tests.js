// Runs test/**/*.test.js, or with --slow test/**/*.slow.js. Other arguments filter by path.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';

const args = process.argv.slice(2);
const suffix = args.includes('--slow') ? '.slow.js' : '.test.js';
const filters = args.filter((argument) => argument !== '--slow');
const files = readdirSync('test', { recursive: true })
  .map((file) => `test/${file}`)
  .filter((file) => file.endsWith(suffix))
  .filter((file) => filters.length === 0 || filters.some((filter) => file.includes(filter)))
  .sort();
if (files.length === 0) throw new Error(`No test file matches ${filters.join(' or ')}.`);

const { status } = spawnSync(
  process.execPath,
  ['--test', '--test-reporter=spec', `--test-concurrency=${availableParallelism()}`, ...files],
  // The files run side by side, so each gets one thread. Tests of threading set their own.
  { stdio: 'inherit', env: { RESOLVENT_THREADS: '1', ...process.env } },
);
process.exit(status ?? 1);
