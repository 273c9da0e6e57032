import { closeSync, fsyncSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { ResolventError } from './errors.js';

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file or folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  ENOSPC: 'the disk is full',
};

/** Runs a file operation, and turns the system's error into one that names the file and cause. */
export function accessing<T>(verb: string, path: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    if (error instanceof ResolventError) throw error;
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new ResolventError('FILE_ACCESS', `Cannot ${verb} ${path}: ${CAUSES[code] ?? message}.`, {
      cause: error,
    });
  }
}

/** Replaces the file in one step, so that a crash or a full disk leaves the old one whole. */
export function writeAtomically(path: string, chunks: Iterable<Uint8Array | string>): void {
  const temporary = `${path}.${process.pid}-${Math.random().toString(36).slice(2)}.tmp`;
  accessing('write', path, () => {
    const file = openSync(temporary, 'wx');
    try {
      for (const chunk of chunks) writeFileSync(file, chunk);
      fsyncSync(file);
      renameSync(temporary, path);
    } finally {
      closeSync(file);
      rmSync(temporary, { force: true });
    }
  });
}
