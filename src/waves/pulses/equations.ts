// An evolution equation u_t = F(u) on the line, in real components and in the frame of a pulse.
import { packComplex } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { ResolventError, invalidArgument } from '../../core/errors.js';
import { largest, range } from '../../core/lists.js';
import { flag, listOf, oneOf, readFields, required, text } from '../../core/options.js';
import { Random } from '../../core/random.js';
import type { Field, Scalar } from '../../core/types.js';
import { Program } from '../../equations/compile.js';
import { differentiate } from '../../equations/differentiate.js';
import {
  type Expression,
  VARIABLE,
  add,
  apply,
  constant,
  dependsOn,
  findAll,
  isConstant,
  mul,
  substitute,
  symbol,
  unknown,
} from '../../equations/expression.js';
import {
  type ParameterDefinitions,
  Scope,
  readName,
  readParameters,
} from '../../equations/scope.js';

/** An evolution equation u_t = F(u) on the line. */
export interface PulseProblem {
  /** The time derivative of each unknown, as in `"u'' - u + u^3"`. Zero must be a rest state. */
  equations: readonly string[];
  /** `['u']` by default. */
  unknowns?: readonly string[];
  parameters?: ParameterDefinitions;
  /** The name of the position, `'x'` by default. */
  variable?: string;
  /** Of the unknowns. By default they are complex if a coefficient is. */
  field?: Field;
  /** Pulses come in families of any frequency and speed, and the equations hold the chosen frame. */
  conservative?: boolean;
}

export type Symmetry = 'frequency' | 'speed';

/** The derivative of one row by one derivative of one component. */
export interface Slope {
  row: number;
  component: number;
  order: number;
  expression: Expression;
}

export interface PulseEquations {
  scope: Scope;
  unknowns: string[];
  /** The unknowns, or the real and the imaginary part of each. */
  components: string[];
  isComplex: boolean;
  conservative: boolean;
  symmetries: Symmetry[];
  order: number;
  slopes: Slope[];
  free: string | undefined;
  /** The position of the middle node. Grids and linearizations measure the variable from it. */
  center: number;
  /** Stands for 0 in the jet, where a slope such as that of u·|u|^½ has only a limit. */
  zero: number;
  /** These take the variable, the frequency, the speed, the free parameter and then the jet. */
  programs: Record<'rows' | 'slopes' | 'byParameter', Program>;
}

export const [FREQUENCY, SPEED] = ['<frequency>', '<speed>'];
const I = constant(complex.of(0, 1));

const FIELDS = {
  equations: listOf(text, 1),
  unknowns: listOf(readName, 1),
  parameters: readParameters,
  variable: readName,
  field: oneOf('real', 'complex'),
  conservative: flag,
};

/** The keys of every derivative of every name, by order and then by name. */
const jetKeys = (names: readonly string[], order: number) =>
  range(order + 1).flatMap((m) => names.map((name) => unknown(name, m).key));

/** Checks that zero is at rest, and tells whether turning the phase of u turns that of F(u). */
function probePhase(sides: Expression[], keys: string[]): boolean {
  const program = new Program(sides, [VARIABLE, ...keys]);
  const random = new Random();
  const jet = keys.map(() => complex.of(random.uniform() / 2, random.uniform() / 2));
  const at = (x: number, factor: Scalar) =>
    program.complex(packComplex([x, ...jet.map((z) => complex.mul(factor, z))]));
  const [plain, turned] = [at(0.3, 1), at(0.3, complex.polar(1, 1))];
  const size = largest(plain.map(Math.abs));
  if ([-1e9, 1e9].some((x) => at(x, 0).some((value) => Math.abs(value) > 1e-13 * size))) {
    throw new ResolventError(
      'INVALID_EQUATION',
      'The equations do not vanish where the unknowns do. Subtract the rest state from the unknowns.',
    );
  }
  return sides.every((_, j) => {
    const expected = complex.mul(complex.polar(1, 1), complex.of(plain[2 * j], plain[2 * j + 1]));
    return complex.distance(expected, complex.of(turned[2 * j], turned[2 * j + 1])) <= 1e-12 * size;
  });
}

function realRows(sides: Expression[], unknowns: string[], isComplex: boolean): Expression[] {
  const framed = sides.map((side, j) => {
    const moving = add(side, mul(symbol(SPEED), unknown(unknowns[j], 1)));
    return isComplex
      ? apply('-', moving, mul(mul(I, symbol(FREQUENCY)), unknown(unknowns[j], 0)))
      : moving;
  });
  if (!isComplex) return framed;
  const split = (e: Expression) =>
    e.kind === 'unknown'
      ? add(unknown(`re(${e.name})`, e.order), mul(I, unknown(`im(${e.name})`, e.order)))
      : undefined;
  return framed
    .map((side) => substitute(side, split))
    .flatMap((side) => [apply('re', side), apply('im', side)]);
}

/** The rows, and their derivatives by the components and by the free parameter. */
function compileRows(rows: Expression[], components: string[], order: number, free?: string) {
  const jet = jetKeys(components, order);
  const slopes = rows
    .flatMap((e, row) =>
      jet.map((key, j) => ({
        row,
        component: j % components.length,
        order: Math.floor(j / components.length),
        expression: differentiate(e, key),
      })),
    )
    .filter((slope) => !isConstant(slope.expression, 0));
  const parameter = free ?? '<none>';
  const compile = (list: Expression[]) =>
    new Program(list, [VARIABLE, FREQUENCY, SPEED, parameter, ...jet]);
  const programs = {
    rows: compile(rows),
    slopes: compile(slopes.map((slope) => slope.expression)),
    byParameter: compile(rows.map((row) => differentiate(row, parameter))),
  };
  const atRest = programs.slopes.real([0.3, 0, 0, 1, ...jet.map(() => 0)]);
  return { slopes, programs, zero: atRest.some(Number.isNaN) ? 1e-150 : 0 };
}

export function readPulseEquations(problem: unknown, free?: string): PulseEquations {
  const fields = readFields('problem', problem, FIELDS);
  const { unknowns = ['u'], parameters = {}, variable = 'x', conservative = false } = fields;
  const texts = required(
    fields.equations,
    'problem.equations',
    'the time derivative of each unknown',
  );
  if (texts.length !== unknowns.length) {
    throw new ResolventError(
      'SIZE_MISMATCH',
      `There are ${texts.length} equations for ${unknowns.length} unknowns (${unknowns.join(', ')}).`,
    );
  }
  const scope = new Scope({ variable, unknowns, parameters });
  if (free !== undefined && scope.values.get(free)?.im !== 0)
    throw invalidArgument('free', 'the name of a parameter that is a real number', free);
  const parsed = texts.map((source, j) => scope.parse(source, `equations[${j}]`));
  const bound = parsed.map((side) => scope.bind(side));
  const orders = findAll(parsed, () => true).map((e) => (e.kind === 'unknown' ? e.order : 0));
  const order = largest(orders, 1);
  const keys = jetKeys(unknowns, order);
  const hasComplexTerm = !new Program(bound, [VARIABLE, ...keys]).isReal;
  const isComplex = fields.field ? fields.field === 'complex' : hasComplexTerm;
  if (hasComplexTerm && !isComplex)
    throw invalidArgument('problem.field', "'complex', since a coefficient is", fields.field);
  const sides = parsed.map((side) => scope.bind(side, free ? [free] : []));
  const symmetries: Symmetry[] = [];
  if (probePhase(bound, keys) && isComplex) symmetries.push('frequency');
  if (!sides.some((side) => dependsOn(side, VARIABLE))) symmetries.push('speed');

  const components = isComplex
    ? unknowns.flatMap((name) => [`re(${name})`, `im(${name})`])
    : unknowns;
  const rows = realRows(sides, unknowns, isComplex);
  return {
    scope,
    unknowns,
    components,
    isComplex,
    conservative,
    symmetries,
    order,
    free,
    center: 0,
    ...compileRows(rows, components, order, free),
  };
}
