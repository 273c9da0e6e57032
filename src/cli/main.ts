import { Command } from 'commander';
import { ResolventError } from '../core/errors.js';
import { isError } from '../core/realms.js';
import { version } from '../core/version.js';
import { addEigsCommand } from './eigs-command.js';
import { addInfoCommand } from './info-command.js';
import { addJobCommands } from './job-commands.js';
import { showStatus } from './output.js';

export async function main(): Promise<void> {
  // A reader such as `head` may close the pipe early. That is no failure, and files are still written.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE') return;
    console.error(`resolvent: cannot write the output: ${error.message}`);
    process.exit(1);
  });
  const program = new Command('resolvent')
    .description('Eigenvalues, stability and bifurcation')
    .version(version)
    .showHelpAfterError('(add --help for usage)');
  for (const addCommand of [addEigsCommand, addJobCommands, addInfoCommand]) addCommand(program);
  try {
    await program.parseAsync();
  } catch (error) {
    showStatus('');
    const code = error instanceof ResolventError ? ` [${error.code}]` : '';
    console.error(`resolvent: ${isError(error) ? error.message : String(error)}${code}`);
    process.exitCode = 1;
  }
}
