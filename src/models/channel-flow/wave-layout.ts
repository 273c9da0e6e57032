// Which coefficients of Ψ = Σ ψₙ(y)·exp(inαx) are unknown, given the symmetry of the state.
import { range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';

/**
 * `sinuous` is Ψ(x + π/α, −y) = −Ψ(x, y), `varicose` is Ψ(x, −y) = −Ψ(x, y), and `steady` is
 * Ψ(−x, −y) = Ψ(x, y).
 */
export type Symmetry = 'none' | 'sinuous' | 'varicose' | 'steady';

export interface Resolution {
  harmonics: number;
  modes: number;
}

/** The real (0) or imaginary (1) parts of some coefficients of one harmonic. */
export interface Group {
  harmonic: number;
  part: 0 | 1;
  indices: number[];
  offset: number;
}

export interface Layout extends Resolution {
  groups: Group[];
  /** The number of real coefficients. The speed, unless steady, and the Reynolds number follow. */
  count: number;
}

function isAllowed(symmetry: Symmetry, harmonic: number, part: number, index: number): boolean {
  const oddness = { none: index, sinuous: harmonic + 1, varicose: 1, steady: part }[symmetry];
  return (index - oddness) % 2 === 0;
}

/** With `hasFreeFlux`, the mean flow includes the function that carries flux. */
export function layoutOf(resolution: Resolution, symmetry: Symmetry, hasFreeFlux: boolean): Layout {
  const { harmonics, modes } = resolution;
  const groups: Group[] = [];
  let count = 0;
  for (const harmonic of range(harmonics + 1)) {
    for (const part of harmonic ? ([0, 1] as const) : ([0] as const)) {
      const all = harmonic === 0 && hasFreeFlux ? [-1, ...range(modes)] : range(modes);
      const indices = all.filter((index) => isAllowed(symmetry, harmonic, part, index));
      groups.push({ harmonic, part, indices, offset: count });
      count += indices.length;
    }
  }
  return { harmonics, modes, groups, count };
}

function forEachUnknown(
  layout: Layout,
  rows: number,
  visit: (unknown: number, at: number) => void,
) {
  for (const { harmonic, part, indices, offset } of layout.groups) {
    indices.forEach((index, j) => {
      if (index + 1 < rows) visit(offset + j, 2 * (index + 1 + harmonic * rows) + part);
    });
  }
}

/** A column for each harmonic, and a row for each basis function from −1 on. */
export function unpack(layout: Layout, x: Float64Array): Matrix<'complex'> {
  const table = new Matrix(layout.modes + 1, layout.harmonics + 1, 'complex');
  forEachUnknown(layout, table.rows, (unknown, at) => (table.data[at] = x[unknown]));
  return table;
}

/** The inverse of `unpack`, from a table of any size, followed by `rest`. */
export function pack(layout: Layout, table: Matrix, rest: ArrayLike<number> = []): Float64Array {
  const x = new Float64Array(layout.count + rest.length);
  const { data } = table.over('complex');
  forEachUnknown(layout, table.rows, (unknown, at) => (x[unknown] = data[at] ?? 0));
  x.set(rest, layout.count);
  return x;
}
