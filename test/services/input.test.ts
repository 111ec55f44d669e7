import { defineApp, HttpError } from 'isobar';
import { database, field, table } from 'isobar/db';
import { expose, method, restApi, service } from 'isobar/services';
import { testApp } from 'isobar/testing';
import { expect, onTestFinished, test } from 'vitest';

const note = table('note', { text: field.string({ length: 5 }) });

function refuse(): never {
  throw new HttpError(401, 'No', { headers: { 'Set-Cookie': 'late=2', Vary: 'X-Late' } });
}

const misspell = ({ db }) => db.insert(note, { txet: 'a' });

const app = defineApp({
  name: 'input',
  database: database({ tables: [note] }),
  use: [
    ({ response }, next) => {
      response.setCookie('early', '1');
      response.headers.set('vary', 'X-Early');
      return next();
    },
  ],
  routes: {
    'ALL /api/*': restApi([expose(note, { GET: refuse, POST: true })]),
    'ALL /call/*': service({
      refuse,
      misspell,
      echo: (_ctx, value = 'nothing') => value,
      named: method([['a']], () => 1),
    }),
    'POST /misspell': misspell,
    'POST /long': ({ db }) => db.insert(note, { text: 'too long' }),
  },
});

function open() {
  const client = testApp(app);
  onTestFinished(client.close);
  return client;
}

async function call(name: string, params: unknown) {
  const json = { jsonrpc: '2.0', method: name, params, id: 1 };
  return (await open().post('/call/jsonrpc', { json })).json();
}

test.each(['/api/note', '/call/json/refuse'])(
  "at %s, an error's cookie and Vary join those already set",
  async (path) => {
    const { status, headers } = await open().get(path);
    expect(status).toBe(401);
    expect(headers.getSetCookie()).toEqual([expect.stringMatching(/^early=1/), 'late=2']);
    expect(headers.get('vary')).toMatch(/X-Early.*X-Late/);
  },
);

test.each(['/misspell', '/call/json/misspell'])('%s logs the wrong field name', async (path) => {
  const client = open();
  expect((await client.post(path)).status).toBe(400);
  expect(client.logs).toMatchObject([
    { message: expect.stringContaining('note.txet'), stack: expect.any(String) },
  ]);
});

test("a visitor's bad value or name is not logged", async () => {
  const client = open();
  expect((await client.post('/long')).status).toBe(400);
  expect((await client.post('/api/note', { json: { txet: 'a' } })).status).toBe(422);
  expect(client.logs).toEqual([]);
});

test('a flood of names gets one short refusal', async () => {
  const names = Array.from({ length: 200_000 }, (_, at) => `k${at}`);
  const json = Object.fromEntries(names.map((name) => [name, 1]));
  const template = {
    headers: { 'content-type': 'application/vnd.collection+json' },
    body: JSON.stringify({ template: { data: names.map((name) => ({ name })) } }),
  };
  const client = open();
  for (const reply of [
    await client.post('/api/note', { json }),
    await client.post('/api/note', template),
    await client.post('/call/json/named', { json }),
  ]) {
    expect(reply.status).toBe(400);
    expect((await reply.text()).length).toBeLessThan(200);
  }
});

test("more arguments than the stack holds are the caller's fault", async () => {
  expect(await call('echo', Array(500_000).fill(1))).toMatchObject({ error: { code: -32602 } });
});

test('JSON-RPC takes null for no parameters', async () => {
  expect(await call('echo', null)).toMatchObject({ result: 'nothing' });
});

test.each([
  ['20180222T130252', '20180222T13:02:52'],
  ['20180222T130252Z', '20180222T13:02:52'],
  ['2018-02-22T130252,5', '20180222T13:02:52'],
  ['20180222T130252+0130', '20180222T11:32:52'],
  ['20180222T13:02:52-05', '20180222T18:02:52'],
  ['2018-02-22 13:02', '20180222T13:02:00'],
  ['20180222T250252', '-32600'],
  ['20180222T13025', '-32600'],
])('XML-RPC answers the time %s with %s', async (sent, answer) => {
  const body = `<methodCall><methodName>echo</methodName><params><param><value>
    <dateTime.iso8601>${sent}</dateTime.iso8601></value></param></params></methodCall>`;
  expect(await (await open().post('/call/xmlrpc', { body })).text()).toContain(`>${answer}<`);
});
