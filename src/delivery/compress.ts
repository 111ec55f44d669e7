import { headerOf, type Incoming, isStream, type Reply } from '../http/message.ts';
import {
  addVary,
  BROTLI_QUALITY,
  chooseEncoding,
  type Encoding,
  isCompressible,
  SMALLEST,
} from './encodings.ts';

/** Up to here, the thread pool would cost more than it frees. */
const LARGEST_AT_ONCE = 64 * 1024;
const OFFERED = ['br', 'gzip', 'deflate'] as const;

/** Chooses the reply's encoding, and sets the headers that a 304 must have too. */
export function negotiate(incoming: Incoming, reply: Reply): Encoding | undefined {
  if (!incoming.frontEnd.compresses || !isWorthCompressing(reply)) return undefined;
  const { headers } = reply;
  addVary(headers, 'Accept-Encoding');
  const encoding = chooseEncoding(headerOf(incoming, 'accept-encoding'), OFFERED);
  if (encoding && headers.etag?.startsWith('"')) headers.etag = `W/${headers.etag}`;
  return encoding;
}

function isWorthCompressing({ status, headers, body }: Reply): boolean {
  if (body === undefined) return false;
  const size = isStream(body) ? Number(headers['content-length'] ?? SMALLEST) : body.length;
  const type = headers['content-type'];
  return (
    size >= SMALLEST &&
    status !== 206 &&
    isCompressible(type) &&
    // Proxies hold compressed events back.
    !type?.startsWith('text/event-stream') &&
    // A range counts the bytes as they are, so whoever offers ranges has chosen the encoding.
    (headers['content-encoding'] ?? headers['accept-ranges']) === undefined &&
    !/\bno-transform\b/i.test(headers['cache-control'] ?? '')
  );
}

export async function compress(reply: Reply, encoding: Encoding, isHead: boolean): Promise<void> {
  const { headers, body = '' } = reply;
  delete headers['content-length'];
  if (!isStream(body) && body.length <= LARGEST_AT_ONCE) {
    reply.body = compressAtOnce(body, encoding);
    headers['content-encoding'] = encoding;
    return;
  }
  // Only reading it would tell whether GET's reply is compressed.
  if (isHead && isStream(body)) return;
  await (await import('./compress-stream.ts')).compressGradually(reply, encoding);
}

function compressAtOnce(data: string | Uint8Array, encoding: Encoding): Buffer {
  const zlib = process.getBuiltinModule('node:zlib');
  if (encoding !== 'br') return zlib[`${encoding}Sync`](data);
  const params = { [zlib.constants.BROTLI_PARAM_QUALITY]: BROTLI_QUALITY };
  return zlib.brotliCompressSync(data, { params });
}
