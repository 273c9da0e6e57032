// A linear differential problem as the user writes it, and as coefficients.
import { ResolventError, invalidArgument } from '../core/errors.js';
import {
  anything,
  integerFrom,
  isRecord,
  listOf,
  oneOf,
  readFields,
  required,
} from '../core/options.js';
import {
  EIGENVALUE,
  type Expression,
  type Side,
  VARIABLE,
  add,
  constant,
  dependsOn,
  errorAt,
  findAll,
  isConstant,
  mul,
  pointValue,
  unknown,
} from './expression.js';
import { linearForm } from './linear.js';
import {
  type ParameterDefinition,
  type ParameterDefinitions,
  Scope,
  readName,
  readParameter,
  readParameters,
} from './scope.js';

/** coefficient·u⁽ᵒʳᵈᵉʳ⁾: the form of a term for programs that build their equations. */
export interface OperatorTerm {
  /** 1 by default. */
  coefficient?: ParameterDefinition;
  /** The first unknown by default. */
  unknown?: string;
  order?: number;
  /** Makes the term a point value, from the given side. */
  at?: number | string;
  side?: 'left' | 'right';
}

/** Text, or terms whose sum is zero. */
export type OperatorEquation = string | readonly OperatorTerm[];

export interface OperatorProblem {
  equations: readonly OperatorEquation[];
  /** `['u']` by default. */
  unknowns?: readonly string[];
  parameters?: ParameterDefinitions;
  /** The ends, with any interfaces between them; or the whole line. */
  domain?: readonly (number | string)[] | 'line';
  /** Boundary and interface conditions. */
  boundary?: readonly OperatorEquation[];
  period?: number | string;
  /** `'x'` by default. */
  variable?: string;
  /** `'lambda'` by default. */
  eigenvalue?: string;
}

/** coefficient·(a derivative of unknown number `unknown`). */
export interface Term {
  unknown: number;
  order: number;
  coefficient: Expression;
}

export interface PointTerm extends Term {
  at: number;
  side: Side;
}

/** A number that depends linearly on the unknowns: point values, and integrals over the domain. */
export interface Functional {
  points: PointTerm[];
  integrals: Term[];
}

/** Σ terms + Σ coefficient·functional + constant = 0 */
export interface OperatorRow {
  label: string;
  terms: Term[];
  nonlocal: { coefficient: Expression; functional: Functional }[];
  constant: Expression;
}

/** functional + constant = 0 */
export interface Condition extends Functional {
  label: string;
  constant: Expression;
}

/** The coefficients depend on VARIABLE, EIGENVALUE and any parameters that were left free. */
export interface DifferentialOperator {
  scope: Scope;
  unknowns: string[];
  eigenvalue: string;
  rows: OperatorRow[];
  conditions: Condition[];
  /** What stands under a prime in the equations, other than an unknown. */
  differentiated?: { text: string; expression: Expression }[];
  domain?: number[] | 'line';
  period?: number;
}

const FIELDS = {
  equations: listOf(anything, 1),
  unknowns: listOf(readName, 1),
  parameters: readParameters,
  domain: anything,
  boundary: listOf(anything),
  period: anything,
  variable: readName,
  eigenvalue: readName,
};
const TERM_FIELDS = {
  coefficient: readParameter,
  unknown: readName,
  order: integerFrom(0, 20),
  at: anything,
  side: oneOf('left', 'right'),
};

export const isOperatorProblem = (value: unknown): value is OperatorProblem =>
  isRecord(value) && 'equations' in value;

function readEquation(
  equation: unknown,
  label: string,
  scope: Scope,
  unknowns: string[],
): Expression {
  if (!Array.isArray(equation)) return scope.parseEquation(equation, label);
  return equation.reduce((sum: Expression, given: unknown, index) => {
    const name = `${label}[${index}]`;
    const term = readFields(name, given, TERM_FIELDS);
    const { order = 0, coefficient = 1 } = term;
    const owner = oneOf(...unknowns)(term.unknown ?? unknowns[0], `${name}.unknown`);
    const weight = scope.expressionOf(coefficient, `${name}.coefficient`);
    if (term.at === undefined) return add(sum, mul(weight, unknown(owner, order)));
    const [at, side] = [
      scope.realConstant(term.at, `${name}.at`),
      term.side ? (term.side === 'left' ? -1 : 1) : 0,
    ] as const;
    const local = dependsOn(weight, VARIABLE)
      ? scope.evaluateAt(weight, constant(at), side, { label: name, text: '', column: 1 })
      : weight;
    return add(sum, mul(local, pointValue(owner, order, at, side)));
  }, constant(0));
}

export function readDomain(domain: unknown, scope: Scope): DifferentialOperator['domain'] {
  if (domain === undefined || domain === 'line') return domain;
  if (!Array.isArray(domain) || domain.length < 2)
    throw invalidArgument('domain', "[a, …, b] or 'line'", domain);
  const points = domain.map((point, i) => scope.realConstant(point, `domain[${i}]`));
  if (points.some((point, i) => point <= points[i - 1]))
    throw invalidArgument('domain', 'in ascending order', points);
  if (!Number.isFinite(points[points.length - 1] - points[0]))
    throw invalidArgument('domain', 'of a finite length', points);
  return points;
}

function toRow(e: Expression, label: string, unknowns: string[]): OperatorRow {
  const form = linearForm(e, label);
  const row: OperatorRow = { label, terms: [], nonlocal: [], constant: form.constant };
  for (const { factor, coefficient } of form.terms.values()) {
    if (factor.kind === 'unknown') {
      row.terms.push({ unknown: unknowns.indexOf(factor.name), order: factor.order, coefficient });
    } else if (factor.kind === 'point') {
      const { name, order, at, side } = factor;
      row.nonlocal.push({
        coefficient,
        functional: {
          points: [{ unknown: unknowns.indexOf(name), order, at, side, coefficient: constant(1) }],
          integrals: [],
        },
      });
    } else {
      const body = toRow(factor.args[0], label, unknowns);
      if (body.nonlocal.length > 0 || !isConstant(body.constant, 0)) {
        throw errorAt(
          factor.place,
          'INVALID_EQUATION',
          'Each term inside an integral must hold an unknown, and no point value or further integral.',
        );
      }
      row.nonlocal.push({ coefficient, functional: { points: [], integrals: body.terms } });
    }
  }
  if (form.terms.size === 0)
    throw new ResolventError(
      'INVALID_EQUATION',
      `${label} holds none of the unknowns (${unknowns.join(', ')}).`,
    );
  return row;
}

function toCondition(
  { label, terms, nonlocal, constant: rest }: OperatorRow,
  unknowns: string[],
): Condition {
  if (
    terms.length > 0 ||
    [rest, ...nonlocal.map((term) => term.coefficient)].some((e) => dependsOn(e, VARIABLE))
  ) {
    throw new ResolventError(
      'INVALID_EQUATION',
      `${label} must say where it holds. Write each unknown and each function of the variable at a point, as in ${unknowns[0]}(0).`,
    );
  }
  const weighted = <T extends Term>(part: (functional: Functional) => T[]) =>
    nonlocal.flatMap(({ coefficient, functional }) =>
      part(functional).map((term) => ({
        ...term,
        coefficient: mul(coefficient, term.coefficient),
      })),
    );
  return {
    label,
    constant: rest,
    points: weighted((f) => f.points),
    integrals: weighted((f) => f.integrals),
  };
}

/** Checks and parses a problem. Parameters named in `free` stay symbols in the coefficients. */
export function readOperator(problem: unknown, free: readonly string[] = []): DifferentialOperator {
  const fields = readFields('problem', problem, FIELDS);
  const { unknowns = ['u'], parameters = {}, boundary = [] } = fields;
  // A name that the problem declares hides the default name of the variable or the eigenvalue.
  const unlessDeclared = (name: string) =>
    unknowns.includes(name) || Object.hasOwn(parameters, name) ? `<${name}>` : name;
  const { variable = unlessDeclared('x'), eigenvalue = unlessDeclared('lambda') } = fields;
  const equations = required(fields.equations, 'problem.equations', 'a list of equations');
  const scope = new Scope({ variable, eigenvalue, unknowns, parameters });
  const read = (list: unknown[], name: string) =>
    list.map((equation, i) =>
      toRow(
        scope.bind(readEquation(equation, `${name}[${i}]`, scope, unknowns), free),
        `${name}[${i}]`,
        unknowns,
      ),
    );
  const rows = read(equations, 'equations');
  if (rows.length !== unknowns.length) {
    throw new ResolventError(
      'SIZE_MISMATCH',
      `There are ${rows.length} equations for ${unknowns.length} unknowns (${unknowns.join(', ')}). List one name in unknowns for each equation.`,
    );
  }
  const differentiated = Array.from(scope.differentiated, ([text, e]) => ({
    text,
    expression: scope.bind(e, free),
  }));
  const conditions = read(boundary, 'boundary').map((row) => toCondition(row, unknowns));
  const period =
    fields.period === undefined ? undefined : scope.realConstant(fields.period, 'period');
  if (period !== undefined && period <= 0) throw invalidArgument('period', 'positive', period);
  if (period !== undefined && fields.domain !== undefined)
    throw new ResolventError('INVALID_ARGUMENT', 'Give domain or period, not both.');
  return {
    scope,
    unknowns,
    eigenvalue,
    rows,
    conditions,
    differentiated,
    domain: readDomain(fields.domain, scope),
    period,
  };
}

export const functionalsOf = ({
  rows,
  conditions,
}: Pick<DifferentialOperator, 'rows' | 'conditions'>): Functional[] => [
  ...conditions,
  ...rows.flatMap((row) => row.nonlocal.map((term) => term.functional)),
];

/** Every coefficient of the unknowns, in the equations and the conditions. */
export function coefficientsOf(
  operator: Pick<DifferentialOperator, 'rows' | 'conditions'>,
): Expression[] {
  const terms = [
    ...operator.rows.flatMap((row) => [...row.terms, ...row.nonlocal]),
    ...functionalsOf(operator).flatMap((f) => [...f.points, ...f.integrals]),
  ];
  return terms.map((term) => term.coefficient);
}

/** An eigenproblem holds the eigenvalue, and an unknown in every term. */
export function requireEigenproblem(operator: DifferentialOperator): void {
  const forced = [...operator.rows, ...operator.conditions].find(
    (row) => !isConstant(row.constant, 0),
  );
  if (forced)
    throw new ResolventError(
      'INVALID_EQUATION',
      `${forced.label} has a term with no unknown in it, but an eigenproblem must be homogeneous.`,
    );
  if (findAll(coefficientsOf(operator), (e) => e.key === EIGENVALUE).length > 0) return;
  throw new ResolventError(
    'INVALID_EQUATION',
    `The eigenvalue, ${operator.eigenvalue}, appears in no equation or condition.`,
  );
}
