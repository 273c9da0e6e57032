// NumPy's .npy format, versions 1 to 3.
import { describe } from '../core/errors.js';
import { Matrix } from '../core/matrix.js';
import { requireIndexable, requireMemory } from '../core/memory.js';
import type { Field } from '../core/types.js';
import { formatError } from './files.js';

const MAGIC = Buffer.from('\x93NUMPY', 'latin1');

export const isNpy = (head: Buffer): boolean => head.subarray(0, 6).equals(MAGIC);

export interface NpyArray {
  shape: number[];
  isColumnMajor: boolean;
  field: Field;
  /** The entries, or the character codes of a string. */
  data: Float64Array;
}

function halfToNumber(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 31, (bits & 1023) / 1024];
  const size =
    exponent === 31
      ? fraction
        ? NaN
        : Infinity
      : exponent
        ? (1 + fraction) * 2 ** (exponent - 15)
        : fraction * 2 ** -14;
  return bits >> 15 ? -size : size;
}

const READERS: Record<string, (view: DataView, at: number, little: boolean) => number> = {
  f8: (view, at, little) => view.getFloat64(at, little),
  f4: (view, at, little) => view.getFloat32(at, little),
  f2: (view, at, little) => halfToNumber(view.getUint16(at, little)),
  i8: (view, at, little) => Number(view.getBigInt64(at, little)),
  u8: (view, at, little) => Number(view.getBigUint64(at, little)),
  i4: (view, at, little) => view.getInt32(at, little),
  u4: (view, at, little) => view.getUint32(at, little),
  i2: (view, at, little) => view.getInt16(at, little),
  u2: (view, at, little) => view.getUint16(at, little),
  i1: (view, at) => view.getInt8(at),
  u1: (view, at) => view.getUint8(at),
};

/** Reduces a dtype to a kind of number that READERS has, and how many of them make one entry. */
function primitiveOf(kind: string, size: number): [string, number] {
  if (kind === 'c') return [`f${size / 2}`, 2];
  if (kind === 'S' || kind === 'b') return ['u1', size];
  return kind === 'U' ? ['u4', size] : [`${kind}${size}`, 1];
}

function readHeader(path: string, head: Buffer, allowText: boolean) {
  if (head.length < 12 || !isNpy(head) || head[6] > 3)
    throw formatError(path, 'this is not a .npy array of version 1 to 3.');
  const [from, length] = head[6] === 1 ? [10, head.readUInt16LE(8)] : [12, head.readUInt32LE(8)];
  const text = head.toString('latin1', from, from + Math.min(length, 2 ** 16));
  const order = /fortran_order['"]\s*:\s*(True|False)/.exec(text);
  const dimensions = /shape['"]\s*:\s*\(([\d\s,L]*)\)/.exec(text);
  if (!order || !dimensions || from + length > head.length)
    throw formatError(path, 'the .npy header is damaged.');
  const type = /descr['"]\s*:\s*['"]([<>|=]?)([a-zA-Z])(\d*)/.exec(text);
  const [primitive, parts] = type ? primitiveOf(type[2], Number(type[3])) : ['', 0];
  if (!type || !Object.hasOwn(READERS, primitive) || (!allowText && /[SU]/.test(type[2]))) {
    throw formatError(
      path,
      `the dtype ${describe(type?.slice(1).join('') ?? 'structured')} is not supported. Save integers, floats or complex numbers of at most 64-bit parts.`,
    );
  }
  const shape = (dimensions[1].match(/\d+/g) ?? []).map(Number);
  const field: Field = type[2] === 'c' ? 'complex' : 'real';
  return {
    shape,
    field,
    isColumnMajor: order[1] === 'True',
    primitive,
    little: type[1] !== '>',
    start: from + length,
    count: shape.reduce((a, b) => a * b, parts),
  };
}

export function readNpy(path: string, chunks: Iterable<Buffer>, allowText = false): NpyArray {
  let header: ReturnType<typeof readHeader> | undefined;
  let [data, filled] = [new Float64Array(0), 0];
  let rest: Buffer = Buffer.alloc(0);
  for (const chunk of chunks) {
    let bytes = rest.length ? Buffer.concat([rest, chunk]) : chunk;
    if (!header) {
      header = readHeader(path, bytes, allowText);
      requireMemory(16 * header.count, `${path}, of shape ${header.shape.join(' × ')},`);
      requireIndexable(header.count, `The length of ${path}`);
      data = new Float64Array(header.count);
      bytes = bytes.subarray(header.start);
    }
    const [read, size] = [READERS[header.primitive], Number(header.primitive[1])];
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    let at = 0;
    for (; at + size <= bytes.length && filled < data.length; at += size)
      data[filled++] = read(view, at, header.little);
    rest = filled < data.length ? bytes.subarray(at) : Buffer.alloc(0);
  }
  if (!header || filled < data.length)
    throw formatError(path, `the file ends after ${filled} of its ${data.length} numbers.`);
  return { shape: header.shape, isColumnMajor: header.isColumnMajor, field: header.field, data };
}

/** A one-dimensional array becomes a column. */
export function npyToMatrix(path: string, { shape, isColumnMajor, field, data }: NpyArray): Matrix {
  if (shape.length > 2)
    throw formatError(path, `the array has ${shape.length} dimensions, but a matrix has 2.`);
  const [rows = 1, cols = 1] = shape;
  return isColumnMajor || cols === 1
    ? new Matrix(rows, cols, field, data)
    : new Matrix(cols, rows, field, data).transpose();
}

/** The bytes of a little-endian, column-major array. */
export function* npyBytes(
  { field, data }: Pick<Matrix, 'field' | 'data'>,
  shape: readonly number[],
): Generator<Uint8Array> {
  const fields = `{'descr': '${field === 'real' ? '<f8' : '<c16'}', 'fortran_order': True, 'shape': (${shape.join(', ')},), }`;
  // The data starts at a multiple of 64 bytes.
  const header = `${fields.padEnd(Math.ceil((fields.length + 11) / 64) * 64 - 11)}\n`;
  yield Buffer.concat([
    MAGIC,
    Buffer.from([1, 0, header.length & 255, header.length >> 8]),
    Buffer.from(header),
  ]);
  for (let at = 0; at < data.length; at += 2 ** 20) {
    const part = data.subarray(at, at + 2 ** 20);
    yield new Uint8Array(part.buffer, part.byteOffset, part.byteLength);
  }
}
