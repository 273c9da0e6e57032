// Runs each case in bench/cases and its peer, each in a process of its own, on the same data.
// Arguments filter the cases by name. Cases marked `long` run only when named, or with --all.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const filters = process.argv.slice(2).filter((argument) => argument !== '--all');

// These two pin old OpenBLAS builds to safe kernels, which would slow both sides unevenly.
const environment = { ...process.env, PYTHONDONTWRITEBYTECODE: '1' };
delete environment.OPENBLAS_CORETYPE;
delete environment.OPENBLAS_L2_SIZE;

/** Returns `{ seconds, megabytes, answer, kernel }`, or `{ failure }`. */
function measure(command, args, folder, env) {
  const { status, stdout, stderr, error } = spawnSync(command, args, {
    cwd: folder,
    env: { ...environment, ...env },
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  if (status === 0) return JSON.parse(stdout.trim().split('\n').at(-1));
  return { failure: error?.message ?? stderr.trim().split('\n').slice(-12).join('\n') };
}

function measurePeer(file, { peer, repeats = 3 }, index, folder) {
  if (peer.run)
    return measure(process.execPath, [here('measure.js'), file, index, 'peer'], folder, peer.env);
  return measure(
    peer.python ?? 'python3',
    [here('peers/measure.py'), peer.module, peer.function, repeats],
    folder,
    peer.env,
  );
}

const short = (x) => String(Number(x.toPrecision(3)));
const kernels = new Set();

function runCase(file, entry, index, folder) {
  entry.prepare?.(folder);
  const ours = measure(process.execPath, [here('measure.js'), file, index], folder, entry.env);
  if (ours.failure) throw new Error(ours.failure);
  const theirs = entry.peer ? measurePeer(file, entry, index, folder) : {};
  entry.check(ours.answer, theirs.answer);
  if (theirs.answer !== undefined) (entry.peer.check ?? entry.check)(theirs.answer, ours.answer);
  kernels.add(`resolvent: ${ours.kernel}`);
  if (theirs.kernel) kernels.add(`peer: ${theirs.kernel}`);
  const cost = ({ seconds, megabytes }) => `${short(seconds)} s, ${Math.round(megabytes)} MB`;
  if (theirs.failure)
    console.error(`${entry.peer.name} did not run: ${theirs.failure.split('\n').at(-1)}`);
  const comparison = theirs.seconds
    ? [
        `${entry.peer.name} ${cost(theirs)}`,
        short(theirs.seconds / ours.seconds),
        short(ours.megabytes / theirs.megabytes),
      ]
    : ['', '', ''];
  return [
    cost(ours),
    ...comparison,
    entry.target ?? '',
    entry.note?.(ours.answer, theirs.answer) ?? '',
  ];
}

console.log(`${cpus()[0].model}, Node ${process.version}\n`);
console.log(
  '| Work | resolvent | Peer | Speed ratio | Memory ratio | Target | Note |\n|---|---|---|---|---|---|---|',
);
for (const name of readdirSync(here('cases')).sort()) {
  const file = here(`cases/${name}`);
  for (const [index, entry] of (await import(file)).default.entries()) {
    const isNamed = filters.some((filter) => `${name} ${entry.name}`.includes(filter));
    if (filters.length ? !isNamed : entry.long && !process.argv.includes('--all')) continue;
    const folder = mkdtempSync(join(tmpdir(), 'resolvent-bench-'));
    try {
      console.log(`| ${[entry.name, ...runCase(file, entry, index, folder)].join(' | ')} |`);
    } catch (error) {
      console.error(`${entry.name} failed: ${error.message}`);
      process.exitCode = 1;
    } finally {
      rmSync(folder, { recursive: true });
    }
  }
}
console.log(`\nBLAS kernels: ${[...kernels].join('; ')}`);
