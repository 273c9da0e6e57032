// Runs the code in the README and docs/, and the examples. ONLY=text limits it to matching files.
import assert from 'node:assert/strict';
import { mkdirSync, readFileSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'vitest';
import { ROOT, runNode, temporaryFolder } from './support.js';

// The code runs in a project of its own, which has the package installed.
const project = temporaryFolder();
mkdirSync(join(project, 'node_modules'));
symlinkSync(ROOT, join(project, 'node_modules/resolvent'));

const filesIn = (folder, ending) =>
  readdirSync(join(ROOT, folder))
    .map((name) => join(folder, name))
    .filter((file) => file.endsWith(ending) && file.includes(process.env.ONLY ?? ''));

function run(script) {
  const { status, stdout, stderr } = runNode([script], { cwd: project });
  assert.equal(status, 0, stderr);
  return stdout;
}

for (const page of [...filesIn('.', 'README.md'), ...filesIn('docs', '.md')]) {
  const blocks = readFileSync(join(ROOT, page), 'utf8').matchAll(
    /^```js\n([^]*?)^```\n(?:\n```text\n([^]*?)^```)?/gm,
  );
  [...blocks].forEach(([, code, expected], index) =>
    test(`${page}, example ${index + 1}`, () => {
      writeFileSync(join(project, 'example.mjs'), code);
      const output = run('example.mjs');
      if (expected !== undefined) assert.equal(output, expected);
    }),
  );
}

for (const file of filesIn('examples', '.js')) {
  test(file, () => assert.notEqual(run(join(ROOT, file)), ''));
}
