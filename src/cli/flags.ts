// Flags that several commands share.
import { type Command, InvalidArgumentError, Option } from 'commander';

export function countFlag(text: string): number {
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Expected a positive integer.');
}

export function splitFlag(text: string): number[] {
  if (/^[1-9]\d*(x[1-9]\d*)?$/.test(text)) return text.split('x').map(Number);
  throw new InvalidArgumentError('Write it like 8, or 4x2 for tiles.');
}

export function svgFlag(file: string): string {
  if (/\.svg$/i.test(file)) return file;
  throw new InvalidArgumentError('Expected a name that ends in .svg.');
}

function outputFlag(file: string): string {
  if (/\.(json|csv|npy)$/i.test(file)) return file;
  throw new InvalidArgumentError('Expected a name that ends in .json, .csv or .npy.');
}

export interface ResultFlags {
  json?: boolean;
  csv?: boolean;
  output?: string;
  plot?: string;
  plotKind?: string;
}

const PLOT_KINDS = ['spectrum', 'pseudospectra', 'functions', 'hill', 'bands', 'branch', 'sweep'];

export const withResultFlags = (command: Command): Command =>
  command
    .option('--json', 'print the whole result as JSON')
    .addOption(new Option('--csv', 'print the table as CSV').conflicts('json'))
    .option('-o, --output <file>', 'write the result to a .json, .csv or .npy file', outputFlag)
    .option('--plot <file>', 'draw the result in an .svg file', svgFlag)
    .addOption(new Option('--plot-kind <kind>', 'what to draw').choices(PLOT_KINDS));
