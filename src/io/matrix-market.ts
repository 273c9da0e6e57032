// The Matrix Market exchange format: coordinate and array, in every field and symmetry.
import { widthOf } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { ResolventError, describe } from '../core/errors.js';
import { Matrix } from '../core/matrix.js';
import { type AnyMatrix, type SparseMatrix, compress, entriesOf } from '../core/sparse-matrix.js';
import type { Field } from '../core/types.js';
import { formatError } from './files.js';
import { NumberList, NumberReader, splitCells } from './text.js';

/** A header alone can ask for this many rows or columns, which take memory even when empty. */
const MAX_FILE_ORDER = 2 ** 27;

export function requireFileOrder(path: string, rows: number, cols: number): void {
  if (Math.max(rows, cols) <= MAX_FILE_ORDER) return;
  throw new ResolventError(
    'TOO_LARGE',
    `${path} declares a ${rows} × ${cols} matrix, past the limit of ${MAX_FILE_ORDER} rows or columns.`,
  );
}

export const isBanner = (line: string): boolean =>
  /^[\s"]*%%?\s?matrixmarket[\s,;"]+(matrix|vector)\b/i.test(line);

interface Header {
  isSparse: boolean;
  type: string;
  field: Field;
  symmetry: string;
}

function readBanner(path: string, banner: string, line: number): Header {
  const words = banner
    .toLowerCase()
    .replace(/^.*?matrixmarket/, '')
    .split(/[\s,;"]+/)
    .filter(Boolean);
  const expect = (index: number, what: string, choices: string[]) => {
    if (choices.includes(words[index])) return words[index];
    throw formatError(
      path,
      `the header's ${what} must be ${choices.join(', ')}, but is ${describe(words[index] ?? '')}.`,
      line,
    );
  };
  expect(0, 'object', ['matrix']);
  const isSparse = expect(1, 'format', ['coordinate', 'array']) === 'coordinate';
  const type = expect(2, 'field', [
    'real',
    'double',
    'complex',
    'integer',
    'unsigned-integer',
    ...(isSparse ? ['pattern'] : []),
  ]);
  const symmetry = expect(3, 'symmetry', ['general', 'symmetric', 'skew-symmetric', 'hermitian']);
  return { isSparse, type, field: type === 'complex' ? 'complex' : 'real', symmetry };
}

/** What the real and imaginary parts are multiplied by across the diagonal. */
const mirrorSigns = (symmetry: string) => [
  symmetry === 'skew-symmetric' ? -1 : 1,
  symmetry === 'symmetric' ? 1 : -1,
];

/** Collects the entries of a coordinate file. */
class Entries {
  readonly i = new NumberList(Int32Array);
  readonly j = new NumberList(Int32Array);
  readonly values = new NumberList(Float64Array);
  readonly #field: Field;

  constructor(field: Field) {
    this.#field = field;
  }

  add(i: number, j: number, re: number, im: number): void {
    this.i.push(i);
    this.j.push(j);
    this.values.push(re);
    if (this.#field === 'complex') this.values.push(im);
  }

  toMatrix(rows: number, cols: number): SparseMatrix {
    return compress(rows, cols, this.#field, this.i.view(), this.j.view(), this.values.view());
  }
}

/** Completes a matrix from either triangle. An entry given on both sides must agree, and counts once. */
function mirror(
  path: string,
  header: Header,
  order: number,
  lower: Entries,
  upper: Entries,
  upperLines: Int32Array,
): SparseMatrix {
  const [signRe, signIm] = mirrorSigns(header.symmetry);
  const width = widthOf(header.field);
  if (upper.i.length > 0) {
    const [below, above] = [lower.toMatrix(order, order), upper.toMatrix(order, order)];
    const [is, js, values] = [upper.i.view(), upper.j.view(), upper.values.view()];
    is.forEach((i, p) => {
      const [given, twin] = [complex.from(above.get(i, js[p])), below.get(js[p], i)];
      if (complex.abs(twin) === 0) {
        lower.add(js[p], i, signRe * values[p * width], signIm * values[p * width + width - 1]);
      } else if (complex.distance(twin, complex.of(signRe * given.re, signIm * given.im)) > 0) {
        throw formatError(
          path,
          `entries (${i + 1}, ${js[p] + 1}) and (${js[p] + 1}, ${i + 1}) disagree, but the header says ${header.symmetry}.`,
          upperLines[p],
        );
      }
    });
  }
  const [is, js, values] = [lower.i.view(), lower.j.view(), lower.values.view()];
  is.forEach((i, p) => {
    if (i !== js[p])
      lower.add(js[p], i, signRe * values[p * width], signIm * values[p * width + width - 1]);
  });
  return lower.toMatrix(order, order);
}

function fillDense(header: Header, rows: number, cols: number, values: Float64Array): Matrix {
  if (header.symmetry === 'general') return new Matrix(rows, cols, header.field, values.slice());
  const matrix = new Matrix(rows, cols, header.field);
  const [width, signs] = [widthOf(header.field), mirrorSigns(header.symmetry)];
  for (let j = 0, next = 0; j < cols; j++) {
    for (let i = header.symmetry === 'skew-symmetric' ? j + 1 : j; i < rows; i++) {
      for (let part = 0; part < width; part++, next++) {
        matrix.data[(j + i * rows) * width + part] = signs[part] * values[next] + 0;
        matrix.data[(i + j * rows) * width + part] = values[next];
      }
    }
  }
  return matrix;
}

/** Takes the lines that follow the banner, one at a time. */
export class MatrixMarketReader {
  readonly #path: string;
  readonly #header: Header;
  readonly #numbers: NumberReader;
  readonly #entries: Entries;
  readonly #upper: Entries;
  readonly #upperLines = new NumberList(Int32Array);
  #size: { rows: number; cols: number; count: number } | undefined;
  #separator: string | undefined;
  #seen = 0;

  constructor(path: string, banner: string, line: number) {
    this.#path = path;
    this.#header = readBanner(path, banner, line);
    this.#numbers = new NumberReader(path);
    this.#entries = new Entries(this.#header.field);
    this.#upper = new Entries(this.#header.field);
  }

  add(text: string, line: number): void {
    if (/^[\s",;]*(?:[%#]|$)/.test(text)) return;
    // A spreadsheet puts its own separator between the numbers, or only after them.
    if (!this.#size) this.#separator = /[;,]/.exec(text)?.[0];
    const bare = text.includes('%') ? text.slice(0, text.indexOf('%')) : text;
    const cells =
      this.#separator || bare.includes('"')
        ? splitCells(bare, this.#separator)
            .flatMap((cell) => cell.split(/\s+/))
            .filter(Boolean)
        : splitCells(bare);
    if (this.#size) this.#addEntry(cells, line, this.#size);
    else this.#readSize(cells, line);
  }

  #readSize(cells: string[], line: number): void {
    const { isSparse, symmetry } = this.#header;
    if (cells.length !== (isSparse ? 3 : 2) || !cells.every((cell) => /^\+?\d+$/.test(cell))) {
      throw formatError(
        this.#path,
        `expected the numbers of rows${isSparse ? ', columns and entries' : ' and columns'}, but found ${describe(cells.join(' '))}.`,
        line,
      );
    }
    const [rows, cols, stated] = cells.map(Number);
    requireFileOrder(this.#path, rows, cols);
    if (symmetry !== 'general' && rows !== cols)
      throw formatError(
        this.#path,
        `a ${symmetry} matrix must be square, but this is ${rows} × ${cols}.`,
        line,
      );
    const dense =
      symmetry === 'general'
        ? rows * cols
        : (rows * (symmetry === 'skew-symmetric' ? rows - 1 : rows + 1)) / 2;
    this.#size = { rows, cols, count: isSparse ? stated : dense };
  }

  #index(cell: string, limit: number, what: string, line: number): number {
    const index = Number(cell);
    if (Number.isInteger(index) && index >= 1 && index <= limit) return index - 1;
    throw formatError(
      this.#path,
      `the ${what} ${describe(cell)} is not a whole number from 1 to ${limit}.`,
      line,
    );
  }

  #value(cell: string, line: number): number {
    const value = this.#numbers.read(cell, line);
    if (
      typeof value !== 'number' ||
      (this.#header.type.endsWith('integer') && !Number.isInteger(value))
    ) {
      throw formatError(
        this.#path,
        `${describe(cell)} does not fit the header's field, ${this.#header.type}.`,
        line,
      );
    }
    return value;
  }

  #addEntry(
    cells: string[],
    line: number,
    { rows, cols, count }: { rows: number; cols: number; count: number },
  ): void {
    const { isSparse, type, field, symmetry } = this.#header;
    const first = isSparse ? 2 : 0;
    const expected = first + (type === 'pattern' ? 0 : widthOf(field));
    if (++this.#seen > count)
      throw formatError(
        this.#path,
        `there are more entries than the ${count} that the header implies.`,
        line,
      );
    if (cells.length !== expected)
      throw formatError(
        this.#path,
        `an entry of this ${type} file needs ${expected} numbers, but the line has ${cells.length}.`,
        line,
      );
    const re = type === 'pattern' ? 1 : this.#value(cells[first], line);
    const im = field === 'complex' ? this.#value(cells[first + 1], line) : 0;
    if (!isSparse) {
      this.#entries.values.push(re);
      if (field === 'complex') this.#entries.values.push(im);
      return;
    }
    const [i, j] = [
      this.#index(cells[0], rows, 'row', line),
      this.#index(cells[1], cols, 'column', line),
    ];
    if (
      i === j &&
      ((symmetry === 'skew-symmetric' && (re || im)) || (symmetry === 'hermitian' && im))
    ) {
      throw formatError(
        this.#path,
        `the diagonal of a ${symmetry} matrix must be ${symmetry === 'hermitian' ? 'real' : 'zero'}.`,
        line,
      );
    }
    const isMirrored = symmetry !== 'general' && i < j;
    (isMirrored ? this.#upper : this.#entries).add(i, j, re, im);
    if (isMirrored) this.#upperLines.push(line);
  }

  finish(lastLine: number): AnyMatrix {
    if (!this.#size)
      throw formatError(this.#path, 'the file ends before the size of the matrix.', lastLine);
    const { rows, cols, count } = this.#size;
    if (this.#seen < count)
      throw formatError(
        this.#path,
        `the file ends after ${this.#seen} of its ${count} entries.`,
        lastLine,
      );
    this.#numbers.finish();
    const header = this.#header;
    if (!header.isSparse) return fillDense(header, rows, cols, this.#entries.values.view());
    if (header.symmetry === 'general') return this.#entries.toMatrix(rows, cols);
    return mirror(this.#path, header, rows, this.#entries, this.#upper, this.#upperLines.view());
  }
}

/** The text of a general matrix, in pieces. Every number reads back exactly. */
export function* matrixMarketText(a: AnyMatrix): Generator<string> {
  const sparse = a instanceof Matrix ? undefined : a;
  const data = entriesOf(a);
  let text = `%%MatrixMarket matrix ${sparse ? 'coordinate' : 'array'} ${a.field} general\n${a.rows} ${a.cols}${sparse ? ` ${sparse.nonzeros}` : ''}\n`;
  for (let j = 0, p = 0; j < a.cols; j++) {
    for (const end = sparse ? sparse.columnStart[j + 1] : (j + 1) * a.rows; p < end; p++) {
      if (sparse) text += `${sparse.rowIndex[p] + 1} ${j + 1} `;
      text += a.field === 'real' ? `${data[p]}\n` : `${data[2 * p]} ${data[2 * p + 1]}\n`;
      if (text.length < 2 ** 20) continue;
      yield text;
      text = '';
    }
  }
  yield text;
}
