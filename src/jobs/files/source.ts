// The text of a job file, and the places in it.
import { type Node, isMap, isNode, isScalar, isSeq } from 'yaml';
import type { Code } from '../../core/codes.js';
import { ParseError, ResolventError } from '../../core/errors.js';
import { fileChunks } from '../../io/files.js';
import { textLines } from '../../io/text.js';
import { parseYaml } from './yaml.js';

export type Path = readonly (string | number)[];

const pathText = (path: Path): string =>
  path
    .map((step, j) => (typeof step === 'number' ? `[${step}]` : `${j ? '.' : ''}${step}`))
    .join('');

interface Entry {
  path: Path;
  key?: Node;
  value?: Node;
}

/** Lists every key, and every item of a list, from the top down. */
function entriesOf(root: unknown): Entry[] {
  const entries: Entry[] = [{ path: [], value: isNode(root) ? root : undefined }];
  const node = (value: unknown) => (isNode(value) ? value : undefined);
  for (const { path, value } of entries) {
    if (isSeq(value))
      value.items.forEach((item, j) => entries.push({ path: [...path, j], value: node(item) }));
    if (!isMap(value)) continue;
    for (const pair of value.items)
      entries.push({
        path: [...path, String(pair.key)],
        key: node(pair.key),
        value: node(pair.value),
      });
  }
  return entries;
}

const startsWith = (path: Path, start: Path) => start.every((step, j) => path[j] === step);

/** The entry at the path, or the last one on the way to it. */
const nearest = (entries: Entry[], path: Path): Entry =>
  entries.findLast((entry) => startsWith(path, entry.path)) ?? entries[0];

/** Solvers start a message with the name of the argument, such as `terms[1].f` or `k`. */
function entryNamed(entries: Entry[], message: string, scope: Path, unknownKey?: string): Entry {
  const subject = message.slice(0, 200).split(/ must | is missing| has |, column|: /)[0];
  const words = subject.match(/[A-Za-z_]\w*(?:\[\d+\]|\.[A-Za-z_]\w*)*/g) ?? [];
  const owner = message.includes('has no option') ? 'options' : words.at(-1);
  const inside = entries.filter(({ path }) => startsWith(path, scope));
  const texts = inside.map(({ path }) => `.${pathText(path)}`);
  for (const name of unknownKey ? [`${owner}.${unknownKey}`, unknownKey] : words) {
    const index = texts.findIndex((text) => text.endsWith(`.${name}`));
    if (index >= 0) return inside[index];
  }
  if (scope.length > 0 || unknownKey) return nearest(entries, scope);
  return nearest(entries, [/option/.test(subject) ? 'options' : 'problem']);
}

const MAX_TEXT_LENGTH = 2 ** 28;
/** How many characters an error shows on each side of its place. */
const EXCERPT_REACH = 50;

/** The whole of a file in any encoding, with plain line ends. */
export function readText(file: string): string {
  const lines: string[] = [];
  let length = 0;
  for (const line of textLines(file, fileChunks(file))) {
    // A line takes some memory even when it is empty.
    length += line.length + 16;
    if (length > MAX_TEXT_LENGTH)
      throw new ResolventError('TOO_LARGE', `${file} is too long to be read as YAML or JSON.`);
    lines.push(line);
  }
  return lines.join('\n');
}

export class Source {
  readonly data: unknown;
  readonly #file: string;
  readonly #text: string;
  readonly #tree: Node | null;

  constructor(file: string) {
    this.#file = file;
    this.#text = readText(file);
    ({ data: this.data, tree: this.#tree } = parseYaml(
      this.#text,
      (offset, cause, code = 'FILE_FORMAT') => this.#errorAt(offset, code, cause),
    ));
  }

  /** Runs a check of the value at `path`, and gives a failure its place. */
  checking<T>(path: Path, check: () => T): T {
    try {
      return check();
    } catch (error) {
      throw this.placed(error, path);
    }
  }

  /** The error with the line and column of what its message names, within `scope` if possible. */
  placed(error: unknown, scope: Path = []): unknown {
    if (!(error instanceof ResolventError) || error.message.startsWith(`${this.#file}:`))
      return error;
    const unknownKey = /has no (?:option|field) "(.*?)"/.exec(error.message)?.[1];
    const { key, value } = entryNamed(entriesOf(this.#tree), error.message, scope, unknownKey);
    const start = ((unknownKey || !isScalar(value) ? key : value) ?? value)?.range?.[0] ?? 0;
    const { column } = error as Partial<ParseError>;
    if (column && isScalar(value) && value.source) {
      const offset = this.#text.indexOf(value.source, start);
      if (offset >= 0 && offset <= start + 1)
        return this.#errorAt(offset + column - 1, error.code, error.message.split('\n')[0]);
    }
    return this.#errorAt(start, error.code, error.message);
  }

  #errorAt(offset: number, code: Code, cause: string): ParseError {
    const before = this.#text.slice(0, offset).split('\n');
    const [line, column] = [before.length, before[before.length - 1].length + 1];
    const lead = Math.min(column - 1, EXCERPT_REACH);
    const [excerpt] = this.#text.slice(offset - lead, offset + EXCERPT_REACH).split('\n');
    const pointer = `\n  ${excerpt.replace(/\p{Cc}/gu, ' ')}\n  ${' '.repeat(lead)}^`;
    const message = `${this.#file}:${line}:${column}: ${cause}${pointer}`;
    return new ParseError(code, message, { line, column });
  }
}
