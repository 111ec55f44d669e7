import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import type { Readable } from 'node:stream';
import { collect, discard } from '../../http/body.ts';
import { byteStream } from '../../http/byte-stream.ts';
import { HttpError } from '../../http/errors.ts';
import { asBuffer, type Body, type Incoming, isStream } from '../../http/message.ts';
import type { RequestContext } from '../request-context.ts';
import { isEventStream } from './event-streams.ts';
import { copyHeader, type Guest } from './guest.ts';
import { divertEvents } from './node-events.ts';
import { mendRequest, mendResponse } from './node-messages.ts';

/** A Koa app, or one that is called as Express and Connect are. */
export type NodeApp =
  | { callback(): RequestListener }
  | { handle(req: IncomingMessage, res: ServerResponse, next: Next): unknown };

type Next = (error?: unknown) => void;
type Listener = (req: IncomingMessage, res: ServerResponse, next: Next) => unknown;
type Library = typeof import('serverless-http');

export function nodeGuest(app: NodeApp | RequestListener): Guest {
  let listener: Listener | undefined;
  let library: Library | undefined;
  const load = async () => (library ??= (await import('serverless-http')).default);
  return {
    async warmUp() {
      await load();
    },
    async answer(incoming, ctx) {
      if (!ctx.instance.platform.isDev) leaveDevelopment(app);
      listener ??= listenerOf(app);
      const given = incoming.body ?? '';
      const body = isStream(given) ? await collect(given) : asBuffer(given);
      return callListener(library ?? (await load()), listener, { ...incoming, body }, ctx);
    },
  };
}

async function callListener(
  serverless: Library,
  listener: Listener,
  incoming: Incoming,
  ctx: RequestContext,
): Promise<Body> {
  let written: ServerResponse | undefined;
  let events: Readable | undefined;
  const answered = new Promise<Body>((resolve, reject) => {
    function fail(error: unknown) {
      reject(error);
      events?.destroy(error as Error);
    }

    function streamIfEvents(req: IncomingMessage, res: ServerResponse) {
      if (!isEventStream(res.getHeader('content-type'))) return;
      events = divertEvents(req, res);
      const body = byteStream(events);
      // A middleware may answer with something else.
      ctx.atEnd(() => discard(body));
      // A turn later, so that a throw right after the head still fails the whole request.
      process.getBuiltinModule('node:timers').setImmediate(() => resolve(body));
    }

    async function run(req: IncomingMessage, res: ServerResponse) {
      written = res;
      mendRequest(req, incoming);
      mendResponse(req, res, fail, () => streamIfEvents(req, res));
      await listener(req, res, (error) => {
        if (!res.writableEnded) fail(unhandled(error));
      });
    }

    const guarded: RequestListener = (req, res) => void run(req, res).catch(fail);
    // The library gets only the body: its own reading of paths and headers loses detail.
    const event = { httpMethod: incoming.method, body: incoming.body };
    serverless(guarded, { binary: true })(event, {}).then((reply) => {
      const { body } = reply as { body: string };
      if (!events) resolve(body === '' ? undefined : Buffer.from(body, 'base64'));
    }, fail);
  });
  try {
    const body = await answered;
    ctx.response.status = (written as ServerResponse).statusCode;
    return body;
  } finally {
    // Also after a failure, whose page needs such headers as CORS's.
    for (const [name, value = []] of Object.entries(written?.getHeaders() ?? {})) {
      copyHeader(ctx.response, name, Array.isArray(value) ? value : [value]);
    }
  }
}

function listenerOf(app: NodeApp | RequestListener): Listener {
  if ('handle' in app) return (req, res, next) => app.handle(req, res, next);
  return 'callback' in app ? app.callback() : app;
}

/** Without NODE_ENV, which Lambda doesn't set, apps think it safe to show their stacks. */
function leaveDevelopment(app: object): void {
  const express = (app as { settings?: object }).settings;
  const settings: { env?: unknown } = express ?? app;
  if (settings.env === 'development') settings.env = 'production';
}

/** What Express passes on when none of its handlers has answered. */
function unhandled(error: unknown): unknown {
  if (!error) return new HttpError(404);
  if (error instanceof HttpError) return error;
  const { statusCode, status = statusCode, expose, message, headers } = Object(error);
  if (!Number.isInteger(status) || status < 400 || status > 599 || status === 500) return error;
  return new HttpError(status, expose ? message : undefined, { headers, cause: error });
}
