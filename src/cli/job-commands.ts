// The commands for job files. Their code loads only when one runs, so that the others start quickly.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { countFlag, withPlotKind, withResultFlags } from './flags.js';
import { printJson, printTable } from './output.js';

function splitFlag(text: string): number[] {
  if (/^[1-9]\d*(x[1-9]\d*)?$/.test(text)) return text.split('x').map(Number);
  throw new InvalidArgumentError('Write it like 8, or 4x2 for tiles.');
}

function shardFlag(text: string): [number, number] {
  const [index, count] = (/^(\d+)\/([1-9]\d*)$/.exec(text) ?? []).slice(1).map(Number);
  if (index <= count) return [index % count, count];
  throw new InvalidArgumentError('Write i/n, with i from 1 to n, or from 0 to n-1.');
}

const withJobFlags = (command: Command) =>
  command
    .argument('<job>', 'a YAML or JSON file: { solver, problem, options, sweep }')
    .option('--split <n>', 'cut the region or the Floquet exponents into pieces', splitFlag)
    .option('--skip-failed', 'do not try again the points that failed before');

function addRun(program: Command): void {
  const command = withJobFlags(program.command('run'))
    .description('solve the problem in a job file, or sweep it over parameters')
    .option('--out <dir>', 'store each point here, and do only those that are missing')
    .addOption(
      new Option('--shard <i/n>', 'do only one of n equal parts; needs --out; see collect')
        .argParser(shardFlag)
        .conflicts(['csv', 'save', 'plot']),
    )
    .option('--workers <n>', 'how many points to solve at once; one a core by default', countFlag)
    .option('--check', 'only look for mistakes in the job')
    .option('--quiet', 'show no progress');
  withPlotKind(withResultFlags(command))
    .addHelpText(
      'after',
      `
A job:
  solver: operatorEig
  problem:
    domain: [0, pi]
    equations: ["-u'' + q*cos(2*x)*u = lambda*u"]
    boundary: [u(0) = 0, u(pi) = 0]
  options:
    region: { center: 5, radius: 15 }
  sweep:
    q: { from: 0, to: 10, count: 21 }`,
    )
    .action(async (job, flags) => (await import('./run.js')).run(job, flags));
}

function addSubmit(program: Command): void {
  const more = (option: string, others: string[] = []) => [...others, option];
  withJobFlags(program.command('submit'))
    .description('run what is missing from a job as a Slurm job array')
    .option('--out <dir>', 'store the results here; by default JOB.results, beside the job')
    .option('--dry-run', 'print the batch script, and submit nothing')
    .option('--wait', 'wait for the array to end')
    .option('--tasks <n>', "the most array tasks; by default the site's limit", countFlag)
    .option('--max-running <n>', 'the most array tasks to run at once', countFlag)
    .option('-p, --partition <name>', 'as for sbatch')
    .option('-A, --account <name>', 'as for sbatch')
    .option('--qos <name>', 'as for sbatch')
    .option('--constraint <features>', 'as for sbatch')
    .option('-t, --time <limit>', 'for each array task')
    .option('--mem <size>', 'for each array task')
    .option('--mem-per-cpu <size>', 'as for sbatch')
    .option('-c, --cpus-per-task <n>', 'for each array task; 1 by default', countFlag)
    .option('-J, --job-name <name>', 'as for sbatch')
    .option('--sbatch <option>', 'any other, as in --sbatch=--gres=gpu:1; may be repeated', more)
    .action(async (job, flags) => (await import('./submit.js')).submit(job, flags));
}

async function listSolvers(): Promise<void> {
  const { solverNamed, solverNames } = await import('../jobs/registry.js');
  const rows = solverNames()
    .map(solverNamed)
    .map(({ name, inputs, splits = '' }) => [name, inputs.join(', '), splits]);
  printTable(['solver', 'takes', 'splits'], rows, 'left');
}

export function addJobCommands(program: Command): void {
  addRun(program);
  withPlotKind(withResultFlags(program.command('collect')))
    .description('gather the stored results of a job, and name what is missing')
    .argument('<dir>', 'the folder that was given to --out')
    .action(async (dir, flags) => (await import('./run.js')).collect(dir, flags));
  addSubmit(program);
  program
    .command('status')
    .description('count the tasks of a job that are done, failed, in Slurm or missing')
    .argument('<dir>', 'the folder that was given to --out')
    .option('--json', 'print it as JSON')
    .action(async (dir, flags) => void (await import('./submit.js')).status(dir, flags));
  program
    .command('solvers')
    .description('list the solvers that a job can name')
    .action(listSolvers);
  program
    .command('schema')
    .description('print the JSON Schema of job files')
    .action(async () => printJson((await import('../jobs/files/schema.js')).jobSchema()));
}
