// Compiles the addon with node-gyp, unless the build already matches the sources.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { bundleAddon } from './bundle.js';
import { ROOT, locateLibraries, nativeSources } from './locate.js';

const RELEASE = join(ROOT, 'build', 'Release');

/** Identifies the sources and settings that a binary was built from. */
export function buildStamp(libraries) {
  const hash = createHash('sha256');
  const scripts = readdirSync(join(ROOT, 'deps')).filter((file) => file.endsWith('.js'));
  for (const file of [
    'binding.gyp',
    ...scripts.map((file) => `deps/${file}`),
    ...nativeSources(),
  ]) {
    hash.update(file).update(readFileSync(join(ROOT, file)));
  }
  return hash
    .update(
      libraries.bundle
        ? JSON.stringify(libraries.bundle.packages().map(({ name, version }) => [name, version]))
        : libraries.folders.join(),
    )
    .digest('hex');
}

export const hasStamp = (folder, stamp) =>
  existsSync(join(folder, 'resolvent.node')) &&
  existsSync(join(folder, 'stamp')) &&
  readFileSync(join(folder, 'stamp'), 'utf8') === stamp;

/** Points node-gyp at the headers that came with Node, so that it downloads none. */
function gypEnvironment() {
  const home = dirname(dirname(process.execPath));
  const hasHeaders = existsSync(join(home, 'include/node/node_api.h'));
  return { JOBS: 'max', ...(hasHeaders && { npm_config_nodedir: home }), ...process.env };
}

/** Compiles in `folder`, which holds binding.gyp, and returns the addon as it was linked. */
export function compile(folder, variables) {
  let script = process.env.npm_config_node_gyp;
  try {
    script = createRequire(import.meta.url).resolve('node-gyp/bin/node-gyp.js');
  } catch {
    // An installed package has no development dependencies, and uses npm's own copy.
  }
  const [command, ...rest] = script ? [process.execPath, script] : ['node-gyp'];
  execFileSync(command, [...rest, 'configure', 'build', '--loglevel=error'], {
    cwd: folder,
    env: { ...gypEnvironment(), ...variables },
    stdio: ['ignore', 2, 2],
  });
  return join(folder, 'build/Release/obj.target/resolvent.node');
}

export function buildAddon() {
  const libraries = locateLibraries();
  const stamp = buildStamp(libraries);
  if (hasStamp(RELEASE, stamp)) return;
  const linked = compile(ROOT, { RESOLVENT_LIBRARIES: libraries.kind });
  if (libraries.bundle) bundleAddon(linked, RELEASE, libraries, stamp);
  writeFileSync(join(RELEASE, 'stamp'), stamp);
}

export function orExit(task) {
  try {
    task();
  } catch (error) {
    console.error(`resolvent: ${error.message}`);
    process.exit(1);
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) orExit(buildAddon);
