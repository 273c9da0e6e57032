// A dense matrix as delimited text, with whatever titles, headers and labels surround it.
import { interleave } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { describe } from '../core/errors.js';
import { Matrix } from '../core/matrix.js';
import { formatError } from './files.js';
import { NumberList, NumberReader, isNumeric, splitCells } from './text.js';

const SEPARATORS = [';', '\t', '|', ',', undefined];

function withoutTrailingBlanks(cells: string[]): string[] {
  while (cells.at(-1) === '') cells.pop();
  return cells;
}

/** The position of the first number, if the cells are blanks, at most one label, and numbers. */
function firstNumber(cells: string[]): number | undefined {
  const first = cells.findIndex(isNumeric);
  const labels = cells.slice(0, first).filter(Boolean);
  return first >= 0 && labels.length <= 1 && cells.slice(first).every(isNumeric)
    ? first
    : undefined;
}

const countsUp = (cells: string[]) =>
  [0, 1].some((from) => cells.every((cell, i) => cell === String(from + i)));

interface Row {
  cells: string[];
  line: number;
}

/** Takes the lines of a file one at a time. */
export class CsvReader {
  readonly #path: string;
  readonly #numbers: NumberReader;
  readonly #re = new NumberList(Float64Array);
  #im: NumberList<Float64Array> | undefined;
  #separators = SEPARATORS;
  /** The lines read before the layout is known. */
  readonly #head: { text: string; line: number }[] = [];
  #layout: { separator?: string; skip: number; cols: number; hasIndex: boolean } | undefined;

  constructor(path: string) {
    this.#path = path;
    this.#numbers = new NumberReader(path);
  }

  add(text: string, line: number): void {
    if (/^[\s",;|]*(?:%|```|#(?![A-Z/0]+[!?]|N\/A)|$)/.test(text)) return;
    const declared = this.#layout ? null : /^"?sep=(.)"?$/i.exec(text);
    if (declared) this.#separators = [declared[1]];
    else if (this.#layout)
      this.#addRow({
        cells: withoutTrailingBlanks(splitCells(text, this.#layout.separator)),
        line,
      });
    else if (this.#head.push({ text, line }) >= 50) this.#settleLayout();
  }

  /** The last line in hand is data, whatever precedes it, so it shows the separator and width. */
  #settleLayout(): void {
    const splits = this.#head.toReversed().flatMap(({ text }) =>
      this.#separators
        .filter((separator) => !separator || text.includes(separator))
        .map((separator) => ({
          separator,
          cells: withoutTrailingBlanks(splitCells(text, separator)),
        })),
    );
    const isLabel = (cell: string) => !/^[+-]?[\d.]+[\s,;]/.test(cell);
    const numeric = splits.filter(
      ({ cells }) =>
        cells.slice(0, firstNumber(cells)).every(isLabel) && firstNumber(cells) !== undefined,
    );
    const model = numeric.find(({ cells }) => cells.filter(isNumeric).length > 1) ?? numeric[0];
    if (!model)
      throw formatError(
        this.#path,
        'no row of numbers was found. Expected Matrix Market, CSV, .npy or .npz.',
        this.#head[0]?.line,
      );
    const { separator } = model;
    const rows = this.#head.map(({ text, line }) => ({
      cells: withoutTrailingBlanks(splitCells(text, separator)),
      line,
    }));
    let skip = firstNumber(model.cells) ?? 0;
    const width = model.cells.length;
    const isHeading = ({ cells }: Row) =>
      !cells.slice(skip).some(isNumeric) ||
      (cells.length !== width && /\p{L}{2}/u.test(cells[0]) && !isNumeric(cells[0])) ||
      (!separator &&
        cells.filter((cell) => /^\p{L}{2}/u.test(cell) && !isNumeric(cell)).length > 1) ||
      (cells.length === width &&
        cells[0] === '' &&
        model.cells[0] !== '' &&
        countsUp(cells.slice(1)));
    const start = rows.findIndex((row) => !isHeading(row));
    if (start < 0)
      throw formatError(this.#path, 'there is a header but no row of numbers.', rows[0].line);
    // A header with an empty corner stands over a column of row numbers, as pandas and R write it.
    const hasIndex =
      skip === 0 &&
      start > 0 &&
      rows[start - 1].cells[0] === '' &&
      rows[start - 1].cells.length === width;
    if (hasIndex) skip = 1;
    this.#layout = { separator, skip, cols: rows[start].cells.length - skip, hasIndex };
    for (const row of rows.slice(start)) this.#addRow(row);
  }

  #addRow({ cells, line }: Row): void {
    const { skip = 0, cols = 0, hasIndex } = this.#layout ?? {};
    if (cells.length - skip !== cols) {
      throw formatError(
        this.#path,
        `this row has ${Math.max(0, cells.length - skip)} values, but the first has ${cols}.`,
        line,
      );
    }
    const stray = hasIndex ? undefined : cells.slice(0, skip).find(isNumeric);
    if (stray)
      throw formatError(
        this.#path,
        `the first column holds both text and numbers, such as ${describe(stray)}.`,
        line,
      );
    for (let j = skip; j < cells.length; j++) {
      const value = this.#numbers.read(cells[j], line);
      if (typeof value !== 'number' && !this.#im) {
        this.#im = new NumberList(Float64Array);
        while (this.#im.length < this.#re.length) this.#im.push(0);
      }
      this.#re.push(complex.re(value));
      this.#im?.push(complex.im(value));
    }
  }

  finish(): Matrix {
    if (!this.#layout) this.#settleLayout();
    this.#numbers.finish();
    const cols = this.#layout?.cols ?? 1;
    const re = this.#re.view();
    const data = this.#im ? interleave(re, this.#im.view()) : re;
    return new Matrix(cols, re.length / cols, this.#im ? 'complex' : 'real', data).transpose();
  }
}
