import { createReadStream, createWriteStream, existsSync } from 'node:fs';
import { rename, rm, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { text as textOf } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import type { Store } from '../../src/db/store.ts';
import { backupLines } from '../../src/db/transfer/backup.ts';
import { csvChunks } from '../../src/db/transfer/csv/index.ts';
import { undeclaredIn, wholeTablesOf } from '../../src/db/transfer/whole-table.ts';
import { CommandError, parseCommandLine, UsageError } from '../command.ts';
import { fileArgument, missingFileOf, tableNamed, withStore } from './db-store.ts';

export const summary = 'Write the whole database as JSON Lines, or one table as CSV.';

export const usage = `Usage: isobar db export FILE [--table NAME]

  ${summary}

  --table NAME   Export this table, as CSV.`;

export async function run(args: string[]): Promise<void> {
  const options = { table: { type: 'string' } } as const;
  const { values, positionals } = parseCommandLine({ args, options, allowPositionals: true });
  const file = fileArgument(positionals);
  if (values.table === undefined && /\.csv$/i.test(file)) {
    throw new UsageError('For CSV, add --table NAME. A whole backup is JSON Lines: FILE.jsonl.');
  }
  await checkTarget(file);
  await withStore(async (store, url) => {
    const path = missingFileOf(url);
    if (path) {
      throw new CommandError(
        `There is no database at ${path}. Set DATABASE_URL to the one to export.`,
      );
    }
    if (values.table === undefined) await nameUndeclared(store);
    const text =
      values.table === undefined
        ? backupLines(store)
        : csvChunks(store, tableNamed(store, values.table));
    // An export that fails must not cost the last good one.
    const draft = `${file}.${process.pid}.partial`;
    try {
      await pipeline(text, createWriteStream(draft, { mode: 0o600, flush: true }));
      await rename(draft, file);
    } finally {
      await rm(draft, { force: true });
    }
    console.log(`Exported ${url} to ${file}`);
  });
}

/** The export takes the place of whatever has that name. */
async function checkTarget(file: string): Promise<void> {
  const folder = dirname(file);
  if (!existsSync(folder)) throw new CommandError(`There is no folder ${folder}. Make it first.`);
  const info = await stat(file).catch(() => undefined);
  if (!info) return;
  if (!info.isFile()) throw new CommandError(`${file} is not a file. Name the file to write.`);
  if ((await textOf(createReadStream(file, { end: 14 }))) === 'SQLite format 3') {
    throw new CommandError(
      `${file} is a database, which the export would replace. Name a new file.`,
    );
  }
}

async function nameUndeclared(store: Store): Promise<void> {
  for (const name of undeclaredIn(await wholeTablesOf(store), store.schema)) {
    console.log(`${name} is exported too, although the app doesn't declare it.`);
  }
}
