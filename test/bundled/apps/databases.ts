import { defineApp } from 'isobar';
import { defineAuth } from 'isobar/auth';
import { DuplicateError, database, field, increment, table } from 'isobar/db';
import { html } from 'isobar/html';
import { openChannel } from './channel.ts';

const account = table('account', { balance: field.integer() });
const member = table('member', { email: field.string({ unique: true }) });
const item = table(
  'item',
  { rank: field.integer(), note: field.text(), owner: field.reference(account) },
  { indexes: [['owner', '-rank']] },
);

const auth = defineAuth({
  layout: (_ctx, _title, body) => html`${body}`,
  mail: { from: 'Help <help@example.com>' },
  origin: 'https://example.com',
});
const data = database({ tables: [account, member, item, ...auth.tables] });

/** As a plain object, whose functions the channel can call. */
async function openBackend(url: string) {
  const backend = await data.connect(() => url).backend();
  const calls = ['get', 'scan', 'findAny', 'count', 'commit', 'close'];
  const bound = calls.map((name) => [name, backend[name].bind(backend)]);
  return { traits: backend.traits, ...Object.fromEntries(bound) };
}

if (process.env.TEST_CHANNEL) openChannel(process, openBackend);

const times = (length: number, make) => Array.from({ length }, (_, at) => make(at + 1));

export default defineApp({
  name: 'rows',
  database: data,
  controllers: { auth: auth.actions },
  routes: {
    'POST /batches': async ({ db }) => {
      const owner = await db.transaction((tx) => tx.insert(account, {}));
      // More rows than one commit takes, and more bytes than one page of a query holds.
      const note = 'n'.repeat(10_000);
      await db.bulk.insert(
        item,
        times(120, (rank) => ({ rank, note, owner })),
      );

      const where = item.owner.eq(owner);
      const pages = [];
      let cursor: string | null = null;
      do {
        const page = await db.page(item, { where, orderBy: item.rank.desc(), limit: 50, cursor });
        pages.push(page.rows.map(({ rank }) => rank));
        cursor = page.next;
      } while (cursor);

      let characters = 0;
      for await (const row of db.iterate(item)) characters += row.note.length;
      const [count, sum] = [await db.count(item, where), await db.sum(item, item.rank)];
      await db.bulk.delete(account, account.id.eq(owner));
      return { pages, characters, count, sum, left: await db.count(item) };
    },

    'POST /conflict': async ({ db }) => {
      const id = await db.transaction((tx) => tx.insert(account, { balance: 1 }));
      let runs = 0;
      await db.transaction(async (tx) => {
        const { balance } = await tx.get(account, id);
        if (++runs === 1)
          await db.transaction((rival) => rival.update(account, id, { balance: 2 }));
        await tx.update(account, id, { balance: balance * 10 });
      });
      return { runs, balance: (await db.get(account, id)).balance };
    },

    'POST /duplicate': async ({ db }) => {
      const join = () =>
        db.transaction(async (tx) => {
          await tx.insert(account, { balance: 0 });
          await tx.insert(member, { email: 'ada@example.com' });
        });
      await join();
      const error = await join().catch((thrown) => thrown);
      const accounts = await db.count(account);
      return { isDuplicate: error instanceof DuplicateError, name: error.name, accounts };
    },

    'POST /increments': async ({ db }) => {
      const id = await db.transaction((tx) => tx.insert(account, { balance: 0 }));
      for (let round = 0; round < 5; round++) {
        await db.transaction((tx) => tx.update(account, id, { balance: increment() }));
      }
      return (await db.select(account)).map(({ balance }) => balance);
    },
  },
});
