import { defineApp, eventStream, HttpError } from 'isobar';
import { memoryCache } from 'isobar/cache';
import { createClient } from 'isobar/client';
import { database, field, table } from 'isobar/db';
import { fetchHandler } from 'isobar/fetch';
import { beautify, html, translations, view } from 'isobar/html';
import { lambdaHandler } from 'isobar/lambda';
import { readLog } from 'isobar/log';
import { serve } from 'isobar/node';
import { cors, expose, restApi, service } from 'isobar/services';
import { download } from 'isobar/storage';
import { testApp } from 'isobar/testing';
import { expect, onTestFinished, test } from 'vitest';

const app = defineApp({ name: 'empty' });
const note = table('note', { text: field.string() });
const viewWith = (options) => view(Object, () => html``, options);

function clientOf(action = () => {}) {
  const client = testApp(defineApp({ name: 'one', routes: { 'GET /': action } }));
  onTestFinished(client.close);
  return client;
}

test.each([
  ['view has no format "pdf"', () => viewWith({ formats: ['json', 'pdf'] })],
  ['formats is a list', () => viewWith({ formats: 'json' })],
  ['no option "format"', () => viewWith({ format: ['json'] })],
  ['no option "maxbytes"', () => memoryCache({ maxbytes: 1 })],
  ['no option "heartbeat"', () => eventStream((async function* () {})(), { heartbeat: 1 })],
  ['no option "header"', () => new HttpError(401, 'No', { header: {} })],
  ['no option "sort"', () => beautify({}, { sort: true })],
  ['no option "default"', () => translations({}, { default: 'fr' })],
  ['no option "origin"', () => cors({ origin: '*' })],
  ['methods takes a list', () => cors({ origins: '*', methods: 'GET' })],
  ['no option "batch"', () => service({}, { batch: 1 })],
  ['maxBatch must be 1 or more', () => service({}, { maxBatch: 0 })],
  ['no option "limit"', () => restApi([], { limit: 1 })],
  ['maxLimit must be 1 or more', () => restApi([], { maxLimit: 0 })],
  ['must give { fields, where, values }', () => expose(note, { GET: { feilds: [] } })],
  ['names no field "txet"', () => expose(note, { GET: { fields: ['txet'] } })],
  ['names no field "owner"', () => expose(note, { POST: { values: { owner: 1 } } })],
  ['no option "timeout"', () => createClient('/call', { timeout: 1 })],
  ['no option "processrows"', () => database({ tables: [], processrows: 1 })],
  ['no option "allowed"', () => download(table('t', { f: field.upload() }).f, { allowed: 1 })],
  ['no option "count"', () => readLog(undefined, { count: 1 })],
  ['no option "basePath"', () => fetchHandler(app, { basePath: '/a' })],
  ['no option "streaming"', () => lambdaHandler(app, { streaming: true })],
  ['no option "hostname"', () => serve(app, { port: 0, hostname: '127.0.0.1' })],
  ['no option "database"', () => testApp(app, { database: 'sqlite::memory:' })],
  ['no option "data"', () => clientOf().post('/', { data: {} })],
  ['no option "json"', () => clientOf().fetch('/', { method: 'PUT', json: {} })],
  ['no option "contentType"', () => clientOf().storage.put('a', '', { contentType: 'a/b' })],
  ['no option "start"', () => clientOf().storage.get('a', { start: 1 })],
  ['no option "stop"', () => clientOf().storage.get('a', { range: { start: 0, stop: 1 } })],
  ['no option "expires"', () => clientOf().storage.signedUrl('a', { expires: 1 })],
  ['no option "types"', () => clientOf().storage.signedUpload('a', { maxBytes: 1, types: [] })],
])('refuses at once: %s', async (message, call) => {
  await expect(async () => call()).rejects.toThrow(message);
});

test.each([
  ['httponly', ({ response }) => response.setCookie('a', '1', { httponly: false })],
  ['vars', ({ url }) => url('/a', { vars: {} })],
  ['function', ({ url }) => url({ function: 'index' })],
  ['lang', (ctx) => translations({})(ctx, { lang: 'fr' })],
  ['tags', (ctx) => memoryCache().set(ctx, 'a', 1, { ttl: 1, tags: [] })],
])('an action that passes the option %s fails', async (name, action) => {
  const client = clientOf(action);
  expect((await client.get('/')).status).toBe(500);
  expect(client.logs[0].error.message).toContain(`no option "${name}"`);
});

test('a stored file still describes its copy', async () => {
  const { storage } = clientOf();
  await storage.put('a', 'text', { type: 'text/plain' });
  const file = await storage.get('a');
  await storage.put('b', file.body, file);
  expect(await storage.stat('b')).toMatchObject({ type: 'text/plain', size: 4 });
});
