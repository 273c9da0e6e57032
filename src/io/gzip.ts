// Unpacks gzip data as it is read. Node's zlib streams only asynchronously.
import { createRequire } from 'node:module';
import { ResolventError } from '../core/errors.js';
import { memoryLimit } from '../core/memory.js';

const OUTPUT_BYTES = 2 ** 18;
/** zlib's code for the gzip wrapper with the largest window. */
const GZIP_WINDOW = 16 + 15;

/**
 * Each member is checked against its own checksum and length. Zeros after a member are padding, as
 * tapes and some archivers leave. `damaged` makes the error for anything else.
 */
export function* gunzipped(
  path: string,
  chunks: Iterable<Buffer>,
  damaged: () => Error,
): Generator<Buffer> {
  // Loaded here, so that importing the package stays quick.
  const zlib = createRequire(import.meta.url)('pako') as typeof import('pako');
  const stream = new zlib.ZStream();
  zlib.zlibInflateInit2(stream, GZIP_WINDOW);
  let [total, isInMember] = [0, false];
  const renewOutput = () => {
    stream.output = Buffer.allocUnsafe(OUTPUT_BYTES);
    [stream.next_out, stream.avail_out] = [0, OUTPUT_BYTES];
  };
  renewOutput();
  for (const chunk of chunks) {
    [stream.input, stream.next_in, stream.avail_in] = [chunk, 0, chunk.length];
    while (stream.avail_in > 0) {
      if (!isInMember && chunk[stream.next_in] === 0) {
        stream.next_in++;
        stream.avail_in--;
        continue;
      }
      const status = zlib.zlibInflate(stream, zlib.Z_NO_FLUSH);
      if (status !== zlib.Z_OK && status !== zlib.Z_STREAM_END) throw damaged();
      isInMember = status === zlib.Z_OK;
      if (!isInMember) zlib.zlibInflateReset(stream);
      if (stream.avail_out > 0) continue;
      if ((total += OUTPUT_BYTES) > memoryLimit())
        throw new ResolventError('TOO_LARGE', `${path} unpacks to more than the memory limit.`);
      yield stream.output as Buffer;
      renewOutput();
    }
  }
  if (isInMember) throw damaged();
  if (stream.next_out > 0) yield (stream.output as Buffer).subarray(0, stream.next_out);
}
