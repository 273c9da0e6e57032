// Bundles src/ into dist/. Each src/*.ts is an entry point; shared code goes into chunks, so that
// all entry points see the same classes and an import opens few files.
import { build } from 'esbuild';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { chmodSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const common = {
  bundle: true,
  platform: 'node',
  target: 'node20',
  packages: 'external',
  logLevel: 'warning',
  define: { PACKAGE_VERSION: JSON.stringify(manifest.version) },
};

mkdirSync('dist', { recursive: true });
for (const file of readdirSync('dist').filter((name) => name !== 'types')) rmSync(`dist/${file}`);

await build({
  ...common,
  entryPoints: readdirSync('src')
    .filter((file) => /(?<!\.d)\.ts$/.test(file))
    .map((file) => `src/${file}`),
  format: 'esm',
  splitting: true,
  // The coverage report maps dist/ back to src/.
  sourcemap: process.argv.includes('--sourcemap'),
  outdir: 'dist',
});
chmodSync('dist/cli.js', 0o755);

const { jobSchema } = await import('../dist/internal.js');
writeFileSync('dist/job.schema.json', `${JSON.stringify(jobSchema(), null, 2)}\n`);

// Node before 20.19 cannot require an ES module. It gets one CommonJS bundle whose entry points
// load lazily, and a stub for each. The d3 packages are ES modules too, so they go into it.
const inlined = ['d3-array', 'd3-contour', 'internmap'];
const notices = inlined.map((name) => {
  const folder = dirname(dirname(createRequire(import.meta.url).resolve(name)));
  return `/*! ${name}\n\n${readFileSync(`${folder}/LICENSE`, 'utf8')}*/`;
});
const required = Object.values(manifest.exports)
  .map((target) => target.require?.match(/(\w+)\.cjs$/)[1])
  .filter(Boolean);
await build({
  ...common,
  stdin: {
    contents: required.map((name) => `exports.${name} = () => require('./${name}.ts');`).join('\n'),
    resolveDir: 'src',
  },
  format: 'cjs',
  packages: 'bundle',
  external: Object.keys(manifest.dependencies).filter((name) => !inlined.includes(name)),
  footer: { js: notices.join('\n') },
  outfile: 'dist/common.cjs',
  define: { ...common.define, 'import.meta.url': 'moduleUrl' },
  banner: {
    js: "'use strict';\nconst moduleUrl = require('node:url').pathToFileURL(__filename).href;",
  },
});
for (const name of required) {
  writeFileSync(`dist/${name}.cjs`, `module.exports = require('./common.cjs').${name}();\n`);
}

// tsc writes one set of declarations, so that both kinds of module see the same classes. They count
// as CommonJS, which both kinds may import.
mkdirSync('dist/types', { recursive: true });
writeFileSync('dist/types/package.json', '{ "type": "commonjs" }\n');
const libraries = ['es2023', 'esnext.disposable'].map((lib) => `/// <reference lib="${lib}" />\n`);
for (const name of required) {
  const declarations = `${libraries.join('')}export * from './types/${name}.js';\n`;
  for (const ending of ['d.ts', 'd.cts']) writeFileSync(`dist/${name}.${ending}`, declarations);
}
