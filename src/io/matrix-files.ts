import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { invalidArgument } from '../core/errors.js';
import { type MatrixLike, asMatrix } from '../core/matrix-input.js';
import type { Matrix } from '../core/matrix.js';
import type { AnyMatrix, SparseMatrix } from '../core/sparse-matrix.js';
import { CsvReader } from './csv.js';
import { accessing, writeAtomically } from '../core/files.js';
import { fileChunks, formatError, peek } from './files.js';
import { MatrixMarketReader, isBanner, matrixMarketText } from './matrix-market.js';
import { isNpy, npyBytes, npyToMatrix, readNpy } from './npy.js';
import { readNpz } from './npz.js';
import { textLines } from './text.js';

/** A Matrix Market banner may follow this many lines of titles. */
const BANNER_LINES = 20;

function asPath(path: unknown): string {
  if (path instanceof URL) return accessing('open', path.href, () => fileURLToPath(path));
  if (typeof path === 'string' && path !== '') return path;
  throw invalidArgument('path', 'the name of a file', path);
}

function readText(path: string, chunks: Iterable<Buffer>): AnyMatrix {
  const needsBanner = /\.(mtx|mm)(\.gz)?$/i.test(path);
  const noBanner = () =>
    formatError(
      path,
      'expected a header such as "%%MatrixMarket matrix coordinate real general".',
      1,
    );
  let reader: CsvReader | MatrixMarketReader = new CsvReader(path);
  let [line, filled] = [0, 0];
  for (const text of textLines(path, chunks)) {
    line++;
    if (
      reader instanceof CsvReader &&
      text.trim() !== '' &&
      ++filled <= BANNER_LINES &&
      isBanner(text)
    ) {
      reader = new MatrixMarketReader(path, text, line);
    } else if (reader instanceof CsvReader && needsBanner && filled > BANNER_LINES) {
      throw noBanner();
    } else {
      reader.add(text, line);
    }
  }
  if (filled === 0) throw formatError(path, 'the file is empty.');
  if (reader instanceof MatrixMarketReader) return reader.finish(line);
  if (needsBanner) throw noBanner();
  return reader.finish();
}

/**
 * Reads Matrix Market, CSV, NumPy `.npy` or SciPy sparse `.npz`. The format is found from the
 * content, and all but the last may be gzipped.
 */
export function readMatrix(path: string | URL): Matrix | SparseMatrix {
  const name = asPath(path);
  const source = fileChunks(name);
  try {
    const [head, chunks] = peek(source);
    if (head && isNpy(head)) return asMatrix(npyToMatrix(name, readNpy(name, chunks)), name);
    return asMatrix(
      head?.toString('latin1', 0, 4) === 'PK\x03\x04' ? readNpz(name) : readText(name, chunks),
      name,
    );
  } finally {
    source.return(undefined);
  }
}

/** Writes Matrix Market (`.mtx`, `.mtx.gz`) or NumPy (`.npy`), by the file's ending. */
export function writeMatrix(path: string | URL, A: MatrixLike): void {
  const name = asPath(path);
  const a = asMatrix(A, 'A');
  if (/\.npy$/i.test(name)) return writeAtomically(name, npyBytes(a.toDense(), [a.rows, a.cols]));
  if (/\.(mtx|mm)$/i.test(name)) return writeAtomically(name, matrixMarketText(a));
  if (!/\.(mtx|mm)\.gz$/i.test(name))
    throw invalidArgument('path', 'a name that ends in .mtx, .mtx.gz or .npy', name.slice(-30));
  // A gzip file may consist of many members.
  function* members() {
    for (const text of matrixMarketText(a)) yield gzipSync(text);
  }
  writeAtomically(name, members());
}
