import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CommandError } from './command.ts';

type Table = Record<string, string>;

/** A package.json. */
export interface Manifest {
  name?: string;
  version?: string;
  type?: string;
  exports?: Table;
  scripts?: Table;
  dependencies?: Table;
  devDependencies?: Table;
  optionalDependencies?: Table;
  peerDependencies?: Table;
  peerDependenciesMeta?: Record<string, unknown>;
  isobar?: Record<string, unknown>;
  [key: string]: unknown;
}

export function readManifest(folder: string): Manifest | undefined {
  const file = join(folder, 'package.json');
  if (!existsSync(file)) return undefined;
  // The decoder drops a byte-order mark, as npm does.
  const text = new TextDecoder().decode(readFileSync(file));
  try {
    const manifest = JSON.parse(text);
    if (manifest?.constructor !== Object) throw new Error('it holds no object');
    return manifest;
  } catch (error) {
    throw new CommandError(`${file} must be JSON in UTF-8: ${(error as Error).message}`);
  }
}
