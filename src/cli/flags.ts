// Readers of flags, and the flags that several commands share.
import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { ResolventError } from '../core/errors.js';
import type { PlotKind } from '../plot/automatic.js';

export function countFlag(text: string): number {
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Expected a positive integer.');
}

export const fileFlag =
  (...endings: string[]) =>
  (file: string): string => {
    if (endings.some((ending) => file.toLowerCase().endsWith(ending))) return file;
    throw new InvalidArgumentError(`Expected a name that ends in ${endings.join(' or ')}.`);
  };

/** Finds out before the work, and not after it, that a file cannot be written. */
export function requireFolders(...files: (string | undefined)[]): void {
  for (const file of files) {
    if (file === undefined || existsSync(dirname(file))) continue;
    throw new ResolventError('FILE_ACCESS', `Cannot write ${file}: there is no such folder.`);
  }
}

export interface ResultFlags {
  json?: boolean;
  csv?: boolean;
  save?: string;
  plot?: string;
  plotKind?: PlotKind;
}

export const withResultFlags = (command: Command): Command =>
  command
    .option('--json', 'print the whole result as JSON')
    .addOption(new Option('--csv', 'print the table as CSV').conflicts('json'))
    .option(
      '--save <file>',
      'write the result to a .json, .csv or .npy file',
      fileFlag('.json', '.csv', '.npy'),
    )
    .option('--plot <file>', 'draw the result in an .svg file', fileFlag('.svg'));

/** Written out here, so that the command starts without the plotting code. */
const PLOT_KINDS: PlotKind[] = [
  'spectrum',
  'pseudospectra',
  'functions',
  'hill',
  'bands',
  'branch',
  'sweep',
];

export const withPlotKind = (command: Command): Command =>
  command
    .addOption(new Option('--plot-kind <kind>', 'what --plot draws').choices(PLOT_KINDS))
    .hook('preAction', () => {
      const { plot, plotKind } = command.opts<ResultFlags>();
      if (plotKind && !plot) command.error("error: option '--plot-kind' needs '--plot <file>'");
    });
