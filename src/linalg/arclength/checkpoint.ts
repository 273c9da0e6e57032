// A checkpoint is one line of JSON, then the typed arrays that it refers to, as raw bytes.
// Every later release must open it. That binds the states and identities of all curves too, whose
// stored examples are in test/checkpoints.
import { createHash } from 'node:crypto';
import { closeSync, existsSync, fstatSync, openSync, readSync } from 'node:fs';
import type { Code } from '../../core/codes.js';
import { maxAbs } from '../../core/arrays.js';
import { ResolventError } from '../../core/errors.js';
import { accessing, writeAtomically } from '../../core/files.js';
import { Matrix } from '../../core/matrix.js';
import { isRecord } from '../../core/options.js';
import { isFloat64Array, isInt32Array } from '../../core/realms.js';
import type { Field } from '../../core/types.js';

const FORMAT = 'resolvent-checkpoint';
const VERSION = 1;
const OPENING = Buffer.from(`{"format":"${FORMAT}"`);

type Numbers = Float64Array | Int32Array;
type Revive = (json: unknown) => unknown;

const bytesOf = (array: Numbers) =>
  new Uint8Array(array.buffer, array.byteOffset, array.byteLength);

/** Plain JSON, in which `{ $: kind }` stands for what JSON lacks. It collects the arrays. */
function encode(value: unknown, arrays: Map<Numbers, number>): unknown {
  if (typeof value === 'number') {
    if (Object.is(value, -0)) return { $: 'number', text: '-0' };
    return Number.isFinite(value) ? value : { $: 'number', text: String(value) };
  }
  if (value === null || (typeof value !== 'object' && typeof value !== 'function')) return value;
  if (isFloat64Array(value) || isInt32Array(value)) {
    if (!arrays.has(value)) arrays.set(value, arrays.size);
    return { $: 'array', index: arrays.get(value) };
  }
  if (value instanceof Matrix) {
    const { rows, cols, field, data } = value;
    return { $: 'matrix', rows, cols, field, data: encode(data, arrays) };
  }
  if (Array.isArray(value)) return value.map((entry) => encode(entry, arrays));
  if ('toJSON' in value && typeof value.toJSON === 'function') {
    return { $: 'object', json: encode(value.toJSON(), arrays) };
  }
  if (typeof value === 'function') return undefined;
  return Object.fromEntries(Object.entries(value).map(([key, v]) => [key, encode(v, arrays)]));
}

function decode(value: unknown, arrays: Numbers[], revive: Revive): unknown {
  const inner = (entry: unknown) => decode(entry, arrays, revive);
  if (Array.isArray(value)) return value.map(inner);
  if (!isRecord(value)) return value;
  switch (value.$) {
    case 'number':
      return Number(value.text);
    case 'array':
      return arrays[value.index as number];
    case 'matrix': {
      const data = inner(value.data) as Float64Array;
      return new Matrix(value.rows as number, value.cols as number, value.field as Field, data);
    }
    case 'object':
      return revive(inner(value.json));
    default:
      return Object.fromEntries(Object.entries(value).map(([key, v]) => [key, inner(v)]));
  }
}

function digest(json: unknown, arrays: Iterable<Numbers>): string {
  const hash = createHash('sha256').update(JSON.stringify(json) ?? '');
  for (const array of arrays) hash.update(bytesOf(array));
  return hash.digest('hex');
}

function fingerprintOf(value: unknown): string {
  const arrays = new Map<Numbers, number>();
  return digest(encode(value, arrays), arrays.keys());
}

/** Gives up at once on a file of another kind, which may be large and have no lines. */
function readFirstLine(file: number): Buffer {
  const chunks: Buffer[] = [];
  for (let position = 0; ;) {
    const chunk = Buffer.alloc(2 ** 16);
    const count = readSync(file, chunk, 0, chunk.length, position);
    if (position === 0 && !OPENING.equals(chunk.subarray(0, OPENING.length))) return Buffer.of();
    const end = chunk.indexOf('\n');
    chunks.push(chunk.subarray(0, end < 0 ? count : end));
    if (end >= 0 || count === 0) return Buffer.concat(chunks);
    position += count;
  }
}

/** Returns nothing unless `listed` is a list of types and lengths that the file has room for. */
function readArrays(file: number, position: number, listed: unknown): Numbers[] | undefined {
  if (!Array.isArray(listed)) return undefined;
  const { size } = fstatSync(file);
  const arrays: Numbers[] = [];
  for (const entry of listed) {
    const [type, length] = Array.isArray(entry) ? entry : [];
    const Type = type === 'i4' ? Int32Array : type === 'f8' ? Float64Array : undefined;
    if (!Type || !Number.isInteger(length) || length < 0) return undefined;
    if (position + length * Type.BYTES_PER_ELEMENT > size) return undefined;
    const array = new Type(length);
    position += readSync(file, bytesOf(array), 0, array.byteLength, position);
    arrays.push(array);
  }
  return arrays;
}

function parseHeader(line: Buffer): Record<string, unknown> | undefined {
  try {
    const header: unknown = JSON.parse(line.toString());
    return isRecord(header) && header.format === FORMAT ? header : undefined;
  } catch {
    return undefined;
  }
}

/** A computed start has other last digits in another release, or on another processor. */
function isNear(stored: unknown, start: Float64Array): boolean {
  if (!isFloat64Array(stored) || stored.length !== start.length) return false;
  const floor = 1e-10 * maxAbs(start);
  return start.every((entry, i) => Math.abs(entry - stored[i]) <= 1e-6 * Math.abs(entry) + floor);
}

/** What a checkpoint belongs to. */
export interface Owner {
  /** Plain data, which must be the same. */
  problem: unknown;
  /** Numbers, which must be nearly so. */
  start: Float64Array;
  /** Plain data that covers both. If it is the same, they are not compared. */
  whole: unknown;
}

/** The saved state of one computation. */
export class Checkpoint<State extends object> {
  readonly #path: string;
  readonly #identity: string;
  readonly #owner: { problem: string; start: Float64Array };
  #due = 0;

  constructor(path: string, { problem, start, whole }: Owner) {
    this.#path = path;
    this.#identity = fingerprintOf(whole);
    this.#owner = { problem: fingerprintOf(problem), start: start.slice() };
  }

  write(state: State): void {
    const began = performance.now();
    const arrays = new Map<Numbers, number>();
    const encoded = encode({ ...state, owner: this.#owner }, arrays);
    const header = {
      format: FORMAT,
      version: VERSION,
      identity: this.#identity,
      sha256: digest(encoded, arrays.keys()),
      arrays: Array.from(arrays.keys(), (a) => [isInt32Array(a) ? 'i4' : 'f8', a.length]),
      state: encoded,
    };
    const line = `${JSON.stringify(header)}\n`;
    writeAtomically(this.#path, [line, ...Array.from(arrays.keys(), bytesOf)]);
    this.#due = performance.now() + 10 * (performance.now() - began);
  }

  /** Writes, unless writing would then take more than a tenth of the run. */
  update(state: State): void {
    if (performance.now() >= this.#due) this.write(state);
  }

  /** Returns nothing if there is no file yet. */
  read(revive: Revive = (json) => json): State | undefined {
    if (!existsSync(this.#path)) return undefined;
    return accessing('read', this.#path, () => {
      const file = openSync(this.#path, 'r');
      try {
        return this.#parse(file, revive);
      } finally {
        closeSync(file);
      }
    });
  }

  #refusal(code: Code, reason: string): ResolventError {
    return new ResolventError(code, `${this.#path} ${reason}. Remove it, or name another file.`);
  }

  #parse(file: number, revive: Revive): State {
    const line = readFirstLine(file);
    const header = parseHeader(line);
    if (!header) throw this.#refusal('FILE_FORMAT', 'is not a checkpoint, or is damaged');
    if (typeof header.version === 'number' && header.version > VERSION) {
      throw new ResolventError(
        'FILE_FORMAT',
        `${this.#path} comes from a newer release: it has format ${header.version}, and this one reads up to ${VERSION}. Upgrade resolvent, or name another file.`,
      );
    }
    const arrays = header.version === VERSION && readArrays(file, line.length + 1, header.arrays);
    if (!arrays || !isRecord(header.state) || digest(header.state, arrays) !== header.sha256)
      throw this.#refusal('FILE_FORMAT', 'is damaged');
    const { owner, ...state } = header.state;
    if (header.identity !== this.#identity && !this.#isOwn(decode(owner, arrays, revive)))
      throw this.#refusal('PROBLEM_CHANGED', 'belongs to another problem, start or range');
    return decode(state, arrays, revive) as State;
  }

  #isOwn(owner: unknown): boolean {
    const { problem, start } = this.#owner;
    return isRecord(owner) && owner.problem === problem && isNear(owner.start, start);
  }
}
