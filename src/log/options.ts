import { refuseUnknownOptions } from '../options/known.ts';
import type { LogLevel } from './entry.ts';
import { LEVELS } from './logger.ts';

export interface HandlerOptions {
  /** The lowest level that this handler takes. */
  level?: LogLevel;
}

/** Every set of options here may also have `level`. */
export function checkOptions(owner: string, options: HandlerOptions, others: string[]): void {
  refuseUnknownOptions(owner, options, ['level', ...others]);
  if (options.level !== undefined) checkLevel(`${owner}: level`, options.level);
}

export function checkLevel(name: string, level: LogLevel): void {
  if (LEVELS.includes(level)) return;
  throw new TypeError(`${name} is "${level}". Choose from ${LEVELS.join(', ')}.`);
}

export function checkCount(name: string, count: number, most = Number.MAX_SAFE_INTEGER): void {
  if (Number.isInteger(count) && count >= 1 && count <= most) return;
  throw new TypeError(`${name} is ${count}. Give a whole number from 1 to ${most}.`);
}
