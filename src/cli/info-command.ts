import type { Command } from 'commander';
import { info } from '../native/info.js';
import { printJson } from './output.js';

function printInfo(): void {
  const {
    version,
    node,
    addon,
    threads,
    threadSource,
    memoryLimit,
    memorySource,
    blasKernel,
    libraries,
  } = info();
  const lines = {
    resolvent: version,
    node,
    addon,
    threads: `${threads} (${threadSource})`,
    memory: `${(memoryLimit / 2 ** 30).toFixed(1)} GB (${memorySource})`,
    'blas kernel': blasKernel,
    ...libraries,
  };
  for (const [name, value] of Object.entries(lines)) console.log(`${name.padEnd(12)} ${value}`);
}

export function addInfoCommand(program: Command): void {
  program
    .command('info')
    .description('show the thread budget, the native libraries and the BLAS kernel')
    .option('--json', 'print it as JSON')
    .action(({ json }: { json?: boolean }) => (json ? printJson(info()) : printInfo()));
}
