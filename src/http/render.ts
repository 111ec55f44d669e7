import { byteStream } from './byte-stream.ts';
import { Redirect } from './errors.ts';
import { toJson } from './json.ts';
import type { Body, Reply } from './message.ts';
import { encodeUrl } from './percent.ts';
import type { ResponseDraft } from './response.ts';

export const PLAIN_TEXT = 'text/plain; charset=utf-8';
export const JSON_TYPE = 'application/json; charset=utf-8';
const BINARY = 'application/octet-stream';

/** A result that knows its own type, such as markup. */
export class Content {
  readonly type: string | undefined;
  readonly body: Body;
  /** Sent unless the action set them. Names in lower case. */
  readonly headers: Readonly<Record<string, string>> | undefined;

  constructor(type: string | undefined, body: Body, headers?: Record<string, string>) {
    this.type = type;
    this.body = body;
    this.headers = headers;
  }
}

/** Turns what an action returned into a reply, with the status and headers that it set. */
export function render(result: unknown, response: ResponseDraft): Reply {
  const { type, body, headers: defaults } = contentOf(result, response);
  const { values: headers, cookies } = response.headers;
  if (type !== undefined) headers['content-type'] ??= type;
  for (const name in defaults) headers[name] ??= defaults[name] as string;
  const status = response.chosenStatus ?? (body === undefined ? 204 : 200);
  return { status, headers, cookies, body, isPersonal: response.isPersonal };
}

function contentOf(result: unknown, response: ResponseDraft): Content {
  if (typeof result === 'string') return new Content(PLAIN_TEXT, result);
  if (result === undefined || result === null) return new Content(undefined, undefined);
  if (typeof result === 'function' || typeof result === 'symbol') {
    throw new TypeError(`The action returned a ${typeof result}. Return data, text or bytes.`);
  }
  if (typeof result !== 'object') return new Content(JSON_TYPE, toJson(result));
  if (result instanceof Content) return result;
  if (result instanceof Error) throw result;
  if (result instanceof Uint8Array) return new Content(BINARY, result);
  if (result instanceof ArrayBuffer) return new Content(BINARY, new Uint8Array(result));
  if (result instanceof Redirect) {
    response.status = result.status;
    response.headers.set('location', encodeUrl(result.location));
    return new Content(undefined, undefined);
  }
  if (Symbol.asyncIterator in result) {
    return new Content(BINARY, byteStream(result as AsyncIterable<unknown>));
  }
  // The tag, not instanceof: the first mention of the global Response loads all of fetch.
  const tag = (result as { [Symbol.toStringTag]?: string })[Symbol.toStringTag];
  if (tag === 'Response') return webContent(result as Response, response);
  if (tag === 'Blob' || tag === 'File') {
    const blob = result as Blob;
    return new Content(blob.type || BINARY, byteStream(blob.stream()));
  }
  return new Content(JSON_TYPE, toJson(result));
}

function webContent(web: Response, response: ResponseDraft): Content {
  // First, since @hono/node-server's Response has its default type only once the body is made.
  const { body } = web;
  response.status = web.status;
  for (const [name, value] of web.headers) response.headers.merge(name, value);
  // fetch() unpacks the body that it receives, yet keeps the headers that describe it packed.
  if (web.url !== '' && web.headers.has('content-encoding')) {
    response.headers.delete('content-encoding');
    response.headers.delete('content-length');
  }
  return new Content(undefined, body ? byteStream(body) : undefined);
}
