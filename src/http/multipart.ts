import type { Readable, Writable } from 'node:stream';
import { collect } from './body.ts';
import { charsetOf, decodeField } from './charset.ts';
import { HttpError } from './errors.ts';
import { type Limits, tooManyFields } from './limits.ts';
import type { ByteStream } from './message.ts';
import { watchDispositions } from './part-disposition.ts';
import type { Spool } from './spool.ts';
import { type Pair, PairList, type UploadedFile } from './values.ts';

export { Spool } from './spool.ts';

/** A gateway's body comes whole, and the parser would go through all of it after a refusal. */
const PIECE_BYTES = 64 * 1024;

interface Part {
  field: string;
  filename: string | undefined;
  type: string;
  content: Readable;
}

export async function parseMultipart(
  body: ByteStream | Uint8Array[],
  contentType: string,
  limits: Limits,
  spool: Spool,
): Promise<PairList> {
  const pairs: Pair[] = [];
  const uploads: Pair<UploadedFile>[] = [];
  await forEachPart(body, contentType, limits, async ({ field, filename, type, content }) => {
    if (filename === undefined) {
      pairs.push([field, fieldText(field, await collect(content), charsetOf(contentType))]);
      return;
    }
    const file = { name: filename, type, ...(await spool.keep(content)) };
    if (filename !== '' || file.size > 0) uploads.push([field, file]);
  });
  return new PairList(pairs, uploads);
}

/** The parser tells a part's own charset only by decoding it, and then mends bad text silently. */
function fieldText(field: string, bytes: Uint8Array, charset: string): string {
  try {
    return decodeField(bytes, charset, `The field ${JSON.stringify(field)}`);
  } catch (error) {
    if (!(error instanceof HttpError) || error.status !== 400) throw error;
    const remedy =
      "A part's own charset is not read: send UTF-8, or name the charset in the request's " +
      'Content-Type. Give a file a filename.';
    throw new HttpError(400, `${error.message} ${remedy}`);
  }
}

/** Browsers, fetch and curl escape these three in a name, and nothing else, not even a % sign. */
function unescaped(name: string): string {
  return name.replace(/%(22|0D|0A)/g, (escaped) => decodeURIComponent(escaped));
}

/** Takes the parts in order, and reads the body no faster than they are taken. */
async function forEachPart(
  body: ByteStream | Uint8Array[],
  contentType: string,
  limits: Limits,
  take: (part: Part) => Promise<void>,
): Promise<void> {
  const parser = await createParser(contentType, limits);
  const contents: Readable[] = [];
  let taken = Promise.resolve();
  try {
    await new Promise((resolve, reject) => {
      const refuse = (error: unknown) => reject(malformed(error));
      parser.on('file', (name, content, sentFilename, _encoding, type) => {
        contents.push(content.on('error', refuse));
        const field = unescaped(name ?? '');
        const filename = sentFilename && unescaped(sentFilename);
        taken = taken.then(() => take({ field, filename, type, content }));
        taken.catch(reject);
      });
      watchDispositions(parser, refuse);
      parser.on('partsLimit', () => reject(tooManyFields(limits)));
      parser.on('error', refuse).on('finish', resolve);
      feed(parser, body).catch(reject);
    });
    await taken;
  } finally {
    for (const stream of [parser, ...contents]) stream.destroy();
  }
}

async function createParser(contentType: string, limits: Limits) {
  const { default: busboy } = await import('@fastify/busboy');
  try {
    return new busboy.Busboy({
      headers: { 'content-type': contentType },
      limits: { parts: limits.fields },
      // Take every part as bytes: the parser would cut long text and mend bad text silently.
      isPartAFile: () => true,
    });
  } catch (error) {
    throw malformed(error);
  }
}

/** Stops reading, and so lets go of the body, as soon as the parser is destroyed. */
async function feed(parser: Writable, body: ByteStream | Uint8Array[]): Promise<void> {
  let resume = () => {};
  parser.on('close', () => resume());
  for await (const chunk of body) {
    for (let at = 0; at < chunk.length && !parser.destroyed; at += PIECE_BYTES) {
      await new Promise<void>((resolve) => {
        resume = resolve;
        parser.write(chunk.subarray(at, at + PIECE_BYTES), () => resolve());
      });
    }
    if (parser.destroyed) return;
  }
  parser.end();
}

function malformed(error: unknown): HttpError {
  return new HttpError(400, `The multipart body is malformed: ${(error as Error).message}`);
}
