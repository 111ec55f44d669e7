/** Lists files for shipping. */

import { statSync } from 'node:fs';
import { join } from 'node:path';
import { globSync } from 'tinyglobby';
import { TARGET_NAMES } from '../bundle/targets.ts';
import { fromFolder } from '../packages.ts';

/** Settings and local data, which no guess may send to a cloud. */
const PRIVATE = /(^|\/)(\.env(\.[^/]*)?|\.npmrc|\.git|\.isobar|\.serverless)(\/|$)/;
const EARLIER_BUILD = new RegExp(`^build/(${TARGET_NAMES.join('|')})(/|$)`);

export function isNeverShipped(project: string, file: string): boolean {
  const path = fromFolder(project, file);
  return PRIVATE.test(path) || EARLIER_BUILD.test(path);
}

/** Absolute paths. Links are followed. */
export function filesMatching(folder: string, patterns: readonly string[]): string[] {
  return globSync([...patterns], { cwd: folder, dot: true }).map((path) => join(folder, path));
}

/** The file itself, or those in the folder, less the packages installed there. */
export function filesAt(path: string): string[] {
  try {
    return statSync(path).isFile() ? [path] : filesMatching(path, ['**', '!**/node_modules/**']);
  } catch {
    // Any string may be asked for, such as one that is too long to be a path.
    return [];
  }
}
