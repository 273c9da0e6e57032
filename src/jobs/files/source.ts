// The text of a job file, and the places in it.
import { LineCounter, type Node, isMap, isNode, isScalar, isSeq, parseDocument } from 'yaml';
import { ParseError, ResolventError } from '../../core/errors.js';
import { fileChunks } from '../../io/files.js';
import { textLines } from '../../io/text.js';

export type Path = readonly (string | number)[];

export const pathText = (path: Path): string =>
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

/** YAML, or JSON, which is part of it. */
export class Source {
  readonly data: unknown;
  readonly #file: string;
  readonly #text: string;
  readonly #lines = new LineCounter();
  readonly #entries: Entry[];

  constructor(file: string) {
    this.#file = file;
    // Text that is pasted from a page often has spaces that do not break.
    this.#text = [...textLines(file, fileChunks(file))].join('\n').replaceAll('\u00a0', ' ');
    const options = { lineCounter: this.#lines, prettyErrors: false, merge: true };
    const document = parseDocument(this.#text, { ...options, logLevel: 'error' });
    const [mistake] = [...document.errors, ...document.warnings];
    if (mistake) {
      const cause =
        mistake.code === 'MULTIPLE_DOCS' ? 'A file holds one job, but a second starts here' : '';
      throw this.#errorAt(mistake.pos[0], 'FILE_FORMAT', `${cause || mistake.message}.`);
    }
    this.#entries = entriesOf(document.contents);
    try {
      // The copy parts what YAML's aliases share, and fails on one that contains itself.
      this.data = unshared(document.toJS());
    } catch (error) {
      const cause = error instanceof RangeError ? 'An alias contains itself' : String(error);
      throw this.#errorAt(0, 'FILE_FORMAT', `${cause}.`);
    }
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
    const { key, value } = this.#named(error.message, unknownKey, scope) ?? this.#nearest(scope);
    const start = ((unknownKey || !isScalar(value) ? key : value) ?? value)?.range?.[0] ?? 0;
    const { column } = error as Partial<ParseError>;
    if (column && isScalar(value) && value.source) {
      const offset = this.#text.indexOf(value.source, start);
      if (offset >= 0 && offset <= start + 1)
        return this.#errorAt(offset + column - 1, error.code, error.message.split('\n')[0]);
    }
    return this.#errorAt(start, error.code, error.message);
  }

  #nearest(path: Path): Entry {
    const found = this.#entries.find((entry) => pathText(entry.path) === pathText(path));
    return found ?? this.#nearest(path.slice(0, -1));
  }

  /** Solvers start a message with the name of the argument, such as `terms[1].f` or `k`. */
  #named(message: string, unknownKey: string | undefined, scope: Path): Entry | undefined {
    const subject = message.split(/ must | is missing| has |, column|: /)[0];
    const words = subject.match(/[A-Za-z_]\w*(?:\[\d+\]|\.[A-Za-z_]\w*)*/g) ?? [];
    const owner = message.includes('has no option') ? 'options' : words.at(-1);
    const names = unknownKey ? [`${owner}.${unknownKey}`, unknownKey] : words;
    const inside = this.#entries.filter(({ path }) => scope.every((step, j) => path[j] === step));
    for (const name of names) {
      const found = inside.find(({ path }) => `.${pathText(path)}`.endsWith(`.${name}`));
      if (found) return found;
    }
    const fallback = /option/.test(subject) ? 'options' : 'problem';
    return scope.length === 0 && !unknownKey ? this.#nearest([fallback]) : undefined;
  }

  #errorAt(offset: number, code: string, cause: string): ParseError {
    const { line, col: column } = this.#lines.linePos(offset);
    const from = Math.max(0, column - 60);
    const excerpt = (this.#text.split('\n')[line - 1] ?? '').slice(from, column + 40);
    const pointer = `\n  ${excerpt.replace(/\p{Cc}/gu, ' ')}\n  ${' '.repeat(column - 1 - from)}^`;
    return new ParseError(code, `${this.#file}:${line}:${column}: ${cause}${pointer}`, {
      line,
      column,
    });
  }
}

function unshared(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(unshared);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, unshared(entry)]));
}
