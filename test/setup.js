// Gives the run a temporary folder of its own, which also takes what child processes leave there.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export default function setup() {
  const folder = (process.env.TMPDIR = mkdtempSync(join(tmpdir(), 'resolvent-tests-')));
  return () => rmSync(folder, { recursive: true, force: true });
}
