// The spectral bands of a self-adjoint operator.
import { range } from '../../core/lists.js';
import { maximize } from '../../linalg/maximize.js';
import type { PeriodicOperator, Request } from './periodic.js';
import type { Spectrum } from './spectrum.js';

/**
 * The range of each eigenvalue that survives at every exponent. An edge lies at the middle or the
 * end of the zone for a scalar equation of second order, but may lie anywhere for others.
 */
export function bandsOf(
  operator: PeriodicOperator,
  grid: Spectrum[],
  { modes, tolerance }: Request,
): [number, number][] {
  const half = operator.wavenumber / 2;
  const missing = [0, half].filter((x) => grid.every(({ exponent }) => exponent !== x));
  const ring = [...grid, ...operator.solve(missing, { modes, tolerance })];
  ring.sort((a, b) => a.exponent - b.exponent);
  const extreme = (band: number, sign: number): number => {
    const heightAt = (j: number) => sign * ring[j].all[band].value.re;
    let top = 0;
    for (let j = 1; j < ring.length; j++) if (heightAt(j) > heightAt(top)) top = j;
    const { value, error } = ring[top].all[band];
    const accuracy = Math.max(error, 1e-12 * Math.max(Math.abs(value.re), ring[top].unit));
    const isSymmetric = operator.isReal && [0, half].includes(ring[top].exponent);
    if (isSymmetric || tolerance === undefined) return value.re;
    const bracket = [top - 1, top, top + 1].map((j) => {
      const wrapped = (j + ring.length) % ring.length;
      const x = ring[wrapped].exponent + 2 * half * Math.floor(j / ring.length);
      return { x, height: heightAt(wrapped) };
    });
    if (Math.max(-bracket[0].x, bracket[2].x) > half && !isBounded(ring[top])) return value.re;
    const f = (x: number) => sign * operator.solve([x], { modes })[0].all[band].value.re;
    return sign * maximize(f, bracket, accuracy).height;
  };
  return range(ring[0].all.length)
    .filter((band) => ring.every(({ all }) => all[band].survives))
    .map((band) => [extreme(band, -1), extreme(band, 1)]);
}

/** Otherwise the rank of a band among the values may change from one zone to the next. */
const isBounded = ({ all }: Spectrum): boolean =>
  Math.min(all[0].roughness, all[all.length - 1].roughness) < 0.5;
