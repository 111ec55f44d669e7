import { DuplicateError, field, table } from 'isobar/db';
import { describe, expect, test } from 'vitest';
import { migrate } from '../../src/db/migrate/migrate.ts';
import { column, insertAll, open, range } from '../db/open.ts';
import { describeEachDatabase } from '../support/databases.ts';
import { exported, MOVES, restore } from './restoring.ts';

const fail = () => {
  throw new Error('No');
};

describeEachDatabase('whatever is stored comes back', (server) => {
  describe.each(Object.entries(MOVES))('by a %s', (_, move) => {
    /** The source is filled under the tables `before`, and moved under the tables `after`. */
    async function moved(before, fill, after) {
      const old = await open(server, before);
      await fill(old.db);
      const [from, to] = [await open(server, after, { url: old.url }), await open(server, after)];
      return { old, from, to, warnings: await move(from, to) };
    }

    test('rows that break newer rules, and their history, with a warning for each', async () => {
      const fields = {
        name: field.string(),
        tags: field.list(field.string()),
        price: field.decimal(6, 3),
        boss: field.integer(),
        slug: field.string(),
      };
      const loose = table('item', fields, { audit: true });
      const strict = table(
        'item',
        {
          name: field.string({ required: true, length: 3 }),
          tags: field.list(field.string({ length: 1 })),
          price: field.decimal(3, 1),
          boss: field.reference('self'),
          slug: field.string({ compute: (row) => row.name.toUpperCase() }),
          added: field.date({ required: true }),
        },
        { audit: true },
      );
      const fill = async (db) => {
        await db.insert(loose, { id: 1, name: 'long', price: '123.456', slug: 'a' });
        await db.insert(loose, { id: 2, tags: ['ab'], price: '1.5', boss: 9 });
        await db.update(loose, 1, { boss: 2 });
      };
      const { from, to, warnings } = await moved([loose], fill, [strict]);
      expect(warnings.toSorted()).toEqual(
        [
          /^item.added: .*required.* id 1, 2\.$/,
          /^item.boss: it refers to no item.* id 2\.$/,
          /^item.name: .*required.* id 2\.$/,
          /^item.name: .*at most 3 characters.* id 1\.$/,
          /^item.price: .*digits.* id 1\.$/,
          /^item.slug: its compute fails.* id 2\.$/,
          /^item.tags: .*at most 1 characters.* id 2\.$/,
          /^item_history.price: /,
        ].map((pattern) => expect.stringMatching(pattern)),
      );
      expect(await to.db.select(strict)).toEqual(await from.db.select(strict));
      expect(await to.db.history(strict, 1)).toEqual(await from.db.history(strict, 1));
      expect(column(await to.db.select(strict, { where: strict.name.eq(null) }), 'id')).toEqual([
        2,
      ]);
      expect(await to.db.count(strict, strict.boss.eq(9))).toBe(1);
    });

    test('duplicates, which are found, and whose value stays taken', async () => {
      const loose = table('tag', { code: field.string() });
      const tag = table('tag', { code: field.string({ unique: true }) });
      const rows = range(130, (id) => ({ id, code: [1, 2, 130].includes(id) ? 'x' : `c${id}` }));
      const { from, to, warnings } = await moved([loose], (db) => insertAll(db, loose, rows), [
        tag,
      ]);
      expect(warnings).toEqual([expect.stringMatching(/^tag.code: .*unique.* id 1, 2, 130\.$/)]);
      expect(await move(from, to)).toEqual(warnings);
      expect(column(await to.db.select(tag, { where: tag.code.eq('x') }), 'id')).toEqual([
        1, 2, 130,
      ]);
      for (const id of [1, 2, 130]) {
        await expect(to.db.insert(tag, { code: 'x' })).rejects.toThrow(DuplicateError);
        await to.db.delete(tag, id);
      }
      await to.db.insert(tag, { code: 'x' });
    });

    test('a renamed table and field, under their new names alone', async () => {
      const todo = table('todo', { name: field.string({ unique: true }) }, { audit: true });
      const title = field.string({ unique: true, renamedFrom: 'name' });
      const task = table('task', { title }, { audit: true, renamedFrom: 'todo' });
      const fill = async (db) => {
        await db.insert(todo, { id: 1, name: 'a' });
        await db.update(todo, 1, { name: 'b' });
      };
      const { from, to } = await moved([todo], fill, [task]);
      expect(await exported(from)).not.toMatch(/"todo|"name"/);
      expect((await to.db.history(task, 1)).map(({ row }) => row.title)).toEqual(['a', 'b']);
      await expect(to.db.insert(task, { title: 'b' })).rejects.toThrow(DuplicateError);
    });

    test('fields and tables that are no longer declared', async () => {
      const note = table('note', { text: field.string(), big: field.list(field.bigint()) });
      const gone = table(
        'gone',
        { price: field.decimal(5, 2), note: field.reference(note) },
        { audit: true },
      );
      const slim = table('note', { text: field.string() });
      const fill = async (db) => {
        await db.insert(note, { id: 1, text: 'a', big: [2n ** 60n] });
        await db.insert(gone, { id: 1, price: '1.50', note: 1 });
        await db.update(gone, 1, { price: '2' });
      };
      const { old, from, to } = await moved([note, gone], fill, [slim]);
      expect(await exported(to)).toBe(await exported(from));
      for (const { db } of [from, to]) await db.update(slim, 1, { text: 'b' });
      const { db } = await open(server, [note, gone], { url: to.url });
      expect(await db.select(note)).toEqual([{ id: 1, text: 'b', big: [2n ** 60n] }]);
      expect(await db.select(gone, { where: gone.note.eq(1) })).toEqual(await old.db.select(gone));
      expect(await db.history(gone, 1)).toEqual(await old.db.history(gone, 1));
    });
  });

  test('a field that is declared with another type is exported as it is stored', async () => {
    const before = table('note', { text: field.text(), hits: field.integer() });
    const after = table('note', { text: field.string({ length: 2 }), hits: field.double() });
    const { db, url } = await open(server, [before]);
    await db.insert(before, { id: 1, text: 'long', hits: 2 });
    const to = await open(server, [after]);
    expect(await MOVES.backup(await open(server, [after], { url }), to)).toHaveLength(1);
    expect(await to.db.select(after)).toEqual(await db.select(before));
  });

  const OLDER = `{"format":"isobar-backup","version":1}
{"table":"todo","fields":{"id":"integer","name":"string","hits":"integer"}}
[1,"a",5]
{"table":"todo_history","fields":{"id":"integer","rowId":"integer","name":"string"}}
[7,1,"first"]
{"end":true,"rows":2}
`;

  test('a backup from before a rename and a widening', async () => {
    const fields = { title: field.text({ renamedFrom: 'name' }), hits: field.bigint() };
    const task = table('task', fields, { renamedFrom: 'todo', audit: true });
    const to = await open(server, [task]);
    expect(await restore(to, OLDER)).toEqual([]);
    expect(await to.db.select(task)).toMatchObject([{ title: 'a', hits: 5n, createdAt: null }]);
    expect((await to.db.history(task, 1))[0].row.title).toBe('first');
    expect(await exported(to)).not.toMatch(/"todo|"name"/);
  });

  test('a migration names restored rows that break a rule, although it ran before', async () => {
    const todo = table('todo', { name: field.string({ length: 1 }) });
    const to = await open(server, [todo]);
    await migrate(to.store);
    await restore(to, OLDER.replace('"a"', '"long"'));
    expect(JSON.stringify(await migrate(to.store))).toContain('"ids":[1]');
  });

  test('a backup from before fields whose functions fail', async () => {
    const todo = table('todo', {
      name: field.string(),
      key: field.string({ default: fail }),
      broken: field.string({ compute: fail }),
      upper: field.string({ compute: (row) => row.name.toUpperCase() }),
    });
    const to = await open(server, [todo]);
    expect(await restore(to, OLDER)).toEqual([
      expect.stringContaining('todo.key: its default fails'),
      expect.stringContaining('todo.broken: its compute fails'),
    ]);
    expect(await to.db.get(todo, 1)).toMatchObject({ key: null, broken: null, upper: 'A' });
  });
});
