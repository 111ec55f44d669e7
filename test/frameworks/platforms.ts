/** What each cloud is given of a project, and how a visitor's request reaches it. */

import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { sizesIn, uploadFilter } from '../../deploy/check/upload.ts';
import { callLambdaBundle, httpApiEvent } from '../support/call-bundle.ts';
import { startServing } from '../support/processes.ts';

const HOST = 'app.example';
export const ORIGIN = `https://${HOST}`;

export type Send = (path: string, init?: RequestInit) => Promise<Response>;

export const PLATFORMS = [
  {
    platform: 'App Engine',
    cpu: 'x64',
    uploaded: (project: string) => [...sizesIn(project, uploadFilter(project)).keys()],
    async start(cwd: string, node: string): Promise<Send> {
      const { url } = await startServing([node, 'build/gae/server.mjs'], {
        cwd,
        env: { PORT: '0' },
      });
      return async (path, init) => {
        const { method, headers, body } = await asSent(path, init);
        // Not fetch, which would replace the Host header.
        const sent = httpRequest(url + path, {
          method,
          headers: { ...headers, 'x-forwarded-proto': 'https' },
        });
        const [reply] = await once(sent.end(body), 'response');
        return asResponse(reply.statusCode, reply.headers, await buffer(reply));
      };
    },
  },
  {
    platform: 'Lambda',
    cpu: 'arm64',
    uploaded: (project: string) =>
      [...sizesIn(join(project, 'build/lambda')).keys()].map((path) => `build/lambda/${path}`),
    async start(cwd: string, node: string): Promise<Send> {
      return async (path, init) => {
        const { method, headers, body } = await asSent(path, init);
        const { pathname, search } = new URL(path, ORIGIN);
        const { cookie, ...others } = headers;
        const event = {
          ...httpApiEvent(method, pathname),
          rawQueryString: search.slice(1),
          headers: { ...others, 'x-forwarded-proto': 'https' },
          cookies: cookie?.split('; '),
          body: body.toString('base64'),
          isBase64Encoded: true,
        };
        const file = join(cwd, 'build/lambda/index.mjs');
        const [reply] = (await callLambdaBundle(file, [event], { cwd, node })).replies;
        const bytes = Buffer.from(reply.body ?? '', reply.isBase64Encoded ? 'base64' : 'utf8');
        const replyHeaders = { ...reply.headers, 'set-cookie': reply.cookies ?? [] };
        return asResponse(reply.statusCode, replyHeaders, bytes);
      };
    },
  },
];

async function asSent(path: string, init?: RequestInit) {
  const request = new Request(ORIGIN + path, init);
  const body = Buffer.from(await request.arrayBuffer());
  const headers: Record<string, string> = { host: HOST, ...Object.fromEntries(request.headers) };
  if (init?.body) headers['content-length'] = String(body.length);
  return { method: request.method, headers, body };
}

function asResponse(status: number, headers: Record<string, string | string[]>, body: Buffer) {
  const pairs = Object.entries(headers).flatMap(([name, values]) =>
    [values].flat().map((value): [string, string] => [name, value]),
  );
  return new Response(body.length > 0 ? body : null, { status, headers: pairs });
}
