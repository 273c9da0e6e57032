// The package's install step: keep the prebuild if it loads here, otherwise build from source.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { buildAddon, orExit } from './build.js';
import { ROOT } from './locate.js';

const prebuild = join(ROOT, 'prebuilds', `${process.platform}-${process.arch}`, 'resolvent.node');
const isCheckout = existsSync(join(ROOT, 'src'));
const sourceWanted =
  process.env.npm_config_build_from_source === 'true' || process.env.RESOLVENT_PREFIX;

// A separate process, because a binary made for another system may crash as it loads.
const prebuildLoads = () =>
  existsSync(prebuild) &&
  spawnSync(process.execPath, ['-e', 'require(process.argv[1])', prebuild]).status === 0;

if (isCheckout || sourceWanted || !prebuildLoads()) orExit(buildAddon);
