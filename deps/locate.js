// Finds the native libraries: the system's if all are there, otherwise a local prefix.
// `node deps/locate.js includes|flags|defines|sources` prints what binding.gyp needs.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DEBIAN_PACKAGES, debianPackages, hasApt, isUnpacked, unpackPackages } from './apt.js';
import { condaPackages, createEnvironment } from './conda.js';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
const LOCAL_PREFIX = join(ROOT, 'deps', 'prefix');
const PORTABLE_PREFIX = join(ROOT, 'deps', 'prefix-portable');
const LIBRARIES = ['openblas', 'arpack', 'umfpack', 'cholmod', 'fftw3'];
const HEADERS = ['arpack.h', 'umfpack.h', 'cholmod.h', 'fftw3.h'];

const ADVICE = `resolvent needs OpenBLAS, ARPACK-ng, SuiteSparse and FFTW, with their headers.
  Debian, Ubuntu:  apt-get install g++ make python3 ${DEBIAN_PACKAGES.join(' ')}
  Fedora, RHEL:    dnf install gcc-c++ make openblas-devel arpack-devel suitesparse-devel fftw-devel
  macOS:           brew install openblas arpack suite-sparse fftw
  conda:           conda install -c conda-forge openblas arpack suitesparse fftw
If they are in a folder of their own, set RESOLVENT_PREFIX to it.`;

function layout(prefixes) {
  const triplet = `${process.arch === 'arm64' ? 'aarch64' : 'x86_64'}-linux-gnu`;
  const under = (...folders) =>
    prefixes.flatMap((prefix) => folders.map((folder) => join(prefix, folder))).filter(existsSync);
  return {
    // The compiler searches /usr/include by itself, and naming it breaks #include_next.
    includes: under('include', 'include/arpack', 'include/suitesparse').filter(
      (folder) => folder !== '/usr/include',
    ),
    folders: under(`lib/${triplet}/openblas-pthread`, `lib/${triplet}`, 'lib64', 'lib'),
  };
}

function compiles({ includes, folders }) {
  const { status, error } = spawnSync(
    process.env.CXX?.split(' ').at(-1) ?? 'c++',
    [
      ...['-x', 'c++', '-', '-shared', '-fPIC', '-o', '/dev/null'],
      ...includes.map((folder) => `-I${folder}`),
      ...folders.map((folder) => `-L${folder}`),
      ...LIBRARIES.map((name) => `-l${name}`),
    ],
    { input: HEADERS.map((header) => `#include <${header}>\n`).join('') },
  );
  if (error) throw new Error(`No C++ compiler was found (${error.message}).\n${ADVICE}`);
  return status === 0;
}

/** A prefix of our own, whose libraries are copied beside the addon. */
const bundled = (kind, root, packages) => ({
  ...layout([root]),
  kind,
  bundle: { tools: join(root, 'bin'), packages },
});

/**
 * `kind` is 'local' for Debian's libraries, 'portable' for conda-forge's, which load on old
 * systems, and otherwise prefers the system's.
 */
export function locateLibraries(kind = process.env.RESOLVENT_LIBRARIES) {
  if (kind === 'portable') {
    createEnvironment(PORTABLE_PREFIX);
    return bundled(kind, PORTABLE_PREFIX, (files) => condaPackages(PORTABLE_PREFIX, files));
  }
  const named = process.env.RESOLVENT_PREFIX?.split(':').filter(Boolean) ?? [];
  if (kind !== 'local') {
    const homebrew = ['/opt/homebrew', '/opt/homebrew/opt/openblas', '/usr/local/opt/openblas'];
    const system = layout([...named, ...homebrew, '/usr/local', '/usr']);
    if (compiles(system)) return { ...system, kind: 'system' };
  }
  if (!isUnpacked(LOCAL_PREFIX)) {
    if (!hasApt()) throw new Error(ADVICE);
    console.error('resolvent: unpacking the numerical libraries into deps/prefix');
    try {
      unpackPackages(LOCAL_PREFIX);
    } catch (error) {
      throw new Error(`${error.message}\n${ADVICE}`, { cause: error });
    }
  }
  return bundled('local', join(LOCAL_PREFIX, 'usr'), () => debianPackages(LOCAL_PREFIX));
}

function linkFlags({ folders, kind }) {
  const search = folders.map((folder) => `-L${folder}`);
  const libraries = LIBRARIES.map((name) => `-l${name}`);
  if (kind === 'local') return [...search, ...libraries];
  // Old systems have an old C++ library.
  if (kind === 'portable')
    return [...search, ...libraries, '-static-libstdc++', '-Wl,--exclude-libs,ALL', '-s'];
  const unusual = folders.filter((folder) => !/^\/usr\/lib(64|\/[^/]+-gnu)?$/.test(folder));
  return [...search, ...unusual.map((folder) => `-Wl,-rpath,${folder}`), ...libraries];
}

const defines = ({ kind, bundle }) => [
  ...(bundle ? ['RESOLVENT_BUNDLED'] : []),
  ...(kind !== 'portable' && process.platform === 'linux' ? ['RESOLVENT_GUARD_OPENBLAS'] : []),
];

export const nativeSources = () =>
  readdirSync(join(ROOT, 'src-native'), { recursive: true })
    .map((file) => `src-native/${file}`)
    .filter((file) => /\.(cpp|h)$/.test(file))
    .sort();

// A prebuild reaches this file through a link.
if (realpathSync(process.argv[1] ?? '.') === fileURLToPath(import.meta.url)) {
  const answers = {
    includes: () => locateLibraries().includes,
    flags: () => linkFlags(locateLibraries()),
    defines: () => defines(locateLibraries()),
    sources: () => nativeSources().filter((file) => file.endsWith('.cpp')),
  };
  // Paths relative to the package keep spaces in its own path out of the build files.
  const base = process.argv[2] === 'flags' ? (process.argv[3] ?? ROOT) : '';
  console.log(
    answers[process.argv[2]]()
      .map((word) => word.replace(ROOT, () => base))
      .join('\n'),
  );
}
