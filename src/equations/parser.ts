// The grammar of equations. What each name means is left to a Vocabulary.
import * as complex from '../core/complex.js';
import {
  type Expression,
  type Place,
  type Side,
  add,
  apply,
  constant,
  div,
  errorAt,
  findAll,
  mul,
  neg,
  pow,
  sub,
} from './expression.js';

const MAX_LENGTH = 100_000;
const MAX_NESTING = 100;
export const MAX_PRIMES = 20;

export interface Vocabulary {
  /** The value of a name, or nothing if it is a built-in function. */
  lookUp(name: string, place: Place, nesting: number): Expression | undefined;
  call(name: string, args: Expression[], place: Place): Expression;
  /** The derivative of `e`, which was written as `text`. */
  prime(e: Expression, place: Place, text: string): Expression;
  /** `e` at a point, as in `u(0)`. */
  evaluateAt(e: Expression, point: Expression, side: Side, place: Place): Expression;
}

interface Token {
  kind: 'number' | 'name' | 'mark' | 'end';
  text: string;
  column: number;
}

export const NAME = /^[\p{L}_][\p{L}\p{N}_]*$/u;
const TOKEN =
  /\s+|((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?(?:i(?![\p{L}\p{N}_]))?)|([\p{L}_][\p{L}\p{N}_]*)|([<>=!]=|\*\*|[^])/gu;
/** What word processors and papers put in place of the plain marks. */
const TYPOGRAPHY: Record<string, string> = {
  '−': '-',
  '·': '*',
  '×': '*',
  '′': "'",
  '’': "'",
  '″': "''",
  '‴': "'''",
};

function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  for (const { 1: number, 2: name, 3: mark, index } of text.matchAll(TOKEN)) {
    const column = index + 1;
    if (number || name)
      tokens.push({ kind: number ? 'number' : 'name', text: number ?? name, column });
    else if (mark)
      for (const plain of TYPOGRAPHY[mark] ?? [mark])
        tokens.push({ kind: 'mark', text: plain, column });
  }
  return [...tokens, { kind: 'end', text: '', column: text.length + 1 }];
}

/** Joins a long chain as a balanced tree, so that its length does not count as depth. */
function balanced(
  items: Expression[],
  join: (a: Expression, b: Expression) => Expression,
): Expression {
  const half = items.length >> 1;
  return half === 0
    ? items[0]
    : join(balanced(items.slice(0, half), join), balanced(items.slice(half), join));
}

export class Parser {
  readonly #label: string;
  readonly #text: string;
  readonly #vocabulary: Vocabulary;
  readonly #tokens: Token[];
  #next = 0;
  #nesting: number;

  /** `label` names the text in errors. `nesting` is the depth at which another text refers to it. */
  constructor(text: string, label: string, vocabulary: Vocabulary, nesting = 0) {
    this.#label = label;
    this.#text = text;
    this.#vocabulary = vocabulary;
    this.#nesting = nesting;
    if (text.length > MAX_LENGTH) {
      throw errorAt(
        { label, text, column: MAX_LENGTH + 1 },
        'TOO_LARGE',
        `The text is longer than ${MAX_LENGTH} characters.`,
      );
    }
    this.#tokens = tokenize(text);
  }

  expression(): Expression {
    const result = this.#sum();
    this.#expect('');
    return result;
  }

  /** The two sides of an equation. Without `=`, the right one is zero. */
  sides(): [Expression, Expression] {
    const left = this.#sum();
    const right = this.#accept('=') ? this.#sum() : constant(0);
    this.#expect('');
    return [left, right];
  }

  get #token(): Token {
    return this.#tokens[this.#next];
  }

  #place(token = this.#token): Place {
    return { label: this.#label, text: this.#text, column: token.column };
  }

  #accept(...marks: string[]): Token | undefined {
    return marks.includes(this.#token.text) ? this.#tokens[this.#next++] : undefined;
  }

  #expect(mark: string): void {
    if (this.#accept(mark)) return;
    const { kind, text } = this.#token;
    const hint =
      kind === 'name' || kind === 'number' || text === '('
        ? ' Write * for a product.'
        : text === '**'
          ? ' Write ^ for a power.'
          : '';
    throw errorAt(
      this.#place(),
      'SYNTAX',
      `Expected ${mark ? `"${mark}"` : 'an operator or the end'}, but ${this.#found()}.${hint}`,
    );
  }

  #found(): string {
    return this.#token.kind === 'end'
      ? 'the text ends'
      : `found "${this.#token.text.slice(0, 40)}"`;
  }

  #located(e: Expression, token: Token): Expression {
    e.place ??= this.#place(token);
    return e;
  }

  /** Whether the next mark is the sign of a one-sided limit, as in `u(0.5+)`. */
  #atSide(): boolean {
    return ['+', '-'].includes(this.#token.text) && this.#tokens[this.#next + 1].text === ')';
  }

  #chain(direct: string, inverse: string, operand: () => Expression): Expression {
    const first = operand();
    const rest: [Token, Expression][] = [];
    for (let mark; !this.#atSide() && (mark = this.#accept(direct, inverse));)
      rest.push([mark, operand()]);
    const [join, undo] = direct === '+' ? [add, sub] : [mul, div];
    if (rest.length <= 16) {
      return rest.reduce(
        (left, [mark, right]) =>
          this.#located((mark.text === direct ? join : undo)(left, right), mark),
        first,
      );
    }
    const group = (text: string, start: Expression) =>
      balanced([start, ...rest.filter(([mark]) => mark.text === text).map(([, e]) => e)], join);
    return this.#located(
      undo(group(direct, first), group(inverse, constant(direct === '+' ? 0 : 1))),
      rest[0][0],
    );
  }

  #sum(): Expression {
    return this.#chain('+', '-', () => this.#chain('*', '/', () => this.#signed()));
  }

  /** Comparisons may be chained, as in `0 < x < 1`. */
  #comparison(): Expression {
    let left = this.#sum();
    let result: Expression | undefined;
    for (let mark; (mark = this.#accept('<', '<=', '>', '>=', '==', '!='));) {
      const right = this.#sum();
      const order = mark.text.length === 1 ? '<' : '<=';
      const test =
        mark.text[0] === '<'
          ? apply(order, left, right)
          : mark.text[0] === '>'
            ? apply(order, right, left)
            : apply('==', left, right);
      this.#located(test, mark);
      result = mul(result ?? 1, mark.text === '!=' ? sub(1, test) : test);
      left = right;
    }
    return result ?? left;
  }

  #signed(): Expression {
    if (++this.#nesting > MAX_NESTING)
      throw errorAt(
        this.#place(),
        'TOO_LARGE',
        `The nesting is deeper than ${MAX_NESTING} levels.`,
      );
    const sign = this.#accept('+', '-');
    let result = sign ? this.#signed() : this.#postfix();
    const caret = sign ? undefined : this.#accept('^');
    if (caret) result = this.#located(pow(result, this.#signed()), caret);
    this.#nesting--;
    return sign?.text === '-' ? neg(result) : result;
  }

  #postfix(): Expression {
    const start = this.#token;
    let result = this.#primary();
    if (start.kind === 'number') return result;
    const isBareName = this.#tokens[this.#next - 1] === start;
    for (let count = 1, mark; (mark = this.#accept("'")); count++) {
      if (count > MAX_PRIMES)
        throw errorAt(this.#place(mark), 'TOO_LARGE', `There are more than ${MAX_PRIMES} primes.`);
      result = this.#vocabulary.prime(
        result,
        this.#place(mark),
        this.#text.slice(start.column - 1, mark.column - 1),
      );
    }
    // Only a name, or a bracket that holds an unknown, takes a point. Else a * was forgotten.
    const takesPoint =
      this.#token.text === '(' &&
      (isBareName || findAll([result], (e) => e.kind === 'unknown').length > 0);
    const bracket = takesPoint && this.#accept('(');
    if (bracket) {
      const point = this.#sum();
      const side = this.#accept('+') ? 1 : this.#accept('-') ? -1 : 0;
      this.#expect(')');
      result = this.#vocabulary.evaluateAt(result, point, side, this.#place(bracket));
    }
    return this.#located(result, start);
  }

  #primary(): Expression {
    const token = this.#token;
    if (this.#accept('(')) {
      const inner = this.#comparison();
      this.#expect(')');
      return inner;
    }
    if (token.kind === 'mark' || token.kind === 'end') {
      throw errorAt(
        this.#place(),
        'SYNTAX',
        `Expected a number, a name or "(", but ${this.#found()}.`,
      );
    }
    this.#next++;
    if (token.kind === 'number') {
      const size = parseFloat(token.text);
      if (!Number.isFinite(size))
        throw errorAt(this.#place(token), 'NOT_FINITE', 'This number is too large.');
      return constant(token.text.endsWith('i') ? complex.of(0, size) : size);
    }
    const value = this.#vocabulary.lookUp(token.text, this.#place(token), this.#nesting);
    if (value) return value;
    if (!this.#accept('('))
      throw errorAt(
        this.#place(token),
        'SYNTAX',
        `${token.text} is a function. Write ${token.text}(…).`,
      );
    const args = [this.#comparison()];
    while (this.#accept(',')) args.push(this.#comparison());
    this.#expect(')');
    return this.#vocabulary.call(token.text, args, this.#place(token));
  }
}
