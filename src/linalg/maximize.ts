// A local maximum of a real function of one variable.

export interface Probe {
  x: number;
  height: number;
}

const GOLDEN = (3 - Math.sqrt(5)) / 2;

/**
 * Narrows a bracket whose middle is highest, by parabolas and golden sections, until both ends are
 * within `tolerance` of the top. The middle may be one of the ends.
 */
export function maximize(
  f: (x: number) => number,
  [low, best, high]: readonly Probe[],
  tolerance: number,
): Probe {
  const resolution = 1e-9 * (high.x - low.x);
  for (let step = 0, width = Infinity; step < 60; step++) {
    const [left, right] = [best.x - low.x, high.x - best.x];
    const [leftDrop, rightDrop] = [best.height - low.height, best.height - high.height];
    if (Math.max(leftDrop, rightDrop) <= tolerance || left + right <= resolution) break;
    const bend = (leftDrop / left + rightDrop / right) / (left + right);
    const vertex = (leftDrop / left - bend * left) / (2 * bend);
    const least = Math.sqrt(tolerance / bend) / 2;
    const wider = right > left ? right : -left;
    const isSlow = step % 3 === 2 && left + right > width / 2;
    if (step % 3 === 2) width = left + right;
    const trial = Math.abs(vertex) < least ? Math.sign(wider) * least : vertex;
    const isUsable = !isSlow && trial > -left && trial < right && trial !== 0;
    const x = best.x + (isUsable ? trial : GOLDEN * wider);
    const probe = { x, height: f(x) };
    if (probe.height > best.height)
      [low, best, high] = x > best.x ? [best, probe, high] : [low, probe, best];
    else if (x > best.x) high = probe;
    else low = probe;
  }
  return best;
}
