// Puts private copies of the shared libraries, and their licence notices, beside an addon.
//
// The dynamic linker loads one library of each name in a process. Under their usual names ours
// would be shared with any other addon, and with another copy of this package, though ARPACK and
// OpenBLAS keep their state in static variables. So each gets a name that belongs to this build,
// and is asked for by its path.
import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';

// Every Node process has loaded these already.
const OF_THE_HOST = /^lib(gcc_s|stdc\+\+)\./;
// OpenBLAS holds all of both.
const BLAS_ALIAS = /^lib(blas|lapack)\./;
// The GCC runtime has versioned symbols, which the dynamic linker finds by name and not by path.
// Copies of one build share it, and it holds no state of a solver.
const RUNTIME = /^lib(gfortran|gomp|quadmath)\./;

// Notices refer to these texts instead of repeating them.
const COMMON_LICENCES = ['GPL-2', 'GPL-3', 'LGPL-2.1', 'Apache-2.0'];
const LICENCE_FOLDER = '/usr/share/common-licenses';

function copyTo(target, source) {
  mkdirSync(dirname(target), { recursive: true });
  // The target may be a hard link to the source, or in use.
  rmSync(target, { force: true });
  copyFileSync(source, target);
  chmodSync(target, 0o644);
}

/** conda writes the folder of its environment into some libraries, as FFTW's compiler flags. */
function blankOut(file, text) {
  const bytes = readFileSync(file);
  if (!bytes.includes(text)) return;
  for (let at; (at = bytes.indexOf(text)) >= 0;) bytes.fill('/', at, at + Buffer.byteLength(text));
  writeFileSync(file, bytes);
}

function copyNotices(packages, destination) {
  rmSync(destination, { recursive: true, force: true });
  for (const { name, notices } of packages) {
    for (const [file, source] of Object.entries(notices))
      copyTo(join(destination, name, file), source);
  }
  for (const name of COMMON_LICENCES) {
    const text = join(LICENCE_FOLDER, name);
    if (existsSync(text)) copyTo(join(destination, `${name}.txt`), text);
    else console.error(`resolvent: ${text} is missing; add that licence before you distribute.`);
  }
  const versions = packages.map((entry) => ({ ...entry, notices: undefined }));
  writeFileSync(join(destination, 'versions.json'), `${JSON.stringify(versions, null, 2)}\n`);
}

export function bundleAddon(addon, destination, { folders, bundle }, stamp) {
  const patchelf = (...args) =>
    execFileSync(join(bundle.tools, 'patchelf'), args, { encoding: 'utf8' });
  const copies = new Map();

  function copyAndRelink(source, target, libraryFolder) {
    copyTo(target, source);
    for (const needed of patchelf('--print-needed', source).match(/\S+/g) ?? []) {
      const name = OF_THE_HOST.test(needed) ? undefined : privateCopy(needed);
      if (!name) continue;
      const reference = RUNTIME.test(needed) ? name : `${libraryFolder}/${name}`;
      patchelf('--replace-needed', needed, reference, target);
    }
    patchelf('--force-rpath', '--set-rpath', libraryFolder, target);
    blankOut(target, dirname(bundle.tools));
  }

  /** The new name of a library, unless it is one of the system's. */
  function privateCopy(needed) {
    const library = BLAS_ALIAS.test(needed) ? 'libopenblas.so.0' : needed;
    const found = folders.map((folder) => join(folder, library)).find(existsSync);
    if (!found) return undefined;
    const source = realpathSync(found);
    if (!copies.has(source)) {
      const name = library.replace(/\.so.*/, `-${stamp.slice(0, 8)}.so`);
      copies.set(source, name);
      copyAndRelink(source, join(destination, 'lib', name), '$ORIGIN');
      patchelf('--set-soname', name, join(destination, 'lib', name));
    }
    return copies.get(source);
  }

  rmSync(join(destination, 'lib'), { recursive: true, force: true });
  copyAndRelink(addon, join(destination, 'resolvent.node'), '$ORIGIN/lib');
  copyNotices(bundle.packages([...copies.keys()]), join(destination, 'licenses'));
}
