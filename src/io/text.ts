// Text as editors and spreadsheets save it.
import { TextDecoder } from 'node:util';
import * as complex from '../core/complex.js';
import { describe } from '../core/errors.js';
import { requireMemory } from '../core/memory.js';
import type { Scalar } from '../core/types.js';
import { formatError } from './files.js';

const MAX_LINE = 2 ** 24;

/** UTF-16 is known by its byte-order mark, or by the zero bytes of its Latin letters. */
function decoderFor(path: string, head: Buffer): TextDecoder {
  const start = head.toString('hex', 0, 4);
  if (/^(fffe0000|0000feff)/.test(start))
    throw formatError(path, 'the encoding is UTF-32. Save it as UTF-8.');
  if (/^(fffe|(?!00)..00)/.test(start)) return new TextDecoder('utf-16le');
  return new TextDecoder(/^(feff|00(?!00))/.test(start) ? 'utf-16be' : 'utf-8');
}

/** The lines of a text in UTF-8 or UTF-16, with any kind of line end. */
export function* textLines(path: string, chunks: Iterable<Buffer>): Generator<string> {
  let decoder: TextDecoder | undefined;
  let [rest, afterReturn] = ['', false];
  for (const chunk of chunks) {
    decoder ??= decoderFor(path, chunk);
    const text = decoder.decode(chunk, { stream: true });
    if (text.includes('\0')) throw formatError(path, 'this is a binary file of an unknown kind.');
    const lines = (afterReturn && text[0] === '\n' ? text.slice(1) : text).split(/\r\n?|\n/);
    afterReturn = text.endsWith('\r');
    lines[0] = rest + lines[0];
    rest = lines.pop() as string;
    if (rest.length > MAX_LINE)
      throw formatError(path, `a line is longer than ${MAX_LINE} characters.`);
    yield* lines;
  }
  // Old DOS programs end a file with Ctrl-Z.
  if (rest && rest !== '\x1a') yield rest;
}

/** Splits at a separator, or at white space if there is none. Double quotes protect a cell. */
export function splitCells(line: string, separator?: string): string[] {
  if (!line.includes('"'))
    return separator ? line.split(separator).map((cell) => cell.trim()) : line.trim().split(/\s+/);
  const cells = [''];
  let isQuoted = false;
  for (const character of line) {
    if (character === '"') isQuoted = !isQuoted;
    else if (!isQuoted && (separator ? character === separator : /\s/.test(character)))
      cells.push('');
    else cells[cells.length - 1] += character;
  }
  return cells.map((cell) => cell.trim()).filter((cell) => separator || cell !== '');
}

const PLAIN = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;

/** Reads a number in any common notation but the decimal comma, or returns nothing. */
function parseNumber(cell: string): Scalar | undefined {
  if (PLAIN.test(cell)) return Number(cell);
  if (/^[+-]?(nan|inf|infinity)$/i.test(cell)) return NaN;
  if (!/\d/.test(cell) || cell.length > 200) return undefined;
  // Fortran drops the letter from an exponent of three digits.
  const text = cell.replaceAll('−', '-').replace(/^([+-]?\d*\.\d+)([+-]\d{3})$/, '$1e$2');
  try {
    const value = complex.parse(text);
    return /[ij]/i.test(text) ? value : value.re;
  } catch {
    return undefined;
  }
}

/** Drops thousands separators where the decimal mark shows what they are. */
const ungroup = (cell: string) =>
  /^[+-]?\d{1,3}(,\d{3})+\.\d+$/.test(cell)
    ? cell.replaceAll(',', '')
    : /^[+-]?\d{1,3}(\.\d{3})+,\d+$/.test(cell)
      ? cell.replaceAll('.', '')
      : cell;

export const isNumeric = (cell: string): boolean =>
  parseNumber(ungroup(cell).replaceAll(',', '.')) !== undefined;

/** Reads the numbers of one file, which may use decimal points or decimal commas. */
export class NumberReader {
  readonly #path: string;
  #hasComma = false;
  #hasPoint = false;
  /** The first number such as 1,234 and the first such as 1.234: fractions, or thousands. */
  readonly #doubtful = new Map<string, { cell: string; line: number }>();

  constructor(path: string) {
    this.#path = path;
  }

  read(cell: string, line: number): Scalar {
    const isPlain = PLAIN.test(cell);
    const text = isPlain ? cell : ungroup(cell);
    const value = isPlain ? Number(cell) : parseNumber(text.replaceAll(',', '.'));
    if (value === undefined)
      throw formatError(
        this.#path,
        cell ? `${describe(cell)} is not a number.` : 'a cell is empty. Write 0 for a zero.',
        line,
      );
    // Python brackets a complex number, but a spreadsheet a negative one, and Fortran a pair.
    if (typeof value === 'number' && !isPlain && cell.startsWith('('))
      throw formatError(
        this.#path,
        `${describe(cell)} is ambiguous in its brackets. Write a negative number as -2, and a complex one as 1+2i.`,
        line,
      );
    if (!complex.isFinite(value))
      throw formatError(this.#path, `${describe(cell)} is not finite.`, line);
    if (isPlain && this.#hasPoint) return value;
    const mark = text.includes(',') ? ',' : text.includes('.') ? '.' : '';
    if (/^[+-]?[1-9]\d{0,2}[.,]\d{3}$/.test(text)) {
      if (!this.#doubtful.has(mark)) this.#doubtful.set(mark, { cell, line });
    } else if (mark === ',') this.#hasComma = true;
    else if (mark === '.') this.#hasPoint = true;
    return value;
  }

  /** Refuses the file if one of its numbers could be read in two ways. */
  finish(): void {
    const doubt =
      this.#hasComma && !this.#hasPoint ? this.#doubtful.get('.') : this.#doubtful.get(',');
    if (!doubt) return;
    throw formatError(
      this.#path,
      `${describe(doubt.cell)} is ambiguous: its mark may be a decimal or a thousands separator. Save the file with decimal points and no thousands separators.`,
      doubt.line,
    );
  }
}

/** A list of numbers that grows with the file, whatever its header claims. */
export class NumberList<Storage extends Float64Array | Int32Array> {
  length = 0;
  #data: Storage;
  readonly #allocate: new (length: number) => Storage;

  constructor(allocate: new (length: number) => Storage) {
    this.#allocate = allocate;
    this.#data = new allocate(256);
  }

  push(value: number): void {
    if (this.length === this.#data.length) {
      requireMemory(8 * this.#data.byteLength, 'The matrix in this file');
      const larger = new this.#allocate(2 * this.length);
      larger.set(this.#data);
      this.#data = larger;
    }
    this.#data[this.length++] = value;
  }

  view(): Storage {
    return this.#data.subarray(0, this.length) as Storage;
  }
}
