// Measures the noise and the curvature of a map. A second difference over a step h is about
// noise + h²/(4·length), so the way in which it changes with h tells the two apart.
import { norm2 } from '../core/arrays.js';
import { hasCode } from '../core/errors.js';
import { largest } from '../core/lists.js';
import type { Random } from '../core/random.js';
import { type Accuracy, type VectorMap, mix } from './differences.js';

/** The norms of a step and of its first and second differences, which are infinite after a blow-up. */
interface Probe {
  step: number;
  first: number;
  second: number;
}

/** Probes along one direction, by a multiple of it. */
type Prober = (h: number) => Promise<Probe>;

/** The step behind over the step ahead. Uneven spacing keeps rounding errors from cancelling. */
const BEHIND = 0.618;
/** The relative step from which the search for the noise goes down or up. */
const FIRST_STEP = 1e-8;
/** How many probes in one direction may blow the map up. */
const MAX_BLOW_UPS = 6;

function proberAlong(
  map: VectorMap,
  x: Float64Array,
  image: Float64Array,
  way: Float64Array,
): Prober {
  let blowUps = 0;
  const attempt = async (h: number) => {
    const ends = await Promise.all([h, -BEHIND * h].map((t) => map(mix(1, x, t, way))));
    const [ahead, behind] = ends.map((end) => mix(1, end, -1, image));
    return { first: norm2(ahead), second: norm2(mix(BEHIND, ahead, 1, behind)) / 2 };
  };
  return async (h) => {
    const differences = await attempt(h).catch(async (error: unknown) => {
      if (++blowUps > MAX_BLOW_UPS || !hasCode(error, 'SIMULATOR_NOT_FINITE')) throw error;
      // A blow-up that repeats is blamed on the step. One that does not is the simulator's fault.
      if (await attempt(h).catch(() => undefined)) throw error;
      return { first: Infinity, second: Infinity };
    });
    return { step: h * norm2(way), ...differences };
  };
}

const lengthFrom = ({ step, second }: Probe) =>
  second === Infinity ? step / 100 : (step * step) / (4 * second);

/** Over a step 100 times as long, curvature grows 10,000-fold, a kink 100-fold, and noise not at all. */
const showsNoise = (found: Probe, wider: Probe) =>
  wider.second < Math.min(20 * found.second, 0.1 * Math.max(wider.first, wider.step));

/**
 * Shortens the first step while its second difference is curvature, as it is for a state far from
 * the origin, and then gives the `length` of that curvature too.
 */
async function measureNoise(
  probe: Prober,
  size: number,
): Promise<{ noise: number; length?: number }> {
  const start = await probe(FIRST_STEP);
  let found = start;
  let curved: Probe | undefined;
  const isRounding = ({ first, second }: Probe) =>
    second < Infinity && second <= Math.max(1e-13 * size, 1e-7 * first);
  for (let h = FIRST_STEP / 100; h > 1e-40 && !isRounding(found); h /= 100) {
    const shorter = await probe(h);
    // A simulator that writes few digits does not answer a short step at all.
    if (!(shorter.first > 0 && shorter.second <= found.second / 100)) break;
    [curved, found] = [found, shorter];
  }
  // Nor does a term that rounds coarsely, while the others do.
  if (curved && (curved !== start || !showsNoise(start, await probe(100 * FIRST_STEP)))) {
    return { noise: found.second, length: lengthFrom(curved) };
  }
  return { noise: await widenUntilClear(probe, start) };
}

/** The noise, from steps that widen until the change that they make stands clear of it. */
async function widenUntilClear(probe: Prober, start: Probe): Promise<number> {
  const seconds = [start.second];
  let found = start;
  for (let h = 30 * FIRST_STEP; h < 1e-3 && !(found.second < 0.01 * found.first); h *= 30) {
    found = await probe(h);
    if (found.second === Infinity) break;
    const hasLevelled = found.second < 5 * largest(seconds);
    seconds.push(found.second);
    if (hasLevelled) break;
  }
  // Where the derivative vanishes, no change stands clear of the curvature, which keeps growing.
  const [a, b, c] = seconds.slice(-3);
  return a > 0 && b > 300 * a && c > 300 * b ? start.second : largest(seconds);
}

/** The length of the curvature, up to `longest`. It may come upon noise that shorter steps missed. */
async function measureLength(
  probe: Prober,
  noise: number,
  longest: number,
): Promise<{ noise: number; length: number }> {
  const h = Math.min(10 * Math.sqrt(noise * longest), 0.03 * longest);
  if (h < noise) return { noise, length: 0 };
  const found = await probe(h);
  if (found.second === Infinity) return measureLength(probe, noise, longest / 1e4);
  const length = found.second > 10 * noise ? Math.min(longest, lengthFrom(found)) : longest;
  if (length > 1e-4 * longest) return { noise, length };
  const wider = await probe(100 * h);
  if (!showsNoise(found, wider)) return { noise, length };
  return measureLength(probe, Math.max(found.second, wider.second), longest);
}

/** A state below this may be in tiny units, or be what an earlier search left of a zero state. */
const NEARLY_ZERO = 1e-10;

/** `floor` is the least size that the state is taken to have, and `stated` the noise if it is known. */
export async function measureAccuracy(
  map: VectorMap,
  x: Float64Array,
  image: Float64Array,
  { random, floor, stated }: { random: Random; floor: number; stated?: number },
): Promise<Accuracy> {
  const own = Math.max(norm2(x), norm2(image));
  const signs = x.map(() => (random.uniform() < 0.5 ? -1 : 1) * (0.5 + random.uniform()));
  const evenly = proberAlong(map, x, image, mix(1 / norm2(signs), signs, 0, signs));

  /** A size of zero stands for 1, or for the length of the curvature if that is less. */
  async function measureForSize(known: number) {
    const size = known || 1;
    // Each entry moves in proportion to its size, so that small ones do not pass curvature as noise.
    const least = size > own ? size / Math.sqrt(x.length) : 0;
    const way = signs.map((sign, i) => sign * Math.max(Math.abs(x[i]), Math.abs(image[i]), least));
    const { noise, length: curvature = Infinity } =
      stated === undefined
        ? await measureNoise(proberAlong(map, x, image, way), known)
        : { noise: stated };
    const rounding = Number.EPSILON * (known || Math.min(1, curvature));
    // A small state may be near zero in units of 1.
    const longest = Math.min(Math.max(size, 1), 1e8 * size, 100 * curvature);
    const found = await measureLength(evenly, Math.max(noise, rounding), longest);
    return { ...found, isLinear: found.length === longest };
  }

  const size = Math.max(own, floor);
  const near = await measureForSize(size);
  // Terms of the usual size swallow steps in proportion to such a state, and longer ones do no harm.
  const isLost = size > 0 && size < NEARLY_ZERO && near.isLinear;
  const { noise, length } = isLost ? await measureForSize(0) : near;
  return {
    noise,
    length: Math.max(length, 100 * noise),
    noiseAtState: near.noise,
    size: size || 1,
  };
}
