// Makes the prebuild that goes into the tarball, with its shared libraries and licence notices.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { hasApt } from './apt.js';
import { buildStamp, compile, hasStamp, orExit } from './build.js';
import { bundleAddon } from './bundle.js';
import { canBuildPortably, portableCompilers } from './conda.js';
import { ROOT, locateLibraries } from './locate.js';

const FOLDER = join(ROOT, 'prebuilds', `${process.platform}-${process.arch}`);

/** Builds in a folder of its own, since a checkout runs from build/. */
function compileApart({ kind, bundle }) {
  const folder = join(ROOT, `build-${kind}`);
  mkdirSync(folder, { recursive: true });
  for (const name of ['binding.gyp', 'deps', 'src-native']) {
    if (!existsSync(join(folder, name))) symlinkSync(join('..', name), join(folder, name));
  }
  const compilers = kind === 'portable' && portableCompilers(bundle.tools);
  return compile(folder, { RESOLVENT_LIBRARIES: kind, ...compilers });
}

/** The newest version of each of the system's libraries that the prebuild asks for. */
function systemNeeds() {
  const libraries = readdirSync(join(FOLDER, 'lib')).map((name) => join('lib', name));
  const headers = execFileSync('readelf', ['-V', 'resolvent.node', ...libraries], {
    cwd: FOLDER,
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  const versions = headers.match(/(?<=Name: )(GLIBC|GLIBCXX)_[\d.]+/g);
  versions.sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  return [...new Map(versions.map((version) => [version.split('_')[0], version])).values()];
}

function makePrebuild(kind) {
  const libraries = locateLibraries(kind);
  const stamp = buildStamp(libraries);
  if (!hasStamp(FOLDER, stamp)) {
    rmSync(FOLDER, { recursive: true, force: true });
    bundleAddon(compileApart(libraries), FOLDER, libraries, stamp);
    writeFileSync(join(FOLDER, 'stamp'), stamp);
  }
  const advice = ' With micromamba on the PATH, an x64 prebuild needs only GLIBC_2.17.';
  console.error(
    `resolvent: the prebuild needs ${systemNeeds().join(' and ')}.${kind === 'portable' ? '' : advice}`,
  );
}

orExit(() => {
  if (canBuildPortably()) return makePrebuild('portable');
  if (hasApt()) return makePrebuild('local');
  rmSync(FOLDER, { recursive: true, force: true });
  console.error(
    'resolvent: without micromamba or apt there is no prebuild; installing will compile.',
  );
});
