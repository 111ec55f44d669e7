// Not the global one, which an app's tests may have faked.
import { setImmediate } from 'node:timers';
import type { BrotliCompress, Gzip } from 'node:zlib';
import { type ByteStream, isStream, type Reply } from '../http/message.ts';
import { END, type NextChunk, streamOf } from '../http/stream-of.ts';
import { BROTLI_QUALITY, type Encoding, SMALLEST } from './encodings.ts';

/** Compresses a stream, or a large body, in the thread pool. */
export async function compressGradually(reply: Reply, encoding: Encoding): Promise<void> {
  const { body = '' } = reply;
  if (isStream(body)) {
    reply.body = await joinIfSmall(body, SMALLEST);
    if (!isStream(reply.body)) return;
    reply.body = compressedStream(reply.body, packerFor(encoding, true));
  } else {
    reply.body = Buffer.concat(await packerFor(encoding, false).end(body).toArray());
  }
  reply.headers['content-encoding'] = encoding;
}

function packerFor(encoding: Encoding, flushesEachWrite: boolean): Gzip | BrotliCompress {
  const zlib = process.getBuiltinModule('node:zlib');
  const { BROTLI_PARAM_QUALITY, BROTLI_OPERATION_FLUSH, Z_SYNC_FLUSH } = zlib.constants;
  const flush = encoding === 'br' ? BROTLI_OPERATION_FLUSH : Z_SYNC_FLUSH;
  const options = flushesEachWrite ? { flush } : {};
  if (encoding === 'gzip') return zlib.createGzip(options);
  if (encoding === 'deflate') return zlib.createDeflate(options);
  const params = { [BROTLI_PARAM_QUALITY]: BROTLI_QUALITY };
  return zlib.createBrotliCompress({ ...options, params });
}

/**
 * The stream's bytes if they are all ready now and fewer than `limit`, or else a stream of them all.
 * Even the shortest web Response has a stream for a body, and states no length.
 */
async function joinIfSmall(source: ByteStream, limit: number): Promise<Buffer | ByteStream> {
  const chunks = source[Symbol.asyncIterator]();
  const nextTurn = new Promise<void>((resolve) => setImmediate(resolve));
  const reads: Promise<IteratorResult<Uint8Array>>[] = [];
  const ready: Uint8Array[] = [];
  for (let size = 0; size < limit && reads.length < limit; ) {
    const read = chunks.next();
    reads.push(read);
    // A failure is left for the stream's reader to meet.
    const result = await Promise.race([read, nextTurn]).catch(() => {});
    if (!result) break;
    if (result.done) return Buffer.concat(ready);
    ready.push(result.value);
    size += result.value.length;
  }
  return streamOf(
    () => reads.shift() ?? chunks.next(),
    () => chunks.return?.(),
  );
}

/** One piece out for each piece in, so that nothing waits. Closing it closes the source at once. */
function compressedStream(source: ByteStream, packer: Gzip | BrotliCompress): ByteStream {
  const chunks = source[Symbol.asyncIterator]();
  const output: Buffer[] = [];
  packer.on('data', (piece: Buffer) => output.push(piece));
  const closed = new Promise((resolve) => packer.on('close', resolve).on('error', resolve));
  const next: NextChunk = async () => {
    if (packer.destroyed) return END;
    try {
      const { done, value } = await chunks.next();
      if (done) packer.end();
      await (done ? closed : new Promise((resolve) => packer.write(value, resolve)));
      if (packer.errored) throw packer.errored;
      return { value: Buffer.concat(output.splice(0)) };
    } catch (error) {
      packer.destroy();
      throw error;
    }
  };
  return streamOf(next, () => {
    packer.destroy();
    return chunks.return?.();
  });
}
