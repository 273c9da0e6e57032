// Fails if source files import each other in a circle, even for types alone.
import { readFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';

const importsOf = (file) =>
  ts
    .preProcessFile(readFileSync(file, 'utf8'))
    .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
    .map(({ fileName }) => join(dirname(file), fileName.replace(/\.js$/, '.ts')));

const visited = new Set();

function visit(file, importers) {
  if (importers.includes(file)) {
    console.error(
      `Import cycle: ${[...importers.slice(importers.indexOf(file)), file].join(' → ')}`,
    );
    process.exitCode = 1;
  }
  if (visited.has(file)) return;
  visited.add(file);
  for (const imported of importsOf(file)) visit(imported, [...importers, file]);
}

for (const file of readdirSync('src', { recursive: true })) {
  if (file.endsWith('.ts')) visit(join('src', file), []);
}
