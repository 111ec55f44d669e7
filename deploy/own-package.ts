/** The copy of Isobar that this command runs from. */

import { join, resolve } from 'node:path';
import { type Manifest, readManifest } from './manifest.ts';

/** This file runs as dist/deploy/own-package.js. */
export const ownFolder: string = resolve(import.meta.dirname, '../..');

export const ownManifest = readManifest(ownFolder) as Required<Manifest>;

/** `isobar` and each `isobar/…`. */
export function entryPoints(): string[] {
  return Object.keys(ownManifest.exports).map((key) => key.replace('.', 'isobar'));
}

/** The file behind `isobar` or `isobar/…`. */
export function entryPointFile(specifier: string): string | undefined {
  const file = ownManifest.exports[specifier.replace('isobar', '.')];
  return file && join(ownFolder, file);
}
