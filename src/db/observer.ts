import type { Unit } from './unit/unit.ts';

/** Looks after something outside the database that rows point to. */
export interface CommitObserver {
  /** Before each attempt to write the unit's changes. To throw refuses the commit. */
  beforeCommit(unit: Unit): Promise<void>;
  /** The commit stands whatever happens here, so this must not throw. */
  afterCommit(unit: Unit): Promise<void>;
  /** Nothing was written. If the outcome is unknown, neither this nor `afterCommit` is called. */
  afterFailure(unit: Unit): void;
}
