import assert from 'node:assert/strict';
import { join } from 'node:path';
import ts from 'typescript';
import { test } from 'vitest';
import { ROOT } from '../support.js';

test('the types of promises and plots accept right calls, and refuse wrong ones', () => {
  const file = join(ROOT, 'test/jobs/types.ts');
  const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, ROOT);
  const program = ts.createProgram([file], { ...options, rootDir: ROOT });
  const host = ts.createCompilerHost(options);
  const mistakes = program.getSemanticDiagnostics(program.getSourceFile(file));
  assert.equal(ts.formatDiagnostics(mistakes, host), '');
});
