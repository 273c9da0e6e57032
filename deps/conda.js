// A conda-forge environment whose compiler and libraries need no more than glibc 2.17.
import { execFileSync, spawnSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  readFileSync,
  readdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, join } from 'node:path';

const PACKAGES = [
  'gxx_linux-64=13',
  'sysroot_linux-64=2.17',
  'patchelf',
  // The guards in src-native/kernels/openblas_guards.cpp are left out for these versions.
  'openblas>=0.3.34=pthreads*',
  'arpack=3.9=nompi*',
  'libumfpack=6.3',
  'fftw=3.3=nompi*',
];

// Linked into the addon itself. Its notice is that of the rest of the GCC runtime.
const STATIC = 'libstdcxx-devel_linux-64';

export const canBuildPortably = () =>
  process.platform === 'linux' &&
  process.arch === 'x64' &&
  spawnSync('micromamba', ['--version']).status === 0;

export const portableCompilers = (tools) => ({
  CC: join(tools, 'x86_64-conda-linux-gnu-gcc'),
  CXX: join(tools, 'x86_64-conda-linux-gnu-g++'),
});

const records = (prefix) =>
  readdirSync(join(prefix, 'conda-meta'))
    .filter((file) => file.endsWith('.json'))
    .map((file) => JSON.parse(readFileSync(join(prefix, 'conda-meta', file), 'utf8')));

export function createEnvironment(prefix) {
  const stamp = join(prefix, 'stamp');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === PACKAGES.join()) return;
  console.error('resolvent: fetching a compiler and the numerical libraries from conda-forge');
  rmSync(prefix, { recursive: true, force: true });
  execFileSync(
    'micromamba',
    ['create', '-qy', '-p', prefix, '--override-channels', '-c', 'conda-forge', ...PACKAGES],
    // Otherwise the solver picks builds that need the instructions of this processor.
    { env: { ...process.env, CONDA_OVERRIDE_ARCHSPEC: 'x86_64' }, stdio: ['ignore', 2, 2] },
  );
  // Notices stay in the package cache, which may be emptied.
  for (const { name, extracted_package_dir: folder } of records(prefix)) {
    const notices = join(folder, 'info/licenses');
    if (existsSync(notices)) cpSync(notices, join(prefix, 'notices', name), { recursive: true });
  }
  writeFileSync(stamp, PACKAGES.join());
}

function filesUnder(folder) {
  const files = readdirSync(folder, { recursive: true });
  return Object.fromEntries(
    files
      .filter((file) => statSync(join(folder, file)).isFile())
      .map((file) => [file, join(folder, file)]),
  );
}

/** The packages that own these libraries, or all of them, each with the files of its licence. */
export function condaPackages(prefix, libraries) {
  const owned = new Set(libraries?.map((file) => `lib/${basename(file)}`));
  return records(prefix)
    .filter(({ name, files }) => !libraries || name === STATIC || files.some((f) => owned.has(f)))
    .map(({ name, version, build, license }) => {
      const folder = license?.includes('GCC-exception')
        ? join(prefix, 'share/licenses/gcc-libs')
        : join(prefix, 'notices', name);
      if (libraries && !existsSync(folder))
        throw new Error(`${name} came without its licence notice.`);
      const source = `conda-forge::${name}=${version}=${build}`;
      return { name, version, license, source, notices: libraries && filesUnder(folder) };
    });
}
