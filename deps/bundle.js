// Copies the shared libraries of the local prefix, and their licence notices, beside an addon.
import { execFileSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

export function bundleLibraries(addon, destination, { folders, prefix }) {
  mkdirSync(join(destination, 'lib'), { recursive: true });
  const pending = [addon];
  const seen = new Set();
  for (const file of pending) {
    const dynamic = execFileSync('readelf', ['-d', file], {
      encoding: 'utf8',
      env: { ...process.env, LC_ALL: 'C' },
    });
    for (const [, name] of dynamic.matchAll(/\(NEEDED\).*\[(.+)\]/g)) {
      const source = folders.map((folder) => join(folder, name)).find(existsSync);
      if (!source || seen.has(name)) continue;
      seen.add(name);
      pending.push(source);
      const copy = join(destination, 'lib', name);
      if (!existsSync(copy) || statSync(copy).size !== statSync(source).size) {
        copyFileSync(source, copy);
      }
    }
  }
  copyNotices(prefix, join(destination, 'licenses'));
}

function copyNotices(prefix, destination) {
  mkdirSync(destination, { recursive: true });
  const notices = join(prefix, 'usr/share/doc');
  for (const name of readdirSync(notices)) {
    const notice = join(notices, name, 'copyright');
    if (existsSync(notice)) copyFileSync(notice, join(destination, `${name}.txt`));
  }
  // Debian's notices refer to these texts instead of repeating them.
  for (const name of ['GPL-2', 'GPL-3', 'LGPL-2.1', 'Apache-2.0']) {
    const text = join('/usr/share/common-licenses', name);
    if (existsSync(text)) copyFileSync(text, join(destination, `${name}.txt`));
  }
}
