/** The app that wrote the fixtures, and what it wrote. Neither may change. */

import { defineApp } from 'isobar';
import { database, field, table } from 'isobar/db';
import { session, sessions } from 'isobar/session';
import { download, saveUpload } from 'isobar/storage';

export const person = table('person', { email: field.string({ unique: true }) });
export const thing = table(
  'thing',
  {
    title: field.string({ length: 2000 }),
    secret: field.password(),
    essay: field.text(),
    size: field.integer(),
    big: field.bigint(),
    ratio: field.double(),
    price: field.decimal(8, 2),
    isDone: field.boolean(),
    day: field.date(),
    hour: field.time(),
    at: field.datetime(),
    extra: field.json(),
    bytes: field.blob(),
    tags: field.list(field.string()),
    owner: field.reference(person),
  },
  { indexes: [['title'], ['big'], ['ratio'], ['price'], ['at'], ['tags'], ['isDone', '-size']] },
);
export const deed = table('deed', { title: field.string() }, { audit: true });
export const photo = table('photo', { file: field.upload() });
export const TABLES = [person, thing, deed, photo];

export const THINGS = [
  {
    id: 1,
    title: 'é'.repeat(760),
    secret: 'hash',
    essay: 'a\0b\n🍜',
    size: -7,
    big: 2n ** 53n + 1n,
    ratio: -0,
    price: '-1.50',
    isDone: true,
    day: '2024-02-29',
    hour: '09:30:00.123456',
    at: new Date(-1),
    extra: { a: [1, null] },
    bytes: new Uint8Array([0, 255]),
    tags: ['red', 'blue'],
    owner: 1,
  },
  {
    id: 2,
    title: 'Tea',
    secret: null,
    essay: null,
    size: 3,
    big: -1n,
    ratio: 1e300,
    price: '10.00',
    isDone: true,
    day: null,
    hour: null,
    at: null,
    extra: null,
    bytes: null,
    tags: [],
    owner: null,
  },
];

export const appWith = (store: 'cookie' | 'database') =>
  defineApp({
    name: 'released',
    database: database({ tables: TABLES }),
    use: [sessions({ store })],
    routes: {
      'POST /visits': async (ctx) => {
        const { data } = await session<{ visits: number }>(ctx);
        data.visits = (data.visits ?? 0) + 1;
        return data.visits;
      },
      'POST /photos/:id': async (ctx) => {
        const form = await ctx.request.form();
        const file = await saveUpload(ctx, photo.file, form.file('file'));
        return ctx.db.update(photo, Number(ctx.request.params.id), { file });
      },
      'GET /photos/:id': download(photo.file, { allow: () => true }),
    },
  });
