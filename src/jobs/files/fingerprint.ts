// A job is the same job only while its data and all the files that it names are the same.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { ResolventError } from '../../core/errors.js';
import { isRecord } from '../../core/options.js';
import { fileChunks } from '../../io/files.js';
import { toJsonValue } from '../../io/json.js';
import { isModulePath } from '../modules.js';
import { isFile } from './values.js';

const LOCAL_IMPORT = /\b(?:from|import|require)\s*\(?\s*['"](\.\.?\/[^'"]+\.\w+)['"]/g;

/** Adds the file's hash, and for a module those of the files that it imports by relative path. */
export function hashFile(file: string, hashes: Map<string, string>): void {
  if (hashes.has(file)) return;
  // A device or a pipe could be read for ever, and never twice.
  if (existsSync(file) && !isFile(file))
    throw new ResolventError('FILE_ACCESS', `Cannot read ${file}: it is not a plain file.`);
  const hash = createHash('sha256');
  for (const chunk of fileChunks(file)) hash.update(chunk);
  hashes.set(file, hash.digest('hex'));
  if (!isModulePath(file)) return;
  for (const [, name] of readFileSync(file, 'utf8').matchAll(LOCAL_IMPORT)) {
    const imported = resolve(dirname(file), name);
    if (isFile(imported)) hashFile(imported, hashes);
  }
}

const sortedKeys = (_: string, value: unknown) =>
  isRecord(value)
    ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
    : value;

/** Does not depend on the order of keys. */
export const fingerprintOf = (data: unknown): string =>
  createHash('sha256')
    .update(JSON.stringify(toJsonValue(data), sortedKeys) ?? '')
    .digest('hex');
