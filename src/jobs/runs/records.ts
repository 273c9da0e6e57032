// The files of a folder of results. Each is one JSON object, whose last field is its checksum.
import { constants } from 'node:buffer';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { ResolventError } from '../../core/errors.js';
import { accessing, writeAtomically } from '../../core/files.js';
import { isRecord } from '../../core/options.js';
import { jsonChunks } from '../result.js';

const endingWith = (checksum: string) => `,"checksum":"${checksum}"}`;

function* withChecksum(record: object): Generator<string> {
  const hash = createHash('sha256');
  let bytes = 0;
  for (const chunk of jsonChunks(record)) {
    const text = chunk.endsWith('\n') ? chunk.slice(0, -'}\n'.length) : chunk;
    bytes += Buffer.byteLength(text);
    hash.update(text);
    yield text;
  }
  const ending = `${endingWith(hash.digest('hex'))}\n`;
  if (bytes + ending.length > constants.MAX_STRING_LENGTH)
    throw new ResolventError('TOO_LARGE', 'A result is too large to be read back as JSON.');
  yield ending;
}

export function writeRecord(file: string, record: object): void {
  accessing('create', dirname(file), () => mkdirSync(dirname(file), { recursive: true }));
  writeAtomically(file, withChecksum(record));
}

/** The text of a file, which is empty if there is no such file. */
export function textOf(file: string): string {
  if (!existsSync(file)) return '';
  return accessing('read', file, () => (statSync(file).isFile() ? readFileSync(file, 'utf8') : ''));
}

/** A file that is absent or damaged reads as nothing. */
export function readRecord(file: string): Record<string, unknown> | undefined {
  const text = textOf(file).trimEnd();
  const body = text.slice(0, Math.max(0, text.lastIndexOf(',"checksum":')));
  if (
    !body ||
    text.slice(body.length) !== endingWith(createHash('sha256').update(body).digest('hex'))
  )
    return undefined;
  const record: unknown = JSON.parse(text);
  return isRecord(record) ? record : undefined;
}
