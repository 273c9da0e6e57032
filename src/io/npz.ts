// The archives of scipy.sparse.save_npz, and those of numpy.savez that hold one array.
import { closeSync, openSync } from 'node:fs';
import { widthOf } from '../core/arrays.js';
import { describe } from '../core/errors.js';
import { type AnyMatrix, compress } from '../core/sparse-matrix.js';
import { accessing } from '../core/files.js';
import { formatError } from './files.js';
import { requireFileOrder } from './matrix-market.js';
import { type NpyArray, npyToMatrix, readNpy } from './npy.js';
import { zipMembers } from './zip.js';

type Member = (name: string) => NpyArray;

/** The position of each stored value. A value of the padding of `dia` has none. */
function locator(
  path: string,
  format: string,
  member: Member,
  hasRow: boolean,
  shape: number[],
  stored: number[],
): (p: number) => [number, number] | undefined {
  if (format === 'coo') {
    const coords = hasRow ? undefined : member('coords').data;
    const [i, j] = coords
      ? [coords.subarray(0, stored[0]), coords.subarray(stored[0])]
      : [member('row').data, member('col').data];
    return (p) => [i[p], j[p]];
  }
  if (format === 'dia') {
    const offsets = member('offsets').data;
    return (p) => {
      const j = p % stored[1];
      const i = j - offsets[Math.floor(p / stored[1])];
      return i < 0 || i >= shape[0] || j >= shape[1] ? undefined : [i, j];
    };
  }
  if (!['csr', 'csc', 'bsr'].includes(format))
    throw formatError(path, `the sparse format ${describe(format)} is not supported.`);
  const [starts, indices] = [member('indptr').data, member('indices').data];
  if (
    starts[0] !== 0 ||
    starts.some((start, k) => start < starts[k - 1]) ||
    starts.at(-1) !== indices.length
  ) {
    throw formatError(path, 'indptr must ascend from 0 to the number of entries.');
  }
  const [, height = 1, width = 1] = stored;
  let major = 0;
  return (p) => {
    const block = Math.floor(p / (height * width));
    while (starts[major + 1] <= block) major++;
    if (format === 'csc') return [indices[p], major];
    return [
      major * height + (Math.floor(p / width) % height),
      indices[block] * width + (p % width),
    ];
  };
}

function readSparse(path: string, member: Member, hasRow: boolean): AnyMatrix {
  const format = String.fromCharCode(...member('format').data.subarray(0, 8));
  const shape = Array.from(member('shape').data.subarray(0, 3));
  if (shape.length !== 2) throw formatError(path, 'the sparse array does not have 2 dimensions.');
  if (!shape.every((length) => Number.isInteger(length) && length >= 0))
    throw formatError(path, `the sparse array cannot have the shape ${shape.join(' × ')}.`);
  const [rows, cols] = shape;
  requireFileOrder(path, rows, cols);
  const values = member('data');
  if (values.isColumnMajor && values.shape.length > 2)
    throw formatError(path, 'blocks in Fortran order are not supported. Save the matrix as csr.');
  const { field, data } =
    values.shape.length === 2 ? npyToMatrix(path, values).transpose() : values;
  const width = widthOf(field);
  const locate = locator(path, format, member, hasRow, shape, values.shape);
  const [i, j] = [new Int32Array(data.length / width), new Int32Array(data.length / width)];
  let count = 0;
  for (let p = 0; p < i.length; p++) {
    const position = locate(p);
    if (!position) continue;
    if (
      !position.every((index, axis) => Number.isInteger(index) && index >= 0 && index < shape[axis])
    ) {
      throw formatError(
        path,
        `entry (${position.join(', ')}) is outside the ${rows} × ${cols} matrix.`,
      );
    }
    [i[count], j[count]] = position;
    for (let part = 0; part < width; part++) data[count * width + part] = data[p * width + part];
    count++;
  }
  return compress(rows, cols, field, i.subarray(0, count), j.subarray(0, count), data);
}

export function readNpz(path: string): AnyMatrix {
  const file = accessing('read', path, () => openSync(path, 'r'));
  try {
    const members = zipMembers(path, file);
    const member: Member = (name) => {
      const read = members.get(`${name}.npy`);
      if (!read) throw formatError(path, `the archive has no array "${name}".`);
      return readNpy(path, [read()], name === 'format');
    };
    if (members.has('format.npy')) return readSparse(path, member, members.has('row.npy'));
    const names = [...members.keys()]
      .filter((name) => name.endsWith('.npy'))
      .map((name) => name.slice(0, -4));
    if (names.length === 1) return npyToMatrix(path, member(names[0]));
    throw formatError(
      path,
      names.length
        ? `the archive holds several arrays (${names.slice(0, 6).join(', ')}). Save the matrix alone.`
        : 'this archive holds no NumPy array. If it is a spreadsheet, save it as CSV.',
    );
  } finally {
    closeSync(file);
  }
}
