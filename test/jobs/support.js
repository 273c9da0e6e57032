// Job files in a temporary folder, and the command run on them.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runCli, temporaryFolder } from '../support.js';

export function workspace() {
  const folder = temporaryFolder();
  const path = (...names) => join(folder, ...names);
  const write = (name, content) => {
    const isText = typeof content === 'string' || Buffer.isBuffer(content);
    writeFileSync(path(name), isText ? content : JSON.stringify(content));
  };
  const cli = (line, env) =>
    runCli(Array.isArray(line) ? line : line.split(' '), {
      cwd: folder,
      env: { ...process.env, ...env },
    });
  const json = (line, expectedStatus = 0) => {
    const { status, stdout, stderr } = cli(`${line} --json`);
    assert.equal(status, expectedStatus, stderr);
    return JSON.parse(stdout);
  };
  return { folder, path, write, cli, json };
}

/** Its eigenvalues are a and 1/a, so it fails at a = 0. */
export const reciprocalJob = (values) => ({
  solver: 'eig',
  problem: {
    family: [
      {
        matrix: [
          [1, 0],
          [0, 0],
        ],
        f: 'a',
      },
      {
        matrix: [
          [0, 0],
          [0, 1],
        ],
        f: '1/a',
      },
    ],
  },
  sweep: { a: values },
});

/** Its eigenvalues are n² + q. */
export const STRING = {
  domain: [0, 'pi'],
  equations: ["-u'' + q*u = lambda*u"],
  boundary: ['u(0) = 0', 'u(pi) = 0'],
  parameters: { q: 0 },
};
