import { type Command, InvalidArgumentError } from 'commander';
import * as complex from '../core/complex.js';
import { ConvergenceError } from '../core/errors.js';
import { writeAtomically } from '../core/files.js';
import { asSquare, requireRows } from '../core/matrix-input.js';
import type { Complex } from '../core/types.js';
import { version } from '../core/version.js';
import { readMatrix, writeMatrix } from '../io/matrix-files.js';
import { type EigsResult, type Which, eigs } from '../linalg/krylov/eigs.js';
import { svgFlag } from './flags.js';
import { printJson, printTable, printWarnings, showProgress, showStatus } from './output.js';

interface Flags {
  k: number;
  sigma?: Complex;
  which?: Which;
  mass?: string;
  tolerance?: number;
  maxIterations?: number;
  seed: number;
  vectors?: string;
  json?: boolean;
  plot?: string;
}

export function numberFlag(text: string): number {
  if (text.trim() !== '' && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError('Expected a number.');
}

function complexFlag(text: string): Complex {
  try {
    return complex.parse(text);
  } catch {
    throw new InvalidArgumentError('Write it like 2, -3i or 1+2i.');
  }
}

function printValues({ values, residuals }: EigsResult): void {
  const digits = (x: number) => (x === 0 ? '0' : x.toPrecision(13));
  const rows = values.map(({ re, im }, j) => [
    String(j + 1),
    digits(re),
    digits(im),
    residuals[j].toExponential(1),
  ]);
  printTable(['#', 'real', 'imaginary', 'residual'], rows);
}

async function run(file: string, { mass, vectors, json, plot, ...options }: Flags): Promise<void> {
  showStatus(`reading ${file}…`);
  const A = asSquare(readMatrix(file), file);
  const B = mass === undefined ? undefined : asSquare(readMatrix(mass), mass);
  if (B) requireRows(B, mass as string, A.rows, file);
  let result: EigsResult;
  try {
    result = eigs(A, { ...options, B, onProgress: showProgress });
  } catch (error) {
    showStatus('');
    if (error instanceof ConvergenceError && error.partial?.values.length && !json)
      printValues(error.partial);
    throw error;
  }
  showStatus('');
  if (json)
    printJson({ ...result, meta: { version, options: { ...options, mass }, seed: options.seed } });
  else printValues(result);
  printWarnings(result.warnings);
  if (vectors !== undefined) writeMatrix(vectors, result.vectors);
  if (plot === undefined) return;
  const { plotSpectrum } = await import('../plot/spectrum.js');
  writeAtomically(plot, [plotSpectrum(result)]);
}

export function addEigsCommand(program: Command): void {
  program
    .command('eigs')
    .description('find a few eigenvalues of a matrix file, with their residuals')
    .argument('<file>', 'Matrix Market (.mtx, .mtx.gz), NumPy (.npy), SciPy sparse (.npz) or CSV')
    .requiredOption(
      '-k <count>',
      'how many eigenvalues; one more if that completes a conjugate pair',
      numberFlag,
    )
    .option('--sigma <z>', 'find those nearest this point, such as 0, 2i or -1+0.5i', complexFlag)
    .option(
      '--which <rule>',
      'L (largest) or S (smallest), then M (modulus), R or A (real part) or I (imaginary part); LM by default',
      (text) => text.toUpperCase(),
    )
    .option('--mass <file>', 'the matrix B of A·x = λ·B·x')
    .option('--tolerance <t>', 'the residual to aim for', numberFlag)
    .option('--max-iterations <n>', 'the most restarts to take', numberFlag)
    .option('--seed <n>', 'the seed of the starting vector', numberFlag, 1)
    .option('--vectors <file>', 'write the eigenvectors to a .npy or .mtx file')
    .option('--plot <file>', 'draw the eigenvalues in an .svg file', svgFlag)
    .option('--json', 'print the whole result as JSON')
    .addHelpText(
      'after',
      `
Examples:
  resolvent eigs jacobian.mtx -k 5 --which LR        the least stable modes
  resolvent eigs K.mtx --mass M.mtx -k 10 --sigma 0  the lowest vibrations`,
    )
    .action(run);
}
