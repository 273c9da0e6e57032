// Turns YAML, or JSON, which is part of it, into plain data, in bounded time and memory.
import { Composer, Lexer, type Node, Parser, type YAMLMap, isAlias, isMap, isSeq } from 'yaml';
import type { Code } from '../../core/codes.js';
import { isRecord } from '../../core/options.js';

/** Makes the error for a mistake at an offset in the text. */
export type Blame = (offset: number, cause: string, code?: Code) => Error;

const MAX_DEPTH = 64;
/** The parser keeps a few hundred bytes for each token. An entry of a matrix takes four. */
const MAX_TOKENS = 2_000_000;
const MAX_VALUES = 1_000_000;

const TOO_DEEP = `This nests more than ${MAX_DEPTH} deep.`;
const TOO_LONG = 'The job is too long. Put large matrices in files, and give their paths.';

const blank = (text: string) => text.replace(/./g, ' ');

/** Blanks out what comes along with pasted text, so that every place stays where it was. */
function withoutLitter(text: string): string {
  const plain = text.replaceAll('\u00a0', ' ').replace(/^```\w* *$/gm, blank);
  // Editors allow the comments of JavaScript in JSON.
  if (!/^\s*(\{|\/[/*])/.test(plain)) return plain;
  return plain.replace(
    /"(?:[^"\\\n]|\\.)*"?|'.*?(?:'|$)|(?<!\S)\/(?:\/.*|\*[^]*?(?:\*\/|(?![^])))/gm,
    (part) => (part[0] === '/' ? blank(part) : part),
  );
}

function* boundedTokens(text: string, blame: Blame) {
  const parser = new Parser();
  let count = 0;
  for (const lexeme of new Lexer().lex(text)) {
    if (++count > MAX_TOKENS) throw blame(parser.offset, TOO_LONG, 'TOO_LARGE');
    if (parser.stack.length > MAX_DEPTH) throw blame(parser.offset, TOO_DEEP);
    yield* parser.next(lexeme);
  }
  yield* parser.end();
}

function treeOf(text: string, blame: Blame): Node | null {
  // The library's own search for repeated keys takes quadratic time.
  const composer = new Composer({ schema: 'core', resolveKnownTags: false, uniqueKeys: false });
  const [document, second] = composer.compose(boundedTokens(text, blame), true, text.length);
  const mistake = document.errors[0] ?? document.warnings[0];
  if (mistake) throw blame(mistake.pos[0], `${mistake.message}.`);
  if (second) throw blame(second.range[0], 'A file holds one job, but a second starts here.');
  return document.contents;
}

/** Expands aliases and merge keys within a budget, which the library does not keep for the latter. */
class Expansion {
  readonly #blame: Blame;
  readonly #anchors = new Map<string, unknown>();
  #count = 0;

  constructor(blame: Blame) {
    this.#blame = blame;
  }

  dataOf(node: Node | null, depth: number): unknown {
    if (node === null) return null;
    if (isAlias(node)) {
      if (!this.#anchors.has(node.source))
        throw this.#error(
          node,
          `The alias *${node.source} contains itself, or has no anchor above.`,
        );
      const data = this.#anchors.get(node.source);
      this.#charge(data, node, depth);
      return data;
    }
    if (node.anchor) this.#anchors.delete(node.anchor);
    let data: unknown;
    if (isMap(node)) data = this.#recordOf(node as YAMLMap<Node, Node | null>, depth);
    else if (isSeq(node)) data = node.items.map((item) => this.dataOf(item as Node, depth + 1));
    else data = node.value;
    if (typeof data === 'string' && data.includes('\ufffd'))
      throw this.#error(node, 'This text is in an old code page. Save the file as UTF-8.');
    if (node.anchor) this.#anchors.set(node.anchor, data);
    return data;
  }

  #recordOf(map: YAMLMap<Node, Node | null>, depth: number): unknown {
    const entries = new Map<string, unknown>();
    let merged: [string, unknown][] = [];
    for (const { key, value } of map.items) {
      const name = this.dataOf(key, depth + 1);
      if (typeof name === 'object' || name === '__proto__')
        throw this.#error(key, 'This cannot be a key. Put text with a colon or brace in quotes.');
      if (entries.has(String(name)))
        throw this.#error(key, `Keys must be unique, but "${name}" is repeated.`);
      const data = this.dataOf(value, depth + 1);
      entries.set(String(name), data);
      if (name !== '<<') continue;
      const sources = [data].flat();
      if (!sources.every(isRecord)) throw this.#error(key, 'Only mappings can be merged.');
      merged = sources.reverse().flatMap(Object.entries);
    }
    entries.delete('<<');
    return Object.fromEntries([...merged, ...entries]);
  }

  /** Counts what an alias stands for. */
  #charge(data: unknown, alias: Node, depth: number): void {
    this.#count += typeof data === 'string' ? 1 + data.length / 16 : 1;
    if (this.#count > MAX_VALUES) throw this.#error(alias, TOO_LONG, 'TOO_LARGE');
    if (depth > MAX_DEPTH) throw this.#error(alias, TOO_DEEP);
    if (typeof data !== 'object' || data === null) return;
    const parts = Array.isArray(data) ? data : Object.entries(data).flat();
    for (const part of parts) this.#charge(part, alias, depth + 1);
  }

  #error(node: Node | null, cause: string, code?: Code): Error {
    return this.#blame(node?.range?.[0] ?? 0, cause, code);
  }
}

/** `tree` has the place of each value. What aliases share in `data` must not be changed. */
export function parseYaml(text: string, blame: Blame): { tree: Node | null; data: unknown } {
  const tree = treeOf(withoutLitter(text), blame);
  return { tree, data: new Expansion(blame).dataOf(tree, 0) };
}
