/** A call by `…/{json,xml,csv}/name/arg?key=value`. */

import type { RequestContext } from '../../dispatch/request-context.ts';
import { mediaTypeOf } from '../../http/charset.ts';
import { HttpError } from '../../http/errors.ts';
import type { Content } from '../../http/render.ts';
import type { AppRequest } from '../../http/request.ts';
import { renderAs } from '../../web/html/renderings.ts';
import { notAllowed } from '../cross-site.ts';
import type { Caller, Outcome } from './caller.ts';
import { faultOfStatus, PARSE_ERROR } from './errors.ts';
import { isObject } from './json-rpc.ts';

type Format = 'json' | 'xml' | 'csv';

const ALLOWED = ['GET', 'HEAD', 'POST'];

export async function answerUrl(caller: Caller, format: Format): Promise<Content> {
  const { ctx } = caller;
  if (!ALLOWED.includes(ctx.request.method)) throw notAllowed(ALLOWED);
  const outcome = await outcomeOf(caller, format);
  if (!outcome.fault) return outcome.encoded;
  const { status, headers = {}, ...error } = outcome.fault;
  ctx.response.status = status;
  for (const [name, value] of Object.entries(headers)) ctx.response.headers.merge(name, value);
  return renderAs(format === 'xml' ? 'xml' : 'json', { error }, ctx);
}

async function outcomeOf(caller: Caller, format: Format): Promise<Outcome<Content>> {
  const { ctx } = caller;
  const [, name = '', ...positional] = ctx.request.args;
  let named: Record<string, unknown>;
  try {
    named = await namedIn(ctx.request);
  } catch (error) {
    if (!(error instanceof HttpError) || error.status !== 400) throw error;
    return { fault: { ...faultOfStatus(error), code: PARSE_ERROR } };
  }
  return caller.call(name, { positional, named }, (result) => encode(ctx, format, result));
}

async function namedIn(request: AppRequest): Promise<Record<string, unknown>> {
  const fields = new Map<string, string | string[]>();
  for (const [key, value] of await request.vars()) {
    const earlier = fields.get(key);
    if (Array.isArray(earlier)) earlier.push(value);
    else fields.set(key, earlier === undefined ? value : [earlier, value]);
  }
  fields.delete('__proto__');
  const isJson = mediaTypeOf(request.headers.get('content-type')) === 'application/json';
  const body = isJson && request.method === 'POST' ? await request.json() : {};
  if (!isObject(body)) throw new HttpError(400, 'The body must be an object of parameters.');
  return { ...Object.fromEntries(fields), ...body };
}

function encode(ctx: RequestContext, format: Format, result: unknown): Content {
  try {
    return renderAs(format, result, ctx);
  } catch (error) {
    if (format !== 'csv') throw error;
    // This throws if the method is at fault. If not, the caller has asked for the wrong format.
    renderAs('json', result, ctx);
    throw new HttpError(406, 'The result is not a list of rows. Ask for /json or /xml.');
  }
}
