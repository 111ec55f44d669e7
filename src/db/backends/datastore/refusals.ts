import { LimitError } from '../../errors.ts';
import type { Key } from '../backend.ts';
import { hasTooManyGroups, isExhausted, isTooLarge } from './faults.ts';

/** The error of a call about these keys, with its remedy if it is one of Datastore's limits. */
export function explained(error: unknown, keys: readonly Key[] = []): unknown {
  if (isExhausted(error)) {
    return new Error(
      `Datastore is out of quota or capacity: ${error.message}\nIn the Google Cloud console, ` +
        "check the project's quotas. Without billing, it has only the free daily quota.",
      { cause: error },
    );
  }
  if (keys.length === 0) return error;
  if (hasTooManyGroups(error)) {
    return limitError(
      keys,
      error,
      'this database is in the concurrency mode "Optimistic With Entity Groups", where a commit ' +
        'takes 25 entities, counting unique values, referenced rows and a receipt. Set its ' +
        "concurrencyMode to PESSIMISTIC with the Firestore Admin API's databases.patch, or " +
        'write fewer rows at once.',
    );
  }
  if (isTooLarge(error)) {
    return limitError(
      keys,
      error,
      'Datastore refused the write as too large. It takes 1 MiB and 20,000 index entries in a ' +
        'row, and 10 MiB in a commit. Store less in the row, or write fewer rows at once.',
    );
  }
  return error;
}

function limitError(keys: readonly Key[], cause: Error, problem: string): LimitError {
  const tables = [...new Set(keys.map(({ table }) => table.name))];
  const named = tables.filter((name) => !name.startsWith('_')).join(', ') || tables.join(', ');
  const error = new LimitError(named, undefined, problem);
  error.cause = cause;
  return error;
}
