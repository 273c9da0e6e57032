// Reads members of a zip archive by its central directory, ZIP64 included.
import { fstatSync, readSync } from 'node:fs';
import { inflateRawSync } from 'node:zlib';
import { requireMemory } from '../core/memory.js';
import { crc32, formatError } from './files.js';

const ESCAPE = 0xffffffff;

/** Maps the name of each member to a function that reads it. `file` stays open meanwhile. */
export function zipMembers(path: string, file: number): Map<string, () => Buffer> {
  const { size: fileSize } = fstatSync(file);
  const guarded = <T>(read: () => T): T => {
    try {
      return read();
    } catch {
      throw formatError(path, 'the zip archive is damaged, encrypted or cut short.');
    }
  };
  const bytesAt = (position: number, length: number) => {
    if (position + length > fileSize) throw new RangeError('Past the end of the archive.');
    const bytes = Buffer.alloc(length);
    for (let done = 0, count = 1; done < length && count > 0; done += count) {
      count = readSync(file, bytes, done, Math.min(length - done, 2 ** 30), position + done);
    }
    return bytes;
  };
  const long = (bytes: Buffer, at: number) => Number(bytes.readBigUInt64LE(at));

  const readDirectory = () => {
    const tail = bytesAt(Math.max(0, fileSize - 66000), Math.min(fileSize, 66000));
    const end = tail.lastIndexOf('PK\x05\x06', undefined, 'latin1');
    if (end < 0) throw new RangeError('No end record.');
    if (end < 20 || tail.readUInt32LE(end - 20) !== 0x07064b50) {
      return bytesAt(tail.readUInt32LE(end + 16), tail.readUInt32LE(end + 12));
    }
    const record = bytesAt(long(tail, end - 12), 56);
    return bytesAt(long(record, 48), long(record, 40));
  };

  const members = new Map<string, () => Buffer>();
  const addMember = (entry: Buffer): number => {
    const [nameLength, extraLength, commentLength] = [28, 30, 32].map((at) =>
      entry.readUInt16LE(at),
    );
    let extra = entry.subarray(46 + nameLength, 46 + nameLength + extraLength);
    while (extra.length >= 4 && extra.readUInt16LE(0) !== 1)
      extra = extra.subarray(4 + extra.readUInt16LE(2));
    let next = -4;
    const [size, packedSize, offset] = [24, 20, 42].map((at) =>
      entry.readUInt32LE(at) === ESCAPE ? long(extra, (next += 8)) : entry.readUInt32LE(at),
    );
    members.set(entry.toString('utf8', 46, 46 + nameLength), () => {
      requireMemory(4 * size, path);
      return guarded(() => {
        const local = bytesAt(offset, 30);
        const packed = bytesAt(
          offset + 30 + local.readUInt16LE(26) + local.readUInt16LE(28),
          packedSize,
        );
        const bytes =
          entry.readUInt16LE(10) === 0
            ? packed
            : inflateRawSync(packed, { maxOutputLength: size + 1 });
        if (crc32(bytes) !== entry.readUInt32LE(16)) throw new RangeError('Wrong checksum.');
        return bytes;
      });
    });
    return 46 + nameLength + extraLength + commentLength;
  };
  guarded(() => {
    for (let rest = readDirectory(); rest.length > 0;) rest = rest.subarray(addMember(rest));
  });
  return members;
}
