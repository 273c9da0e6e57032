// What a timestepper is, and how one is read.
import { basename, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { firstNonFinite } from '../core/arrays.js';
import { ResolventError, invalidArgument } from '../core/errors.js';
import { type Parsed, type Reader, callback, finiteNumber, integerFrom } from '../core/options.js';
import { isList, isRecord, listOf, oneOf, positiveInteger } from '../core/options.js';
import { positiveNumber, readFields, required, satisfying, text } from '../core/options.js';
import { isFloat64Array } from '../core/realms.js';

/** A function of a state, of which it gets its own copy. It may be asynchronous. */
export type StateFunction = (
  state: Float64Array,
  parameters: Record<string, number>,
) => ArrayLike<number> | Promise<ArrayLike<number>>;

/** The integrator inside a simulator. `exact` takes it for the flow of the equation itself. */
export type TimeScheme =
  'exact' | 'forward-euler' | 'backward-euler' | 'crank-nicolson' | 'rk2' | 'rk4';

/** A simulator, given by exactly one of `step`, `command` and `module`. */
export interface Timestepper {
  /** Advances a state by `horizon`. */
  step?: StateFunction;
  /** A program and its arguments. No shell reads them. */
  command?: string | readonly string[];
  /** The path of a module that exports `step`, and any of the other fields. */
  module?: string;
  /** The time by which one call advances the state. */
  horizon?: number;
  parameters?: Record<string, number>;
  /** The integrator, and the number of its equal steps in one call. */
  scheme?: TimeScheme;
  steps?: number;
  /** The root-mean-square error in one entry of the output. By default it is measured. */
  noise?: number;
  /** A typical size for each entry of the state, where they differ by many orders. */
  scale?: ArrayLike<number>;
  /** The seconds that one call may take. */
  timeout?: number;
  /** The number of fields that are interleaved on the grid. */
  components?: number;
  /** The same simulator with a smaller time step. Modes that it moves are spurious. */
  refined?: StateFunction;
  /** The indices of the algebraic unknowns of an index-1 system. */
  algebraic?: ArrayLike<number>;
  /** Returns the state with its algebraic unknowns made consistent. */
  restore?: StateFunction;
  /** Or returns the residuals of the constraints, one for each algebraic unknown. */
  constraints?: StateFunction;
  /** Whether `command` starts for each call, the default, or stays alive on its standard streams. */
  protocol?: 'files' | 'stream';
  /** How `command` reads and writes numbers. The default is `text`. */
  format?: 'text' | 'binary';
  /** The folder in which `command` runs. */
  cwd?: string;
  /** Variables added to the environment of `command`. */
  env?: Record<string, string>;
  /** Fixed file names. With them, each call runs in a fresh folder. */
  inputFile?: string;
  outputFile?: string;
}

export const recordOf =
  <T>(read: Reader<T>): Reader<Record<string, T>> =>
  (value, name) => {
    if (!isRecord(value)) throw invalidArgument(name, 'an object', value);
    return Object.fromEntries(Object.entries(value).map(([k, v]) => [k, read(v, `${name}.${k}`)]));
  };

export const stateVector: Reader<Float64Array> = (value, name) => {
  const isClean = isFloat64Array(value) && value.length > 0 && firstNonFinite(value) < 0;
  return isClean ? value.slice() : Float64Array.from(listOf(finiteNumber, 1)(value, name));
};

const word = satisfying<string>('text', (v) => typeof v === 'string' && !v.includes('\0'));
const fileName = satisfying<string>(
  'a file name without a folder',
  (value) => typeof value === 'string' && value === basename(value) && !/^\.*$|\0/.test(value),
);
const commandLine: Reader<string[]> = (value, name) => {
  const argument: Reader<string> = (v, at) => (Number.isFinite(v) ? String(v) : word(v, at));
  const words = isList(value) ? listOf(argument, 1)(value, name) : [word(value, name)];
  if (words[0] === '') throw invalidArgument(name, 'a program and its arguments', value);
  return words;
};

const PROGRAM_FIELDS = {
  protocol: oneOf('files', 'stream'),
  format: oneOf('text', 'binary'),
  cwd: word,
  env: recordOf(word),
  inputFile: fileName,
  outputFile: fileName,
};

const FIELDS = {
  step: callback<StateFunction>(),
  command: commandLine,
  module: text,
  horizon: positiveNumber,
  parameters: recordOf(finiteNumber),
  scheme: oneOf<TimeScheme>(
    'exact',
    'forward-euler',
    'backward-euler',
    'crank-nicolson',
    'rk2',
    'rk4',
  ),
  steps: positiveInteger,
  noise: satisfying<number>('a number of at least 0', (v) => Number.isFinite(v) && Number(v) >= 0),
  scale: listOf(positiveNumber, 1),
  timeout: positiveNumber,
  components: positiveInteger,
  refined: callback<StateFunction>(),
  algebraic: listOf(integerFrom(0)),
  restore: callback<StateFunction>(),
  constraints: callback<StateFunction>(),
  ...PROGRAM_FIELDS,
};

export type Stepper = Parsed<typeof FIELDS> & {
  horizon: number;
  parameters: Record<string, number>;
};

const refuse = (message: string) => new ResolventError('INVALID_ARGUMENT', message);

async function loadModule(path: string): Promise<Parsed<typeof FIELDS>> {
  const url = path.startsWith('file:') ? path : pathToFileURL(resolve(path)).href;
  const loaded = (await import(url).catch((cause: Error) => {
    throw new ResolventError('FILE_ACCESS', `Cannot load ${path}: ${cause.message}`, { cause });
  })) as Record<string, unknown>;
  const main = isRecord(loaded.default) ? loaded.default : { step: loaded.default };
  const fields = Object.entries({ ...main, ...loaded }).filter(([key]) =>
    Object.hasOwn(FIELDS, key),
  );
  return readFields(path, Object.fromEntries(fields), FIELDS);
}

export async function readTimestepper(value: unknown): Promise<Stepper> {
  const own = readFields(
    'timestepper',
    typeof value === 'string' ? { module: value } : value,
    FIELDS,
  );
  if ([own.step, own.command, own.module].filter((source) => source !== undefined).length !== 1) {
    throw refuse('A timestepper needs exactly one of step, command and module.');
  }
  const loaded = own.module === undefined ? {} : await loadModule(own.module);
  const fields = { ...loaded, ...own, parameters: { ...loaded.parameters, ...own.parameters } };
  if (!fields.command) {
    required(fields.step, `The export "step" of ${own.module}`, 'a function that advances a state');
    const stray = Object.keys(PROGRAM_FIELDS).find((key) => key in fields);
    if (stray) throw refuse(`timestepper.${stray} applies only to a command.`);
  }
  if ((fields.scheme ?? 'exact') !== 'exact') {
    required(fields.steps, 'timestepper.steps', 'the number of time steps in one call');
  }
  if (Boolean(fields.algebraic?.length) !== Boolean(fields.restore ?? fields.constraints)) {
    throw refuse('timestepper.algebraic goes together with restore or constraints.');
  }
  const horizon = required(fields.horizon, 'timestepper.horizon', 'the time that one call covers');
  return { ...fields, horizon };
}
