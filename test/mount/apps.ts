/** The same small site in each framework. */

import { createServer } from 'node:http';
import { resolve } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import express from 'express';
import Fastify from 'fastify';
import { Hono } from 'hono';
import { defineApp } from 'isobar';
import { mountServer } from 'isobar/mount';
import Koa from 'koa';

/** Every byte value, and the line breaks that frame chunks. */
export const BYTES = Buffer.from([13, 10, ...Array(256).keys(), 13, 10, 13, 10]);
export const COOKIES = ['a=1; Expires=Wed, 01 Jan 2031 00:00:00 GMT', 'b=2; Path=/'];
export const LONG = 'isobar '.repeat(1000);
const BINARY = 'application/octet-stream';

export function expressApp() {
  return express()
    .set('env', 'development')
    .set('trust proxy', true)
    .post('/echo', express.raw({ type: '*/*' }), (req, res) => res.send(req.body))
    .get('/cookies', (_req, res) => res.append('set-cookie', COOKIES).send('ok'))
    .get('/go', (req, res) => res.redirect(req.query.to))
    .get('/long', (_req, res) => res.send(LONG))
    .get('/fail', async () => {
      throw new Error('secret');
    })
    .get('/chunked', (_req, res) => {
      res.writeHead(200, { 'Transfer-Encoding': 'chunked', 'Content-Type': BINARY });
      res.write(BYTES);
      res.end(BYTES);
    })
    .get('/seen/:any', (req, res) =>
      res.json({ url: req.url, client: req.ip, scheme: req.protocol, headers: req.headers }),
    );
}

export function koaApp() {
  const app = new Koa({ proxy: true, env: 'development' });
  app.silent = true;
  return app.use(async (ctx) => {
    const { path, url, ip, protocol, headers } = ctx;
    if (path === '/echo') ctx.body = await buffer(ctx.req);
    if (path === '/go') ctx.redirect(ctx.query.to);
    if (path === '/long') ctx.body = LONG;
    if (path === '/fail') throw new Error('secret');
    if (path.startsWith('/seen/')) ctx.body = { url, client: ip, scheme: protocol, headers };
    if (path === '/cookies') {
      ctx.set('set-cookie', COOKIES);
      ctx.body = 'ok';
    }
    if (path === '/chunked') {
      ctx.body = Readable.from([BYTES, BYTES]);
      ctx.set('transfer-encoding', 'chunked');
    }
  });
}

export function honoApp() {
  const chunked = { 'transfer-encoding': 'chunked', 'content-type': BINARY };
  return new Hono()
    .onError((_error, c) => c.text('Internal Server Error', 500))
    .post('/echo', async (c) => c.body(await c.req.arrayBuffer(), 200, { 'content-type': BINARY }))
    .get('/cookies', (c) => c.text('ok', 200, { 'set-cookie': COOKIES }))
    .get('/go', (c) => c.redirect(c.req.query('to')))
    .get('/long', (c) => c.text(LONG))
    .get('/fail', () => {
      throw new Error('secret');
    })
    .get('/chunked', (c) => c.body(ReadableStream.from([BYTES, BYTES]), 200, chunked))
    .get('/seen/:any', (c) => {
      const { pathname, search, protocol } = new URL(c.req.url);
      const headers = c.req.header();
      const client = headers['x-forwarded-for'] ?? '';
      return c.json({ url: pathname + search, client, scheme: protocol.slice(0, -1), headers });
    });
}

export function fastifyApp() {
  const app = Fastify({ trustProxy: true });
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, done) => done(null, body));
  return app
    .setErrorHandler((_error, _request, reply) => reply.code(500).send('Internal Server Error'))
    .post('/echo', async ({ body }) => body)
    .get('/cookies', (_request, reply) => reply.header('set-cookie', COOKIES).send('ok'))
    .get('/go', ({ query }, reply) => reply.redirect(query.to))
    .get('/long', async () => LONG)
    .get('/fail', async () => {
      throw new Error('secret');
    })
    .get('/chunked', (_request, reply) => reply.type(BINARY).send(Readable.from([BYTES, BYTES])))
    .get('/seen/:any', async ({ url, ip, protocol, headers }) => ({
      url,
      client: ip,
      scheme: protocol,
      headers,
    }));
}

export const expressServer = () =>
  createServer(expressApp().use((_error, _req, res, _next) => res.sendStatus(500)));

/** A function that passes on whatever it is given, as wrappers do. */
export const wrapped =
  (inner) =>
  (...args) =>
    inner(...args);

let startFiles = 0;

/** Mounts a start file the way that a build compiles one in: as a function. */
export function mountStart(start: () => unknown, options?) {
  const file = resolve(`compiled-${++startFiles}.js`);
  const key = Symbol.for('isobar.startFiles');
  globalThis[key] = { ...globalThis[key], [file]: async () => void (await start()) };
  return mountServer(file, options);
}

export const hostOf = (action, options = {}) =>
  defineApp({ name: 'host', routes: { 'ALL /old/*': action }, ...options });
