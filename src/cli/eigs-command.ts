import { type Command, InvalidArgumentError } from 'commander';
import * as complex from '../core/complex.js';
import { ConvergenceError } from '../core/errors.js';
import { asSquare, requireRows } from '../core/matrix-input.js';
import type { Complex } from '../core/types.js';
import { version } from '../core/version.js';
import { readMatrix, writeMatrix } from '../io/matrix-files.js';
import { asResult, withoutVectors } from '../jobs/result.js';
import { type EigsResult, type Which, eigs } from '../linalg/krylov/eigs.js';
import { type ResultFlags, fileFlag, requireFolders, withResultFlags } from './flags.js';
import { showProgress, showStatus } from './output.js';
import { needsVectors, printPartial, report } from './report.js';

interface EigsFlags extends Omit<ResultFlags, 'plotKind'> {
  k: number;
  sigma?: Complex;
  which?: Which;
  mass?: string;
  tolerance?: number;
  maxIterations?: number;
  seed: number;
  vectors?: string;
}

function numberFlag(text: string): number {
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

function readPencil(file: string, mass: string | undefined) {
  showStatus(`reading ${file}…`);
  const A = asSquare(readMatrix(file), file);
  if (mass === undefined) return { A };
  const B = asSquare(readMatrix(mass), mass);
  requireRows(B, mass, A.rows, file);
  return { A, B };
}

async function run(file: string, flags: EigsFlags): Promise<void> {
  const { mass, vectors, json, csv, save, plot, ...options } = flags;
  requireFolders(vectors, save, plot);
  const { A, B } = readPencil(file, mass);
  let found: EigsResult;
  try {
    found = eigs(A, { ...options, B, onProgress: showProgress });
  } catch (error) {
    showStatus('');
    if (error instanceof ConvergenceError && error.partial)
      printPartial(asResult(withoutVectors(error.partial)), flags);
    throw error;
  }
  showStatus('');
  const result = asResult(needsVectors(flags) ? found : withoutVectors(found));
  const points = [{ index: 0, parameters: {}, result }];
  const meta = { version, solver: 'eigs', options: { ...options, B: mass }, seed: options.seed };
  await report({ points, failed: [], missing: [], meta }, false, { json, csv, save, plot });
  if (vectors !== undefined) writeMatrix(vectors, found.vectors);
}

export function addEigsCommand(program: Command): void {
  const command = program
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
    .option(
      '--vectors <file>',
      'write the eigenvectors to a .npy or .mtx file',
      fileFlag('.npy', '.mtx', '.mtx.gz'),
    );
  withResultFlags(command)
    .addHelpText(
      'after',
      `
Examples:
  resolvent eigs jacobian.mtx -k 5 --which LR        the least stable modes
  resolvent eigs K.mtx --mass M.mtx -k 10 --sigma 0  the lowest vibrations`,
    )
    .action(run);
}
