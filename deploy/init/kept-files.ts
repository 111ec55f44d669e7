/** What the files that init found in place, and kept, still lack. */

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ignore from 'ignore';
import { uploadFilter } from '../check/upload.ts';
import type { Files } from './templates.ts';

const BUNDLE = ['build/gae/server.mjs', 'build/gae/node_modules/'];
const PRIVATE = ['.env', '.isobar/', 'package.json'];

/** The line of each deploy file that starts the bundle. */
const START_LINES = {
  'app.yaml': /entrypoint: .*/,
  'serverless.yml': /handler: .*/,
};

/** `wanted` is what init would have written. */
export function adviceOnKeptFiles(folder: string, wanted: Files): string[] {
  return [
    ...startLineAdvice(folder, wanted),
    ...gcloudignoreAdvice(folder, wanted['.gcloudignore'] ?? ''),
    ...gitignoreAdvice(folder, wanted['.gitignore'] ?? ''),
  ];
}

function* startLineAdvice(folder: string, wanted: Files): Generator<string> {
  for (const [file, pattern] of Object.entries(START_LINES)) {
    if (/\bbuild\/(gae|lambda)\//.test(readFileSync(join(folder, file), 'utf8'))) continue;
    yield `${file} does not start Isobar's build. Write "${wanted[file]?.match(pattern)}" in it, ` +
      'or move it away and run "isobar init" again.';
  }
}

function* gcloudignoreAdvice(folder: string, wanted: string): Generator<string> {
  const lines = linesOf(wanted);
  const goesUp = uploadFilter(folder);
  const needed = lines.filter((line) => line.startsWith('!')).map((line) => line.slice(2));
  const lost = [...needed, ...BUNDLE].filter((path) => !goesUp(path));
  const leaked = PRIVATE.filter(goesUp);
  const faults = [
    ...(leaked.length > 0 ? [`uploads ${leaked.join(', ')}`] : []),
    ...(lost.length > 0 ? [`leaves out ${lost.join(', ')}`] : []),
  ];
  if (faults.length === 0) return;
  // The last line undoes an earlier pattern, such as node_modules/, inside the bundle.
  yield listed(`.gcloudignore ${faults.join(', and ')}. Add at its end`, [
    ...lines,
    '!/build/gae/**',
  ]);
}

/** It may let the local database, or a key, be committed. */
function* gitignoreAdvice(folder: string, wanted: string): Generator<string> {
  const ignored = ignore().add(readFileSync(join(folder, '.gitignore'), 'utf8'));
  const missing = linesOf(wanted).filter((line) => !ignored.ignores(line.replace(/^\//, '')));
  if (missing.length > 0) yield listed('Add to .gitignore', missing);
}

function linesOf(patterns: string): string[] {
  return patterns.split(/\r?\n/).filter((line) => line !== '' && !line.startsWith('#'));
}

export function listed(heading: string, lines: readonly string[]): string {
  return `${heading}:\n  ${lines.join('\n  ')}`;
}
