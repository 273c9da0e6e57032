// Finds the files that the package loads while it runs. A bundler takes none of them along.
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { Code } from './codes.js';
import { ResolventError } from './errors.js';

/**
 * The path of a file in the package. This code is built into dist/, beside the schema. If that is
 * not there, the code has been copied into a bundle, and the error has the given code.
 */
export function packageFile(path: string, code: Code): string {
  const inPackage = (file: string) => fileURLToPath(new URL(`../${file}`, import.meta.url));
  if (import.meta.url?.startsWith('file:') && existsSync(inPackage('dist/job.schema.json')))
    return inPackage(path);
  throw new ResolventError(
    code,
    `resolvent cannot find its ${path}, because it has been bundled into another program. Keep the package external, as with esbuild's --external:resolvent, and install it beside the bundle; see docs/installation.md.`,
  );
}
