// The interval and the rectangle with sines, and the flat torus with plane waves.
import { largest, range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import type { Pair } from '../../core/types.js';
import type { Host, HostBasis } from './host.js';

/** The sines of indices below `counts` whose level is at most `limit`. */
function sineBasis(sides: Pair[], counts: number[], limit: number, cutoff: number): HostBasis {
  const lengths = sides.map(([low, high]) => high - low);
  const levelOf = (index: number[]) =>
    lengths.reduce((level, length, axis) => level + ((Math.PI * index[axis]) / length) ** 2, 0);
  const indices = range(counts[0])
    .flatMap((i) =>
      sides.length === 1 ? [[i + 1, 0]] : range(counts[1]).map((j) => [i + 1, j + 1]),
    )
    .filter((index) => levelOf(index) <= limit);
  const [across, up] = [0, 1].map((axis) => Int32Array.from(indices, (index) => index[axis]));
  return {
    levels: indices.map(levelOf),
    cutoff,
    degrees: [2 * largest(across), 2 * largest(up)],
    assemble(table) {
      const even = (p: number, q: number) => table.cos(p, q) + table.cos(p, -q);
      const matrix = new Matrix(indices.length, indices.length);
      for (let b = 0, at = 0; b < indices.length; b++) {
        for (let a = 0; a < indices.length; a++, at++) {
          const p = across[a] - across[b];
          const P = across[a] + across[b];
          const q = up[a] - up[b];
          const Q = up[a] + up[b];
          matrix.data[at] =
            sides.length === 1
              ? even(p, 0) - even(P, 0)
              : 2 * (even(p, q) - even(P, q) - even(p, Q) + even(P, Q));
        }
      }
      return matrix;
    },
    evaluate(point) {
      const sine = (axis: number, index: number) => {
        const share = (point[axis] - sides[axis][0]) / lengths[axis];
        return share < 0 || share > 1
          ? 0
          : Math.sqrt(2 / lengths[axis]) * Math.sin(Math.PI * index * share);
      };
      return Float64Array.from(
        indices,
        ([i, j]) => sine(0, i) * (sides.length === 1 ? 1 : sine(1, j)),
      );
    },
  };
}

/** An interval or a rectangle, with zero values on its edge. */
export function boxHost(sides: Pair[]): Host {
  const lengths = sides.map(([low, high]) => high - low);
  const isLine = sides.length === 1;
  return {
    dimension: isLine ? 1 : 2,
    variables: isLine ? ['x'] : ['x', 'y'],
    extent: [0.5, isLine ? 0 : 0.5],
    pointAt: (s, t) => {
      const x = sides[0][0] + 2 * s * lengths[0];
      return isLine ? [x] : [x, sides[1][0] + 2 * t * lengths[1]];
    },
    countOf: (modes) => modes.reduce((a, b) => a * b),
    basis(resolution) {
      if ('modes' in resolution || isLine) {
        const modes = 'modes' in resolution ? resolution.modes : [resolution.size];
        const wavenumber = Math.min(
          ...modes.map((count, axis) => (Math.PI * (count + 0.5)) / lengths[axis]),
        );
        return sineBasis(sides, modes, Infinity, wavenumber ** 2);
      }
      // Weyl's law, with its boundary term, gives the wavenumber below which there are so many.
      const [area, half] = [lengths[0] * lengths[1], lengths[0] + lengths[1]];
      const wavenumber =
        (half + Math.sqrt(half ** 2 + 4 * Math.PI * area * resolution.size)) / area;
      const counts = lengths.map((length) =>
        Math.min(resolution.size, Math.floor((wavenumber * length) / Math.PI)),
      );
      return sineBasis(sides, counts, wavenumber ** 2, wavenumber ** 2);
    },
  };
}

/** The plane modulo the lattice of `u` and `v`. */
export function torusHost([u, v]: Pair[]): Host {
  const determinant = u[0] * v[1] - u[1] * v[0];
  const waveOf = ([p, q]: number[]) =>
    [p * v[1] - q * u[1], q * u[0] - p * v[0]].map((entry) => (2 * Math.PI * entry) / determinant);
  const levelOf = (index: number[]) => Math.hypot(...waveOf(index)) ** 2;
  const lengths = [Math.hypot(...u), Math.hypot(...v)];
  const basisOf = (reach: number[], limit: number, cutoff: number): HostBasis => {
    // A sine stands for the wave in one half plane, and a cosine for that in the other.
    const indices = range(2 * reach[0] + 1)
      .flatMap((p) => range(2 * reach[1] + 1).map((q) => [p - reach[0], q - reach[1]]))
      .filter((index) => levelOf(index) <= limit);
    const isSine = indices.map(([p, q]) => p < 0 || (p === 0 && q < 0));
    const sizes = indices.map(([p, q]) => (p || q ? Math.SQRT2 : 1));
    return {
      levels: indices.map(levelOf),
      cutoff,
      degrees: [2 * reach[0], 2 * reach[1]],
      assemble: (table) =>
        Matrix.fromFunction(indices.length, indices.length, (a, b) => {
          const p = indices[a][0] - indices[b][0];
          const q = indices[a][1] - indices[b][1];
          const P = indices[a][0] + indices[b][0];
          const Q = indices[a][1] + indices[b][1];
          const sign = isSine[a] ? 1 : -1;
          const product =
            isSine[a] === isSine[b]
              ? table.cos(p, q) - sign * table.cos(P, Q)
              : table.sin(P, Q) + sign * table.sin(p, q);
          return (sizes[a] * sizes[b] * product) / 2;
        }),
      evaluate: ([x, y]) =>
        Float64Array.from(
          indices.map(waveOf),
          ([kx, ky], a) =>
            (sizes[a] * (isSine[a] ? Math.sin : Math.cos)(kx * x + ky * y)) /
            Math.sqrt(Math.abs(determinant)),
        ),
    };
  };
  return {
    dimension: 2,
    variables: ['x', 'y'],
    extent: [1, 1],
    pointAt: (s, t) => [s * u[0] + t * v[0], s * u[1] + t * v[1]],
    countOf: ([p, q]) => (2 * p + 1) * (2 * q + 1),
    basis(resolution) {
      if ('modes' in resolution) {
        const { modes } = resolution;
        const wavenumber = Math.min(
          ...modes.map((reach, axis) => (2 * Math.PI * (reach + 0.5)) / lengths[axis]),
        );
        return basisOf(modes, Infinity, wavenumber ** 2);
      }
      const cutoff = Math.min(
        (4 * Math.PI * resolution.size) / Math.abs(determinant),
        ((Math.PI * resolution.size) / largest(lengths)) ** 2,
      );
      return basisOf(
        lengths.map((length) => Math.floor((Math.sqrt(cutoff) * length) / (2 * Math.PI))),
        cutoff,
        cutoff,
      );
    },
  };
}
