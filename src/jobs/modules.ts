// Puts the exports of modules in the places that name them.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { ResolventError, suggestion } from '../core/errors.js';
import { accessing } from '../core/files.js';
import { isRecord, text } from '../core/options.js';
import { sampledProfile } from '../waves/profile.js';
import type { Solver } from './registry.js';

export const isModulePath = (value: unknown): value is string =>
  typeof value === 'string' && /\.[cm]?js$/i.test(value);

/** An object literal of any realm, and not an instance of a class. */
export function isPlainRecord(value: unknown): value is Record<string, unknown> {
  const prototype: unknown = isRecord(value) ? Object.getPrototypeOf(value) : null;
  return prototype !== null && Object.getPrototypeOf(prototype) === null;
}

async function exportOf(module: string, name: string | undefined): Promise<unknown> {
  const path = module.startsWith('file:')
    ? accessing('import', module, () => fileURLToPath(module))
    : resolve(module);
  if (!existsSync(path))
    throw new ResolventError('FILE_ACCESS', `Cannot import ${path}: there is no such file.`);
  const exports: Record<string, unknown> = await import(pathToFileURL(path).href).catch((cause) => {
    throw new ResolventError('MODULE_FAILED', `Cannot import ${path}: ${cause}`, { cause });
  });
  // Without a default export, the named ones are the fields of the problem.
  if (name === undefined) return 'default' in exports ? exports.default : { ...exports };
  const found = [exports, Object(exports.default)].find((holder) => Object.hasOwn(holder, name))?.[
    name
  ];
  if (found !== undefined) return found;
  const advice = suggestion(name, Object.keys(exports));
  throw new ResolventError('UNKNOWN_NAME', `${path} has no export "${name}".${advice}`);
}

/** Fields override those of the export, and parameters are merged by name. */
function overridden(exported: unknown, fields: Record<string, unknown>, method: string): unknown {
  if (method !== 'step' && Object.keys(fields).length === 0) return exported;
  const base = isRecord(exported) ? exported : { [method]: exported };
  const parameters = { ...Object(base.parameters), ...Object(fields.parameters) };
  const bound = typeof base[method] === 'function' && { [method]: base[method].bind(exported) };
  return { ...base, ...bound, ...fields, ...(fields.parameters !== undefined && { parameters }) };
}

/** A parameter that is given as samples, `{ values, x?, period? }`, becomes their interpolant. */
const withProfiles = (parameters: object) =>
  Object.fromEntries(
    Object.entries(parameters).map(([name, value]) => [
      name,
      isRecord(value) && 'values' in value ? sampledProfile(Object(value)) : value,
    ]),
  );

/** `method` is the field that an exported function fills, when other fields come with it. */
async function load(value: unknown, method = 'f', keepsModule = false): Promise<unknown> {
  if (Array.isArray(value))
    return typeof value[0] === 'number' ? value : Promise.all(value.map((entry) => load(entry)));
  if (!isPlainRecord(value)) return value;
  const loaded: [string, unknown][] = [];
  for (const [key, entry] of Object.entries(value))
    loaded.push([key, typeof entry === 'object' ? await load(entry) : entry]);
  const record = Object.fromEntries(loaded);
  if (isPlainRecord(record.parameters)) record.parameters = withProfiles(record.parameters);
  const { module, export: name, ...fields } = record;
  if (!isModulePath(module) || (keepsModule && name === undefined)) return record;
  const exported = await exportOf(module, name === undefined ? name : text(name, 'export'));
  return overridden(exported, fields, method);
}

/** Resolves each `{ module, export? }` in the arguments, and an input that is a module's path. */
export function loadArguments(solver: Solver, args: readonly unknown[]): Promise<unknown[]> {
  return Promise.all(
    args.map((arg, place) => {
      const given = isModulePath(arg) ? { module: arg } : arg;
      return solver.simulator && place === 0
        ? load(given, 'step', solver.importsModule)
        : load(given);
    }),
  );
}
