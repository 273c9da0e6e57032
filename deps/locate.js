// Finds the native libraries: the system's if all are there, otherwise a local prefix.
// `node deps/locate.js includes|flags|sources` prints what binding.gyp and CMakeLists.txt need.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DEBIAN_PACKAGES, hasApt, unpackPackages } from './apt.js';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
const LOCAL_PREFIX = join(ROOT, 'deps', 'prefix');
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

/** RESOLVENT_LIBRARIES=local skips the system's libraries, as a prebuild must. */
export function locateLibraries() {
  const named = process.env.RESOLVENT_PREFIX?.split(':').filter(Boolean) ?? [];
  if (process.env.RESOLVENT_LIBRARIES !== 'local') {
    const homebrew = ['/opt/homebrew', '/opt/homebrew/opt/openblas', '/usr/local/opt/openblas'];
    const system = layout([...named, ...homebrew, '/usr/local', '/usr']);
    if (compiles(system)) return { ...system, local: false };
  }
  if (!existsSync(LOCAL_PREFIX)) {
    if (!hasApt()) throw new Error(ADVICE);
    console.error('resolvent: unpacking the numerical libraries into deps/prefix');
    try {
      unpackPackages(LOCAL_PREFIX);
    } catch (error) {
      throw new Error(`${error.message}\n${ADVICE}`, { cause: error });
    }
  }
  return { ...layout([join(LOCAL_PREFIX, 'usr')]), local: true, prefix: LOCAL_PREFIX };
}

function linkFlags({ folders, local }) {
  const search = folders.map((folder) => `-L${folder}`);
  const libraries = LIBRARIES.map((name) => `-l${name}`);
  if (!local) {
    const unusual = folders.filter((folder) => !/^\/usr\/lib(64|\/[^/]+-gnu)?$/.test(folder));
    return [...search, ...unusual.map((folder) => `-Wl,-rpath,${folder}`), ...libraries];
  }
  // ARPACK and SuiteSparse ask for libblas.so.3 and liblapack.so.3. Loading OpenBLAS's own first
  // keeps them off the system's, which may be the slow reference build.
  return [...search, '-Wl,--no-as-needed', ...libraries, '-lblas', '-llapack'];
}

export const nativeSources = () =>
  readdirSync(join(ROOT, 'src-native'), { recursive: true })
    .map((file) => `src-native/${file}`)
    .filter((file) => /\.(cpp|h)$/.test(file))
    .sort();

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const answers = {
    includes: () => locateLibraries().includes,
    flags: () => linkFlags(locateLibraries()),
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
