import { refuseUnknownOptions } from '../options/known.ts';
import type { Database, OpenDatabase } from './api.ts';
import type { MigrateOptions } from './migrate/report.ts';
import { DEFAULT_PROCESS_ROWS } from './query/budget.ts';
import { Schema } from './schema/schema.ts';
import type { Table } from './schema/table.ts';
import { Store } from './store.ts';

export interface DatabaseOptions {
  tables: readonly Table[];
  /** The most rows that a query may pass over, or hold to sort, in the process. Default 10,000. */
  processRows?: number;
}

export interface DatabaseParts extends Database {
  readonly schema: Schema;
  connect(url: () => string): Store;
}

export function database(options: DatabaseOptions): Database {
  const schema = new Schema(options?.tables);
  refuseUnknownOptions('database', options, ['tables', 'processRows']);
  const { processRows = DEFAULT_PROCESS_ROWS } = options;
  if (!(processRows >= 1)) throw new TypeError('database(): processRows must be 1 or more.');
  const connect = (url: () => string) => new Store(schema, processRows, url);
  const parts: DatabaseParts = { schema, connect, open: (url) => open(parts, url) };
  return parts;
}

async function open(parts: DatabaseParts, url: string): Promise<OpenDatabase> {
  if (typeof url !== 'string') {
    throw new TypeError("open takes a database URL, such as 'sqlite:data/app.sqlite'.");
  }
  const store = parts.connect(() => url);
  await store.backend();
  return Object.assign(store.db, {
    // A module of its own, so that `isobar build` can leave it out.
    migrate: async (options?: MigrateOptions) =>
      (await import('./migrate/migrate.ts')).migrate(store, options),
    close: () => store.close(),
  });
}
