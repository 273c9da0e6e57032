// Finds where a flow first becomes unstable.
import { ResolventError, invalidArgument } from '../../core/errors.js';
import { range } from '../../core/lists.js';
import type { Complex } from '../../core/types.js';
import { findRoot } from '../../linalg/roots.js';
import { type Mode, lostMode, modeNear, moveMode } from './mode.js';
import type { Pencil, Setting } from './pencil.js';

/** Steps are in the logarithm of the Reynolds number or of the wavenumber. */
const [FIRST_STEP, MAX_STEP, MAX_STEPS] = [0.02, 0.3, 80];
/** The searches skip a setting that needs more basis functions than this. */
const MAX_SCAN_SIZE = 400;

/** A walk of a mode along one of the two numbers, to a zero of `measure`. */
interface Walk {
  along: keyof Setting;
  direction: number;
  measure: (mode: Mode) => number;
  /** Applied to the mode after each move. */
  adjust?: (mode: Mode) => Mode;
  goal: string;
}

function walkToZero(pencil: Pencil, start: Mode, walk: Walk): Mode {
  const { along, direction, measure, adjust = (mode) => mode, goal } = walk;
  let mode = start;
  const measureAt = (offset: number) => {
    const moved = moveMode(pencil, mode, { ...mode, [along]: start[along] * Math.exp(offset) });
    if (!moved) throw lostMode(mode, goal);
    return measure((mode = adjust(moved)));
  };
  let [from, before] = [0, measure(start)];
  for (let count = 0; count < MAX_STEPS; count++) {
    const to = from + direction * Math.min(FIRST_STEP * 2 ** count, MAX_STEP);
    const after = measureAt(to);
    if (before * after <= 0) {
      measureAt(findRoot(measureAt, from, to, 1e-10, [before, after]));
      return mode;
    }
    [from, before] = [to, after];
  }
  throw lostMode(mode, goal);
}

/** The least stable mode that passes `accepts`, unless a rough look shows that it decays. */
function growingMode(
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
  const measure = (mode: Mode) => mode.slopes.wavenumber.im;
  const [direction, goal] = [Math.sign(measure(start)), 'most unstable wavenumber'];
  return walkToZero(pencil, start, { along: 'wavenumber', direction, measure, goal });
}

/** The neutral point below (−1) or above (1) a growing mode, in the Reynolds number. */
function neutralPoint(
  pencil: Pencil,
  start: Mode,
  direction: -1 | 1,
  adjust?: Walk['adjust'],
): Mode {
  const measure = (mode: Mode) => mode.speed.im;
  const goal = 'neutral point';
  return walkToZero(pencil, start, { along: 'reynolds', direction, measure, adjust, goal });
}

function stable(what: string): ResolventError {
  return new ResolventError('NO_INSTABILITY', `No growing mode was found ${what}.`);
}

function tooThin(reynolds: number): ResolventError {
  return new ResolventError(
    'UNRESOLVED',
    `No growing mode was found below the Reynolds number ${reynolds}, where the layers become too thin for the search.`,
  );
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
    if (pencil.firstSize(setting) > MAX_SCAN_SIZE) throw tooThin(setting.reynolds);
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
    if (
      wavenumber > highest ||
      wavenumber < 0.15 / halfWidth ||
      pencil.firstSize(setting) > MAX_SCAN_SIZE
    )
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
  const isTooThin = (reynolds: number) =>
    pencil.firstSize({ reynolds, wavenumber: 1 / pencil.flow.halfWidth }) > MAX_SCAN_SIZE;
  for (let reynolds = 4 * unit; reynolds < 4 * highest; reynolds *= 4) {
    const mode = scanWavenumbers(pencil, Math.min(reynolds, highest));
    if (mode) return mode;
    if (isTooThin(Math.min(reynolds, highest))) throw tooThin(Math.min(reynolds, highest));
  }
  throw stable(`up to the Reynolds number ${highest}. Raise maxReynolds, or give near`);
}

/** The neutral mode of least Reynolds number, over all wavenumbers or in the neighbourhood of `near`. */
export function criticalMode(pencil: Pencil, near?: Setting, maxReynolds?: number): Mode {
  const onCrest = (mode: Mode) => crest(pencil, mode);
  const descend = (mode: Mode) => neutralPoint(pencil, onCrest(mode), -1, onCrest);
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
