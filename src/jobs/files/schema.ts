// The JSON Schema of job files, for editors. The reader checks more than it can express.
import { solverNamed, solverNames } from '../registry.js';

const ref = (name: string) => ({ $ref: `#/definitions/${name}` });
const described = (description: string, schema: object = {}) => ({ description, ...schema });
const closed = (properties: object, required: string[] = []) => ({
  type: 'object',
  properties,
  ...(required.length > 0 && { required }),
  additionalProperties: false,
});
const listOf = (items: object, more = {}) => ({ type: 'array', items, ...more });
const [NUMBER, TEXT] = [{ type: 'number' }, { type: 'string' }];
const COUNT = { type: 'integer', minimum: 1 };
const WORD = { type: ['string', 'number'] };
const PAIR = { minItems: 2, maxItems: 2 };

const DEFINITIONS = {
  complex: described('A number, text such as 1+2i, or { re, im }', {
    anyOf: [NUMBER, TEXT, closed({ re: NUMBER, im: NUMBER }, ['re', 'im'])],
  }),
  matrix: described('A path from the job file, a list of rows, or { module, export }', {
    anyOf: [TEXT, listOf(listOf(ref('complex'))), { type: 'object', required: ['module'] }],
  }),
  region: {
    anyOf: [
      closed({ center: ref('complex'), radius: NUMBER }, ['center', 'radius']),
      closed({ re: listOf(NUMBER, PAIR), im: listOf(NUMBER, PAIR) }, ['re', 'im']),
    ],
  },
  terms: listOf(closed({ matrix: ref('matrix'), f: described('Its factor, as text') }, ['matrix'])),
};

const PROBLEM = {
  equations: described('Equations as text', { type: 'array' }),
  boundary: described('Boundary and interface conditions', { type: 'array' }),
  unknowns: listOf(TEXT),
  domain: described('The ends with any interfaces, or "line"'),
  period: WORD,
  parameters: described('Names for numbers or further text', { type: 'object' }),
  terms: ref('terms'),
  family: described('Terms { matrix, f } in the parameters'),
  module: described('A JavaScript module that exports the problem', TEXT),
  export: TEXT,
  command: described('A simulator: the program, and then its arguments'),
};

const OPTIONS = {
  k: described('How many eigenvalues', COUNT),
  sigma: ref('complex'),
  which: TEXT,
  B: ref('matrix'),
  region: ref('region'),
  exponents: described('A count or a list of Floquet exponents'),
  start: described('The first guess: a list, or a file with one column'),
  free: described('The parameter, or the parameters, that may move'),
  tolerance: { type: 'number', exclusiveMinimum: 0 },
  maxIterations: COUNT,
  seed: { type: 'integer' },
};

const RANGE = { from: NUMBER, to: NUMBER, count: COUNT, scale: { enum: ['linear', 'log'] } };

const SLURM = {
  ...Object.fromEntries(
    ['partition', 'account', 'qos', 'constraint', 'time', 'mem', 'memPerCpu', 'jobName'].map(
      (name) => [name, WORD],
    ),
  ),
  cpusPerTask: COUNT,
  tasks: described('The most array tasks to submit', COUNT),
  maxRunning: described('The most array tasks to run at once', COUNT),
  sbatch: described('Further options of sbatch', listOf(TEXT)),
};

export function jobSchema(): object {
  const fields = {
    $schema: TEXT,
    solver: { enum: solverNames() },
    problem: described('What the solver takes before its options', { properties: PROBLEM }),
    options: { type: ['object', 'null'], properties: OPTIONS },
    sweep: described('The values of each parameter. Every combination is solved', {
      type: ['object', 'null'],
      additionalProperties: {
        anyOf: [{ type: 'array', minItems: 1 }, closed(RANGE, ['from', 'to', 'count'])],
      },
    }),
    split: described('Cuts a region into tiles, or Floquet exponents into groups', {
      anyOf: [COUNT, listOf(COUNT, { minItems: 1, maxItems: 2 })],
    }),
    slurm: closed(SLURM),
  };
  const hasProblem = { required: ['problem'] };
  const sweepsProblem = { required: ['sweep'], properties: { sweep: hasProblem } };
  const withInputs = solverNames().filter((name) => solverNamed(name).inputs.length > 0);
  const severalInputs = solverNames()
    .map(solverNamed)
    .filter(({ inputs }) => inputs.length > 1)
    .map(({ name, inputs }) => ({
      if: { properties: { solver: { const: name } } },
      then: { properties: { problem: { anyOf: [TEXT, { type: 'object', required: inputs }] } } },
    }));
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'A job for resolvent',
    ...closed(fields, ['solver']),
    allOf: [
      {
        if: { properties: { solver: { enum: withInputs } } },
        then: { anyOf: [hasProblem, sweepsProblem] },
      },
      ...severalInputs,
    ],
    definitions: DEFINITIONS,
  };
}
