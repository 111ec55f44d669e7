import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Project } from '../project.ts';

/** The start files whose paths the app's file spells out. Any other is left to Node. */
export function startFilesNamedIn({ folder, appFile }: Project): string[] {
  const text = existsSync(appFile) ? readFileSync(appFile, 'utf8') : '';
  const paths = [...text.matchAll(/\bmountServer\(\s*(['"`])(.+?)\1/g)].map((call) => call[2]);
  return paths.map((path) => resolve(folder, path as string));
}
