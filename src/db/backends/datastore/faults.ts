/** What each gRPC status means for a call. */

const CANCELLED = 1;
const UNKNOWN = 2;
const INVALID_ARGUMENT = 3;
const DEADLINE_EXCEEDED = 4;
const NOT_FOUND = 5;
const ALREADY_EXISTS = 6;
const RESOURCE_EXHAUSTED = 8;
const FAILED_PRECONDITION = 9;
const ABORTED = 10;
const INTERNAL = 13;
const UNAVAILABLE = 14;
const DATA_LOSS = 15;

const INTERRUPTED = [CANCELLED, UNKNOWN, DEADLINE_EXCEEDED, INTERNAL, UNAVAILABLE];

/** A refusal for size has no status of its own, and many wordings. */
const SIZE_REFUSAL = /too (big|large|many)|(longer|larger|more) than|exceeds|maximum.* size/i;

function hasStatus(error: unknown, codes: readonly number[], message?: RegExp): error is Error {
  if (!(error instanceof Error && 'code' in error)) return false;
  return codes.includes(error.code as number) && (message?.test(error.message) ?? true);
}

/** The same call may succeed later. */
export function isPassing(error: unknown): boolean {
  return hasStatus(error, [...INTERRUPTED, RESOURCE_EXHAUSTED]);
}

/** The project's quota or the region's capacity has run out, and the call was turned away. */
export function isExhausted(error: unknown): error is Error {
  return hasStatus(error, [RESOURCE_EXHAUSTED]) && !isTooLarge(error);
}

/** After this, nobody can tell whether a commit was applied. */
export function isAmbiguous(error: unknown): boolean {
  return hasStatus(error, [...INTERRUPTED, DATA_LOSS]);
}

/** A rival was in the way or came first, or the transaction is over. Nothing was written. */
export function isContention(error: unknown): boolean {
  return (
    hasStatus(error, [ABORTED, ALREADY_EXISTS]) ||
    hasStatus(error, [FAILED_PRECONDITION], /(stored|base) version|conflict (was )?detected/i) ||
    hasStatus(error, [NOT_FOUND], /entity/i) ||
    hasStatus(error, [INVALID_ARGUMENT], /transaction.*(expired|closed|no longer valid)/i)
  );
}

/** The status alone won't do: a database in Firestore's native mode gives it too. */
export function isMissingIndex(error: unknown): error is Error {
  return hasStatus(error, [FAILED_PRECONDITION], /index/i);
}

export function hasTooManyGroups(error: unknown): error is Error {
  return hasStatus(error, [INVALID_ARGUMENT, FAILED_PRECONDITION], /too many entity groups/i);
}

export function isTooLarge(error: unknown): error is Error {
  return (
    hasStatus(error, [INVALID_ARGUMENT], SIZE_REFUSAL) ||
    hasStatus(error, [RESOURCE_EXHAUSTED], /message (exceeds|larger than) max/i)
  );
}
