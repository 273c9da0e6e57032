// Makes the prebuild that goes into the tarball, with its shared libraries and licence notices.
import { execFileSync } from 'node:child_process';
import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { hasApt } from './apt.js';
import { buildAddon, buildStamp, gypEnvironment, hasStamp, orExit } from './build.js';
import { bundleLibraries } from './bundle.js';
import { ROOT, locateLibraries } from './locate.js';

function makePrebuild() {
  process.env.RESOLVENT_LIBRARIES = 'local';
  const libraries = locateLibraries();
  const stamp = buildStamp(libraries);
  const folder = join(ROOT, 'prebuilds', `${process.platform}-${process.arch}`);
  const addon = join(folder, 'resolvent.node');
  const release = join(ROOT, 'build', 'Release');
  if (hasStamp(folder, stamp)) return;
  rmSync(folder, { recursive: true, force: true });
  if (hasStamp(release, stamp)) {
    cpSync(join(release, 'resolvent.node'), addon);
    execFileSync('strip', ['--strip-unneeded', addon]);
  } else {
    const prebuildify = createRequire(import.meta.url).resolve('prebuildify/bin.js');
    execFileSync(
      process.execPath,
      [prebuildify, '--napi', '--strip', '--target', process.versions.node],
      { cwd: ROOT, env: gypEnvironment(), stdio: ['ignore', 2, 2] },
    );
    // prebuildify empties build/, which a checkout runs from.
    bundleLibraries(join(release, 'resolvent.node'), release, libraries);
    writeFileSync(join(release, 'stamp'), stamp);
  }
  bundleLibraries(addon, folder, libraries);
  writeFileSync(join(folder, 'stamp'), stamp);
}

// Without apt there are no libraries to bundle, and the tarball builds from source when installed.
orExit(hasApt() ? makePrebuild : buildAddon);
