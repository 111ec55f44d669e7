/** Finds the file that starts an app's server. */

import { statSync } from 'node:fs';
import { join, posix } from 'node:path';
import type { Manifest } from '../manifest.ts';
import { readStartScript, SERVER_COMMANDS, type StartScript } from './start-script.ts';

const ENDINGS = ['', '.js', '.ts', '/index.js', '/index.ts'];

/** What `npm start` runs. Nest and others keep the deployed command in `start:prod`. */
export function scriptedStart(folder: string, manifest: Manifest): StartScript | undefined {
  return startOf(folder, manifest, 'start:prod') ?? startOf(folder, manifest, 'start');
}

/** For an app without a start script. npm itself falls back on server.js. */
export function impliedStart(folder: string, manifest: Manifest): StartScript | undefined {
  const file = existing(folder, 'server.js') ?? existing(folder, mainOf(manifest));
  return file ? plainStart(file) : undefined;
}

export function plainStart(file: string, args: readonly string[] = []): StartScript {
  return { file, args, variables: {}, flags: [], earlier: [] };
}

export function startOf(folder: string, manifest: Manifest, name: string): StartScript | undefined {
  const start = readStartScript(manifest.scripts ?? {}, name);
  if (!start || [...SERVER_COMMANDS.values()].includes(start.file)) return start;
  const path = posix.join(start.file, '.');
  const spelled = path === '.' ? mainOf(manifest) || 'index.js' : path;
  const isBuilt = manifest.scripts?.build !== undefined || start.earlier.length > 0;
  const file = existing(folder, spelled) ?? (isBuilt ? yetToBeBuilt(spelled) : undefined);
  return file ? { ...start, file } : undefined;
}

function mainOf({ main }: Manifest): string {
  return typeof main === 'string' ? posix.normalize(main) : '';
}

function existing(folder: string, path: string): string | undefined {
  if (path === '') return undefined;
  return ENDINGS.map((ending) => path + ending).find((file) => isFile(join(folder, file)));
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** `node build` names a folder, and `node dist/main` a file. */
function yetToBeBuilt(path: string): string {
  if (/\.[cm]?[jt]s$/.test(path)) return path;
  return path.includes('/') ? `${path}.js` : `${path}/index.js`;
}
