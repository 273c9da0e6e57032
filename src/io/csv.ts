// A dense matrix as delimited text, with whatever titles, headers and labels surround it.
import { interleave } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { describe } from '../core/errors.js';
import { sum } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import { formatError } from './files.js';
import { NumberList, NumberReader, isNumeric, splitCells } from './text.js';

const SEPARATORS = [';', '\t', '|', ',', undefined];
/** The layout is settled after so many lines, or after at least three with so many characters. */
const [HEAD_LINES, HEAD_CHARACTERS] = [50, 2 ** 20];
/** A quoted label may run over so many characters of several lines. */
const MAX_QUOTED = 4096;
const MISSING = /^(n\/?a|null|none|#[a-z/0]+[!?]?)$/i;
const SUMMARY = /^((grand |sub)?totals?|sums?|mean|average):?$/i;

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

/** Whether a cell opens a quotation that the line does not close. */
const endsInQuotes = (text: string) =>
  /(^|[\s,;|])"[^"]*$/.test(text) && text.split('"').length % 2 === 0;

interface Line {
  text: string;
  line: number;
}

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
  readonly #head: Line[] = [];
  /** The start of a row with a line break inside quotes. */
  #unfinished: Line | undefined;
  #layout: { separator?: string; skip: number; cols: number; hasIndex: boolean } | undefined;

  constructor(path: string) {
    this.#path = path;
    this.#numbers = new NumberReader(path);
  }

  add(text: string, line: number): void {
    if (this.#unfinished) {
      [text, line] = [`${this.#unfinished.text} ${text}`, this.#unfinished.line];
      if (text.length > MAX_QUOTED && endsInQuotes(text)) throw this.#unclosed(line);
      this.#unfinished = undefined;
    }
    if (/^[\s",;|]*(?:%|```|#(?![A-Z/0]+[!?]|N\/A)|$)/.test(text)) return;
    if (endsInQuotes(text)) this.#unfinished = { text, line };
    else this.#addLine(text, line);
  }

  #unclosed(line: number) {
    return formatError(this.#path, 'a quotation mark is never closed.', line);
  }

  #addLine(text: string, line: number): void {
    const declared = this.#layout ? null : /^"?sep=(.)"?$/i.exec(text);
    if (declared) this.#separators = [declared[1]];
    else if (this.#layout)
      this.#addRow({
        cells: withoutTrailingBlanks(splitCells(text, this.#layout.separator)),
        line,
      });
    else {
      const count = this.#head.push({ text, line });
      const characters = sum(this.#head.map((one) => one.text.length));
      if (count >= (characters < HEAD_CHARACTERS ? HEAD_LINES : 3)) this.#settleLayout();
    }
  }

  /** Names the cell that spoils the last line in hand, if that line holds numbers at all. */
  #noNumbers() {
    const last = this.#head.at(-1);
    const separator = this.#separators.find((one) => !one || last?.text.includes(one));
    const cells = splitCells(last?.text ?? '', separator);
    const word = cells.findLast((cell) => cell !== '' && !isNumeric(cell));
    return word && cells.some(isNumeric)
      ? formatError(
          this.#path,
          `${describe(word)} is not a number. Only the first column may hold labels.`,
          last?.line,
        )
      : formatError(
          this.#path,
          'no row of numbers was found. Expected Matrix Market, CSV, .npy or .npz.',
          this.#head[0]?.line,
        );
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
    if (!model) throw this.#noNumbers();
    const { separator } = model;
    const rows = this.#head.map(({ text, line }) => ({
      cells: withoutTrailingBlanks(splitCells(text, separator)),
      line,
    }));
    let skip = firstNumber(model.cells) ?? 0;
    const width = model.cells.length;
    // A labelled row of the wrong length is a title, unless it comes after the header.
    const header = rows.findIndex(({ cells }) => cells.length === width && !cells.some(isNumeric));
    const isTitle = (cells: string[], k: number) =>
      cells.length !== width &&
      /\p{L}{2}/u.test(cells[0]) &&
      !isNumeric(cells[0]) &&
      !(header >= 0 && k > header && firstNumber(cells) === skip);
    const isWords = (cells: string[]) =>
      !cells.some(isNumeric) && !(cells.length > 0 && cells.every((cell) => MISSING.test(cell)));
    const isHeading = ({ cells }: Row, k: number) =>
      isWords(cells.slice(skip)) ||
      isTitle(cells, k) ||
      (!separator &&
        cells.filter((cell) => /^\p{L}{2}/u.test(cell) && !isNumeric(cell)).length > 1) ||
      (cells.length === width &&
        cells[0] === '' &&
        model.cells[0] !== '' &&
        countsUp(cells.slice(1)));
    const start = rows.findIndex((row, k) => !isHeading(row, k));
    if (start < 0)
      throw formatError(this.#path, 'there is a header but no row of numbers.', rows[0].line);
    // Over a column of row numbers, pandas leaves the corner empty. R may omit it, and quotes them.
    const above = rows[start - 1]?.cells ?? [];
    const hasIndex =
      skip === 0 &&
      ((above[0] === '' && above.length === width) ||
        (above.length === width - 1 && /^"\d+"[^"]+$/.test(this.#head[start].text)));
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
    if (skip > 0 && SUMMARY.test(cells[skip - 1]))
      throw formatError(
        this.#path,
        `the row ${describe(cells[skip - 1])} looks like a summary of the others. Remove it, or rename it if it belongs to the matrix.`,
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
    if (this.#unfinished) throw this.#unclosed(this.#unfinished.line);
    if (!this.#layout) this.#settleLayout();
    this.#numbers.finish();
    const cols = this.#layout?.cols ?? 1;
    const re = this.#re.view();
    const data = this.#im ? interleave(re, this.#im.view()) : re;
    return new Matrix(cols, re.length / cols, this.#im ? 'complex' : 'real', data).transpose();
  }
}
