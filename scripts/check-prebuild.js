// Checks that the prebuild in the given folder loads only its own libraries, and credits them all.
import assert from 'node:assert/strict';
import { readFileSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const folder = realpathSync(process.argv[2]);
process.dlopen({ exports: {} }, join(folder, 'resolvent.node'));
const mapped = readFileSync('/proc/self/maps', 'utf8');
const numerical = /\S*\/lib(open)?(blas|lapack|arpack|umfpack|cholmod|fftw|gfortran|gomp)\S*/g;
for (const path of mapped.match(numerical))
  assert.ok(path.startsWith(folder), `${path} came from the system`);

const filesUnder = (root) =>
  readdirSync(root, { recursive: true })
    .map((file) => join(root, file))
    .filter((file) => statSync(file).isFile());

const checkout = fileURLToPath(new URL('..', import.meta.url));
for (const file of filesUnder(folder))
  assert.ok(
    !readFileSync(file).includes(join(checkout, 'deps')),
    `${file} names the build's folder`,
  );

const licences = join(folder, 'licenses');
const packages = JSON.parse(readFileSync(join(licences, 'versions.json'), 'utf8'));
for (const { name, version, source } of packages) {
  assert.ok(version && source, `${name} has no version or source`);
  assert.ok(filesUnder(join(licences, name)).length > 0, `${name} has no notice`);
}
for (const file of readdirSync(join(folder, 'lib'))) {
  const [, library] = /^lib([a-z]+)/.exec(file);
  // conda-forge ships libquadmath in libgcc.
  const owners = library === 'quadmath' ? /quadmath|^libgcc$/ : new RegExp(`^(lib)?${library}`);
  assert.ok(
    packages.some(({ name }) => owners.test(name)),
    `${file} belongs to no listed package`,
  );
}
const notices = filesUnder(licences).map((file) => readFileSync(file, 'utf8'));
// LAPACK and METIS may be built into other libraries.
for (const phrase of [
  /University of Tennessee/,
  /University of Minnesota/,
  /GCC RUNTIME LIBRARY EXCEPTION/i,
  /GNU GENERAL PUBLIC LICENSE\s+Version 3/,
  /GNU LESSER GENERAL PUBLIC LICENSE/,
  /Apache License\s+Version 2/,
])
  assert.ok(
    notices.some((notice) => phrase.test(notice)),
    `no notice matches ${phrase}`,
  );
