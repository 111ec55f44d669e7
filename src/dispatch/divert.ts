/** What becomes of a reply that is past the front end's limit. */

import { deliver } from '../delivery/deliver.ts';
import { discard } from '../http/body.ts';
import {
  asBuffer,
  type ByteStream,
  headerOf,
  type Incoming,
  isStream,
  type Reply,
} from '../http/message.ts';
import type { Logger } from '../log/logger.ts';
import type { Instance } from './instance.ts';
import { LINK_SECONDS, randomName, sweepIfOnDisk, TEMPORARY } from './temporary.ts';

/** Well within the day for which a copy lasts. */
const REUSE_MS = 3_600_000;

const OF_THE_BODY = /^(content-(?!security)|(accept-ranges|etag|expires|last-modified)$)/;

type Fits = (reply: Reply) => boolean;

export async function divert(
  instance: Instance,
  incoming: Incoming,
  reply: Reply,
  limit: number,
  fits: Fits,
): Promise<Reply> {
  const tooLarge = (remedy: string) =>
    new RangeError(`The reply is too large: encoded, this gateway takes ${limit} bytes. ${remedy}`);
  try {
    const part = partOf(reply);
    const isWhole = reply.status !== 206 || part?.isWhole;
    // The visitor would send its Range on to the stored part, and get the wrong bytes.
    const shorter = part && !isWhole && (await shortened(reply, part, limit, fits));
    if (shorter) return shorter;
    if (!isWhole || reply.status >= 300) {
      throw tooLarge(`A redirect would hide its status, ${reply.status}. Make it shorter.`);
    }
    if (instance.platform.storageUrl() === undefined) {
      throw tooLarge('Set STORAGE_URL to a bucket, to have such replies sent from there.');
    }
    const location = await store(instance, incoming, reply);
    const kept = Object.entries(reply.headers).filter(([name]) => !OF_THE_BODY.test(name));
    const headers = { ...Object.fromEntries(kept), location, 'cache-control': 'no-store' };
    return await deliver(incoming, { ...reply, status: 303, headers, body: undefined });
  } finally {
    // The stream may be the very thing that failed.
    await discard(reply.body).catch(() => {});
  }
}

/** The front end answers 502 for these, and leaves no word of the cause in the app's log. */
export function reportLargeHeaders(log: Logger, bytes: number, limit: number): void {
  log.error(
    `The reply's headers have ${bytes} bytes, and this front end answers 502 past ${limit}. ` +
      'Set fewer or shorter headers and cookies.',
  );
}

/** Gives a signed URL. */
async function store(instance: Instance, incoming: Incoming, reply: Reply): Promise<string> {
  const { storage } = instance;
  const { headers, body = '' } = reply;
  const shared = sharedName(incoming, reply);
  const key = `${TEMPORARY}replies/${shared ?? randomName()}`;
  const copy = shared ? await storage.stat(key) : null;
  if (!copy || Date.now() - copy.modified.getTime() > REUSE_MS) {
    await storage.put(key, unpacked(body, headers['content-encoding']), {
      type: headers['content-type'],
      disposition: headers['content-disposition'],
      cacheControl: 'private, no-store',
    });
  }
  const url = await storage.signedUrl(key, { expiresIn: LINK_SECONDS });
  await sweepIfOnDisk(instance, url);
  return url;
}

/** Storage keeps no Content-Encoding, so the copy holds what the visitor would have unpacked. */
function unpacked(body: string | Uint8Array | ByteStream, encoding = 'identity') {
  const name = encoding.toLowerCase();
  if (name === 'identity') return body;
  if (!['br', 'gzip', 'deflate'].includes(name)) {
    throw new RangeError(`A reply in ${encoding} is too large for this gateway. Use gzip or br.`);
  }
  const zlib = process.getBuiltinModule('node:zlib');
  const unpacker = name === 'br' ? zlib.createBrotliDecompress() : zlib.createUnzip();
  const source = isStream(body) ? body : [asBuffer(body)];
  // Whoever reads the unpacker gets any error.
  return process.getBuiltinModule('node:stream').pipeline(source, unpacker, () => {});
}

/** A public reply with a strong ETag, such as a static file, needs one copy for all visitors. */
function sharedName(incoming: Incoming, { headers }: Reply): string | undefined {
  const { etag, 'cache-control': caching = '' } = headers;
  const isPublic = !/\b(private|no-store)\b/i.test(caching);
  if (incoming.method !== 'GET' || !etag?.startsWith('"') || !isPublic) return undefined;
  const place = [headerOf(incoming, 'host'), incoming.path, incoming.query];
  const form = ['type', 'encoding', 'disposition'].map((name) => headers[`content-${name}`]);
  const identity = JSON.stringify([...place, etag, ...form]);
  return process.getBuiltinModule('node:crypto').hash('sha256', identity);
}

interface Part {
  start: number;
  /** A number, or '*'. */
  total: string;
  isWhole: boolean;
}

function partOf({ status, headers }: Reply): Part | undefined {
  const range = status === 206 && headers['content-range']?.match(/^bytes (\d+)-(\d+)\/(\d+|\*)$/);
  if (!range) return undefined;
  const [, start, end, total = '*'] = range;
  const isWhole = Number(start) === 0 && Number(end) + 1 === Number(total);
  return { start: Number(start), total, isWhole };
}

/** A 206 may hold less than was asked for (RFC 9110, 15.3.7). The client then asks for the rest. */
async function shortened(reply: Reply, { start, total }: Part, limit: number, fits: Fits) {
  const { body = '' } = reply;
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of isStream(body) ? body : [asBuffer(body)]) {
    chunks.push(chunk);
    size += chunk.length;
    if (size >= limit) break;
  }
  const bytes = Buffer.concat(chunks, Math.min(size, limit));
  for (let length = bytes.length; length > 0; length = Math.floor(length * 0.7)) {
    const headers = {
      ...reply.headers,
      'content-range': `bytes ${start}-${start + length - 1}/${total}`,
      'content-length': String(length),
    };
    const shorter: Reply = { ...reply, headers, body: bytes.subarray(0, length) };
    if (fits(shorter)) return shorter;
  }
  return undefined;
}
