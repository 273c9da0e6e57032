// Reading a file in chunks, through gzip if need be.
import { closeSync, openSync, readSync } from 'node:fs';
import { ParseError } from '../core/errors.js';
import { accessing } from '../core/files.js';
import { gunzipped } from './gzip.js';

const CHUNK = 2 ** 18;

export function formatError(path: string, cause: string, line?: number): ParseError {
  return new ParseError('FILE_FORMAT', `${path}${line ? `, line ${line}` : ''}: ${cause}`, {
    line,
  });
}

let crcTable: Int32Array | undefined;

export function crc32(bytes: Uint8Array, previous = 0): number {
  const table = (crcTable ??= new Int32Array(256).map((_, entry) => {
    for (let bit = 0; bit < 8; bit++) entry = (entry >>> 1) ^ (entry & 1 ? 0xedb88320 : 0);
    return entry;
  }));
  let crc = ~previous;
  for (let i = 0; i < bytes.length; i++) crc = (crc >>> 8) ^ table[(crc ^ bytes[i]) & 255];
  return ~crc >>> 0;
}

function* rawChunks(path: string): Generator<Buffer> {
  const file = accessing('read', path, () => openSync(path, 'r'));
  try {
    for (let filled = CHUNK; filled === CHUNK;) {
      const chunk = Buffer.allocUnsafe(CHUNK);
      // A pipe may deliver less than was asked for.
      let count = (filled = 0);
      do {
        count = accessing('read', path, () => readSync(file, chunk, filled, CHUNK - filled, null));
        filled += count;
      } while (count > 0 && filled < CHUNK);
      if (filled > 0) yield chunk.subarray(0, filled);
    }
  } finally {
    closeSync(file);
  }
}

/** The first item of a sequence, and the whole sequence. */
export function peek<T>(items: Generator<T>): [T | undefined, Generator<T>] {
  const first = items.next();
  function* whole() {
    try {
      if (!first.done) yield first.value;
      yield* items;
    } finally {
      items.return(undefined);
    }
  }
  return [first.value, whole()];
}

/** The bytes of a file, unpacked if it is gzipped. */
export function* fileChunks(path: string): Generator<Buffer> {
  const [first, chunks] = peek(rawChunks(path));
  const damaged = () => formatError(path, 'the gzip data is damaged or cut short.');
  yield* first?.[0] === 0x1f && first[1] === 0x8b ? gunzipped(path, chunks, damaged) : chunks;
}
