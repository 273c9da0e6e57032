// Every solver gives through a thread and through a job file what it gives when it is called.
// Whether that is right is for the tests of its family.
import assert from 'node:assert/strict';
import { pathToFileURL } from 'node:url';
import Ajv from 'ajv';
import { test } from 'vitest';
import * as jobs from '#internal';
import * as root from 'resolvent';
import * as promised from 'resolvent/async';
import * as models from 'resolvent/models';
import { plot } from 'resolvent/plot';
import { MODULES, SMALL_PROBLEMS } from './small-problems.js';
import { workspace } from './support.js';

const LIBRARY = { ...root, ...models };
const { folder, path, write } = workspace();
for (const [name, code] of Object.entries(MODULES)) write(name, code);
const results = {};
const isValid = new Ajv().compile(jobs.jobSchema());

/** The arguments of a call, with the earlier results that the job names. */
function argumentsOf(name, problem, options) {
  const live = (value) => {
    const [, solver, pointer] =
      /^(\w+)\.json#\/?(.*)/.exec(typeof value === 'string' && value) ?? [];
    const steps = pointer ? pointer.split('/') : [];
    return solver ? steps.reduce((at, step) => at[step], results[solver]) : value;
  };
  const { inputs } = jobs.solverNamed(name);
  const given = inputs.length === 1 ? [live(problem)] : inputs.map((input) => problem[input]);
  return [...given, { ...options, ...(options.from && { from: live(options.from) }) }];
}

const isTiming = (key) => /seconds$/i.test(key);
const untimed = (data) =>
  JSON.parse(JSON.stringify(data, (key, value) => (isTiming(key) ? undefined : value)));

/** Data, classes and the values of functions, all of which a thread must keep. */
function portrait(value) {
  if (typeof value === 'function') {
    const { components, domain } = value;
    if (components) return portrait(components);
    return domain ? value(0.4 * domain[0] + 0.6 * domain.at(-1)) : value(0, 0.6, 0.8);
  }
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return value;
  const keys = Object.getOwnPropertyNames(value).filter((key) => value[key] !== undefined);
  const fields = keys.filter((key) => !isTiming(key)).map((key) => [key, portrait(value[key])]);
  return [value.constructor.name, Object.fromEntries(fields)];
}

/** By the steps that a process of `resolvent run --out` takes. */
async function runAsJob(solver, problem, options) {
  assert.ok(isValid({ solver, problem, options }), JSON.stringify(isValid.errors));
  write('job.json', { solver, problem, options });
  const { job } = jobs.readJob(path('job.json'));
  const store = jobs.Store.for(path(solver), job);
  const tasks = new jobs.TaskArguments(job, folder);
  store.write(0, {}, await jobs.runTask(tasks, 0, { onProgress() {} }));
  return store.read(0);
}

test('there is a problem for every solver', () => {
  assert.deepEqual(Object.keys(SMALL_PROBLEMS).sort(), jobs.solverNames().sort());
});

for (const [name, [problem, options = {}, kind]] of Object.entries(SMALL_PROBLEMS)) {
  test(name, async () => {
    const isModule = typeof problem === 'string' && problem in MODULES;
    const loaded = isModule ? { ...(await import(pathToFileURL(path(problem)))) } : problem;
    const expected = (results[name] = await LIBRARY[name](...argumentsOf(name, loaded, options)));

    const sent = argumentsOf(name, isModule ? path(problem) : problem, options);
    assert.deepEqual(portrait(await promised[name](...sent)), portrait(expected));
    await assert.rejects(promised[name](...sent.with(-1, { ...sent.at(-1), misspelt: 1 })), {
      code: 'UNKNOWN_OPTION',
    });

    const { result, error } = await runAsJob(name, problem, options);
    assert.equal(error, undefined);
    assert.deepEqual(untimed(result), untimed(jobs.asResult(expected)));
    write(`${name}.json`, result);
    const [row] = jobs.sweepRows([{ parameters: {}, result }]);
    const hasNumbers = Object.values(row).some((cell) => typeof cell === 'number');
    assert.equal(hasNumbers, !['qr', 'operatorDeterminants'].includes(name));

    if (!kind) return;
    const svg = plot(expected, { kind });
    assert.doesNotMatch(svg, /NaN|Infinity|undefined/);
    assert.match(svg, /<circle|<path d="M.*L.*stroke="(#0072b2|#d55e00|rgb)/);
    assert.equal(plot(result), svg);
  });
}
