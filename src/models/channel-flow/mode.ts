// Follows one Orr–Sommerfeld mode as the Reynolds number and the wavenumber change.
import * as complex from '../../core/complex.js';
import { ConvergenceError } from '../../core/errors.js';
import type { Matrix } from '../../core/matrix.js';
import { Random } from '../../core/random.js';
import type { Complex } from '../../core/types.js';
import { normalizeColumns } from '../../linalg/columns.js';
import { DenseLU } from '../../linalg/dense/triangular.js';
import { denseProduct, inner } from '../../linalg/products.js';
import { type Pencil, type Setting, padded, tailOf } from './pencil.js';

export interface Mode extends Setting {
  speed: Complex;
  vector: Matrix;
  /** The derivatives of the speed in the logarithms of the two numbers. */
  slopes: Record<keyof Setting, Complex>;
  residual: number;
}

const MAX_SIZE = 600;
/** The error of a speed is about the square of the tail of its mode. */
const TAIL = 1e-6;

/** Two-sided Rayleigh iteration at the size of `start`. */
function rayleighIteration(
  pencil: Pencil,
  setting: Setting,
  guess: Complex,
  start: Matrix,
): Mode | undefined {
  const size = start.rows;
  const mass = pencil.mass(size, setting);
  const scale = pencil.flow.speedRange + complex.abs(guess);
  let [speed, right, left] = [guess, start, start.conjugate()];
  for (let step = 0; step < 8; step++) {
    const factor = new DenseLU(pencil.shifted(size, setting, complex.add(speed, 1e-13 * scale)));
    for (let sweep = 0; sweep < 2; sweep++) {
      right = normalizeColumns(factor.applyInverse(denseProduct(mass, right)));
      left = normalizeColumns(factor.applyInverse(denseProduct(mass, left), 'C'));
    }
    const overlap = inner(left, denseProduct(mass, right));
    const quotient = (a: Matrix) => complex.div(inner(left, denseProduct(a, right)), overlap);
    const change = quotient(pencil.shifted(size, setting, speed));
    speed = complex.add(speed, change);
    if (!complex.isFinite(speed)) return undefined;
    if (complex.abs(change) > 1e-7 * scale) continue;
    const slopeIn = (name: keyof Setting) => quotient(pencil.shifted(size, setting, speed, name));
    const whole = pencil.shifted(size + 16, setting, speed);
    return {
      reynolds: setting.reynolds,
      wavenumber: setting.wavenumber,
      speed,
      vector: right,
      slopes: { reynolds: slopeIn('reynolds'), wavenumber: slopeIn('wavenumber') },
      residual:
        denseProduct(whole, padded(right, size + 16)).norm1() / whole.norm1() / right.norm1(),
    };
  }
  return undefined;
}

/** The mode nearest a guess of its speed, with as many functions as it needs. */
export function modeNear(pencil: Pencil, setting: Setting, guess: Complex, start?: Matrix) {
  const first = start ?? new Random().matrix(pencil.firstSize(setting), 1, 'complex');
  let mode = rayleighIteration(pencil, setting, guess, first);
  // A profile with a kink has modes whose coefficients fall slowly, but whose speeds settle.
  for (let change = Infinity; mode && tailOf(mode.vector) > TAIL && change > 1e-9;) {
    const { speed, vector } = mode;
    if (vector.rows >= MAX_SIZE) return undefined;
    const finer = rayleighIteration(
      pencil,
      setting,
      speed,
      padded(vector, Math.ceil(1.25 * vector.rows)),
    );
    change = finer ? complex.distance(finer.speed, speed) / pencil.flow.speedRange : 0;
    if (!finer || change > 1e-9) mode = finer;
  }
  return mode;
}

/** The same mode at another setting, in steps short enough not to mistake another for it. */
export function moveMode(pencil: Pencil, from: Mode, to: Setting, depth = 0): Mode | undefined {
  const [inReynolds, inWavenumber] = (['reynolds', 'wavenumber'] as const).map((name) =>
    complex.mul(from.slopes[name], Math.log(to[name] / from[name])),
  );
  const guess = complex.add(from.speed, complex.add(inReynolds, inWavenumber));
  if (!complex.isFinite(guess)) return undefined;
  const mode = modeNear(pencil, to, guess, from.vector);
  const likeness = mode && complex.abs(inner(padded(from.vector, mode.vector.rows), mode.vector));
  if (likeness !== undefined && likeness > 0.9) return mode;
  if (depth >= 4) return undefined;
  const halfway = {
    reynolds: Math.sqrt(from.reynolds * to.reynolds),
    wavenumber: Math.sqrt(from.wavenumber * to.wavenumber),
  };
  const middle = moveMode(pencil, from, halfway, depth + 1);
  return middle && moveMode(pencil, middle, to, depth + 1);
}

export function lostMode({ reynolds, wavenumber, speed }: Mode, goal: string): ConvergenceError {
  return new ConvergenceError(
    `No ${goal} was found: the search ended at the Reynolds number ${complex.format(reynolds)} and the wavenumber ${complex.format(wavenumber)}, with the speed ${complex.format(speed)}.`,
    { reynolds, wavenumber, speed },
  );
}
