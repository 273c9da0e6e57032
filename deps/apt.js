// Unpacks Debian or Ubuntu packages into a local prefix. Needs no root and changes no system file.
import { execFileSync } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  readFileSync,
  readdirSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';

export const DEBIAN_PACKAGES = [
  'libopenblas-pthread-dev',
  'libarpack2-dev',
  'libsuitesparse-dev',
  'libfftw3-dev',
];

// The tool that bundles them, and the licence of LAPACK, which OpenBLAS holds but does not credit.
const FOR_BUNDLING = ['patchelf', 'liblapack3'];
const RECORD = 'packages.json';

// The part of the dependency closure that the addon links, and the licence of the GCC runtime.
// Version suffixes differ by release.
const LINKED =
  /^(lib(openblas0-pthread|arpack\d|suitesparseconfig\d|(c?amd|c?colamd|cholmod|umfpack|metis)\d|fftw3-double\d|gfortran\d|quadmath\d|gomp\d)|gcc-\d+-base$)/;

const run = (command, args, cwd) =>
  execFileSync(command, args, {
    cwd,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'pipe'],
    maxBuffer: 2 ** 26,
    env: { ...process.env, LC_ALL: 'C' },
  });

export function hasApt() {
  try {
    run('apt-get', ['--version']);
    run('dpkg', ['--version']);
    return true;
  } catch {
    return false;
  }
}

export const isUnpacked = (prefix) => existsSync(join(prefix, RECORD));

/** The unpacked packages that can end up in a bundle, each with the files of its licence. */
export function debianPackages(prefix) {
  return JSON.parse(readFileSync(join(prefix, RECORD), 'utf8'))
    .filter(({ name }) => name !== 'patchelf' && !name.endsWith('-dev'))
    .map((entry) => {
      const notice = join(prefix, 'usr/share/doc', entry.name, 'copyright');
      if (!existsSync(notice)) throw new Error(`${entry.name} came without its licence notice.`);
      return { ...entry, notices: { copyright: notice } };
    });
}

/** Fills `prefix` in one rename, so an interrupted download leaves no half of one behind. */
export function unpackPackages(prefix) {
  const work = `${prefix}.partial`;
  rmSync(work, { recursive: true, force: true });
  for (const folder of ['lists/partial', 'cache/archives/partial', 'debs', 'root']) {
    mkdirSync(join(work, folder), { recursive: true });
  }
  // An empty status file makes apt resolve the closure as if nothing were installed.
  writeFileSync(join(work, 'status'), '');
  const settings = [
    `Dir::State::Lists=${join(work, 'lists')}`,
    `Dir::State::status=${join(work, 'status')}`,
    `Dir::Cache=${join(work, 'cache')}`,
    'Debug::NoLocking=1',
    'Acquire::Languages=none',
    'Acquire::Retries=2',
  ].flatMap((setting) => ['-o', setting]);
  const apt = (...args) => run('apt-get', [...settings, ...args], join(work, 'debs'));

  try {
    let updateFailure = '';
    try {
      apt('update');
    } catch (error) {
      // One unreachable third-party source fails the update, though the main lists have arrived.
      updateFailure = error.stderr;
    }
    try {
      const plan = apt('install', '--simulate', '--no-install-recommends', ...DEBIAN_PACKAGES);
      const closure = [...plan.matchAll(/^Inst (\S+)/gm)].map((match) => match[1]);
      const linked = closure.filter((name) => LINKED.test(name));
      apt('download', ...DEBIAN_PACKAGES, ...FOR_BUNDLING, ...linked);
    } catch (error) {
      throw new Error(`apt could not fetch the libraries.\n${updateFailure}${error.stderr}`, {
        cause: error,
      });
    }
    const packages = readdirSync(join(work, 'debs')).map((file) => {
      const archive = join(work, 'debs', file);
      run('dpkg', ['-x', archive, join(work, 'root')]);
      const format = '--showformat=${Package} ${Version} ${source:Package} ${source:Version}';
      const [name, version, ...source] = run('dpkg-deb', [format, '--show', archive]).split(' ');
      return { name, version, source: `apt-get source ${source.join('=')}` };
    });
    writeFileSync(join(work, 'root', RECORD), JSON.stringify(packages));
    rmSync(prefix, { recursive: true, force: true });
    renameSync(join(work, 'root'), prefix);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}
