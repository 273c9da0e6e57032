// Finds where a flow first becomes unstable.
import { ResolventError, invalidArgument } from '../../core/errors.js';
import { range } from '../../core/lists.js';
import type { Complex } from '../../core/types.js';
import { type Mode, lostMode, modeNear, moveMode } from './mode.js';
import type { Pencil, Setting } from './pencil.js';

const MAX_STEP = 0.3;
const limited = (step: number) => Math.max(-MAX_STEP, Math.min(MAX_STEP, step));

/** Multiplies one of the two numbers by exp(step). */
function stepped(
  pencil: Pencil,
  mode: Mode,
  name: keyof Setting,
  step: number,
  goal: string,
): Mode {
  const moved = moveMode(pencil, mode, { ...mode, [name]: mode[name] * Math.exp(step) });
  if (!moved) throw lostMode(mode, goal);
  return moved;
}

/** The least stable mode that passes `accepts`, unless a rough look shows that it decays. */
export function growingMode(
  pencil: Pencil,
  setting: Setting,
  accepts: (speed: Complex) => boolean = () => true,
): Mode | undefined {
  const speed = pencil.speeds(pencil.firstSize(setting), setting).find(accepts);
  const mode = speed && speed.im > 0 ? modeNear(pencil, setting, speed) : undefined;
  return mode && mode.speed.im > 0 ? mode : undefined;
}

/** Moves to the nearest wavenumber at which the imaginary part of the speed is greatest. */
function crest(pencil: Pencil, start: Mode): Mode {
  let [mode, curvature, reach] = [start, 0, 0.1];
  for (let count = 0; count < 60; count++) {
    const slope = mode.slopes.wavenumber.im;
    const newton = curvature < 0 ? -slope / curvature : Math.sign(slope) * reach;
    const step = Math.max(-reach, Math.min(reach, newton));
    if (Math.abs(step) < 1e-9) return mode;
    mode = stepped(pencil, mode, 'wavenumber', step, 'most unstable wavenumber');
    curvature = (mode.slopes.wavenumber.im - slope) / step;
    reach = mode.slopes.wavenumber.im * slope > 0 ? Math.min(MAX_STEP, 1.5 * reach) : reach / 2;
  }
  throw lostMode(mode, 'most unstable wavenumber');
}

/** Newton's method in the Reynolds number, for the neutral point below (−1) or above (1) a growing mode. */
function neutralPoint(
  pencil: Pencil,
  start: Mode,
  side: -1 | 1,
  adjust = (mode: Mode) => mode,
): Mode {
  let mode = adjust(start);
  for (let count = 0; count < 80; count++) {
    const [growth, slope] = [mode.speed.im, mode.slopes.reynolds.im];
    const step = side * slope < 0 ? limited(-growth / slope) : side * MAX_STEP;
    mode = adjust(stepped(pencil, mode, 'reynolds', step, 'neutral point'));
    if (Math.abs(step) < 1e-8) return mode;
  }
  throw lostMode(mode, 'neutral point');
}

function stable(what: string): ResolventError {
  return new ResolventError('NO_INSTABILITY', `No growing mode was found ${what}.`);
}

/** The Reynolds number at which viscosity and inertia are of one size. */
const unitReynolds = ({ flow }: Pencil) =>
  1 / (flow.speedRange * flow.halfWidth + Math.abs(flow.forcing) * flow.halfWidth ** 2);

/** The first neutral point at one wavenumber, on the way up through `reynolds`. */
export function onsetAt(
  pencil: Pencil,
  wavenumber: number,
  [low, high]: readonly [number, number],
  accepts?: (speed: Complex) => boolean,
): Mode {
  for (let reynolds = Math.max(low, unitReynolds(pencil)); reynolds < 1.2 * high; reynolds *= 1.2) {
    const setting = { reynolds: Math.min(reynolds, high), wavenumber };
    if (pencil.firstSize(setting) > 400) break;
    const mode = growingMode(pencil, setting, accepts);
    if (!mode) continue;
    const onset = neutralPoint(pencil, mode, reynolds === low ? 1 : -1);
    if (low <= onset.reynolds && onset.reynolds <= high) return onset;
    throw invalidArgument(
      'range',
      `an interval that holds a neutral point, such as ${onset.reynolds}`,
      [low, high],
    );
  }
  throw stable(`at the wavenumber ${wavenumber}, for Reynolds numbers in [${low}, ${high}]`);
}

/** A growing mode at any of a spread of wavenumbers, those near the channel's own scale first. */
function scanWavenumbers(pencil: Pencil, reynolds: number): Mode | undefined {
  const { halfWidth, maxShear, speedRange } = pencil.flow;
  const highest = Math.max(4 / halfWidth, (2 * maxShear) / (speedRange || 1));
  for (const j of range(40)) {
    const wavenumber = 2 ** ((j % 2 ? -(j + 1) / 2 : j / 2) / 3) / halfWidth;
    const setting = { reynolds, wavenumber };
    if (wavenumber > highest || wavenumber < 0.15 / halfWidth || pencil.firstSize(setting) > 400)
      continue;
    const mode = growingMode(pencil, setting);
    if (mode) return mode;
  }
  return undefined;
}

function anyGrowingMode(pencil: Pencil, maxReynolds?: number): Mode {
  const unit = unitReynolds(pencil);
  if (!Number.isFinite(unit)) throw stable('in a flow without shear');
  const highest = maxReynolds ?? 1e5 * unit;
  for (let reynolds = 4 * unit; reynolds < 4 * highest && reynolds < 1e9 * unit; reynolds *= 4) {
    const mode = scanWavenumbers(pencil, Math.min(reynolds, highest));
    if (mode) return mode;
  }
  throw stable(`up to the Reynolds number ${highest}. Raise maxReynolds, or give near`);
}

/** The neutral mode of least Reynolds number, over all wavenumbers or in the neighbourhood of `near`. */
export function criticalMode(pencil: Pencil, near?: Setting, maxReynolds?: number): Mode {
  const descend = (mode: Mode) => neutralPoint(pencil, mode, -1, (other) => crest(pencil, other));
  if (near) {
    // The least stable mode of a stable flow may be one that never grows.
    const growing = [1, 1.3, 2, 4].reduce<Mode | undefined>(
      (mode, factor) => mode ?? growingMode(pencil, { ...near, reynolds: factor * near.reynolds }),
      undefined,
    );
    if (!growing) throw stable('at the wavenumber of near, up to four times its Reynolds number');
    return descend(growing);
  }
  let critical = descend(anyGrowingMode(pencil, maxReynolds));
  // Another mode may grow sooner.
  for (let other; (other = scanWavenumbers(pencil, 0.999 * critical.reynolds));) {
    const lower = descend(other);
    if (!(lower.reynolds < 0.9995 * critical.reynolds)) break;
    critical = lower;
  }
  return critical;
}
