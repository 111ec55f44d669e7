import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { CommandError } from './command.ts';
import { readManifest } from './manifest.ts';

/** With package.json's `isobar` settings. Both paths are absolute. */
export interface Project {
  readonly folder: string;
  readonly appFile: string;
  /** A command that makes what the app runs, such as a framework's own build. */
  readonly build?: string | undefined;
  /** Packages, and folders as "./path", that ship unbundled. "!name" is bundled all the same. */
  readonly external?: readonly string[] | undefined;
  /** Patterns of files that ship beside the bundle. */
  readonly include?: readonly string[] | undefined;
}

const isText = (value: unknown) => typeof value === 'string' && value !== '';
const isList = (value: unknown) => Array.isArray(value) && value.every(isText);

const SETTINGS = new Map([
  ['app', { isValid: isText, form: 'a path, such as "src/app.ts"' }],
  ['build', { isValid: isText, form: 'a command, such as "npm run build"' }],
  ['external', { isValid: isList, form: 'a list of packages, such as ["sharp"]' }],
  ['include', { isValid: isList, form: 'a list of patterns, such as ["views/**"]' }],
]);

export function findProject(folder: string = process.cwd()): Project {
  const { app: named, ...settings } = readSettings(folder);
  const appFile = resolve(folder, named ?? 'app.ts');
  if (statSync(appFile, { throwIfNoEntry: false })?.isFile()) {
    return { folder, appFile, ...settings };
  }
  throw new CommandError(
    named === undefined
      ? `There is no app.ts in ${folder}. Run "isobar init", or name the app in package.json: ` +
          '"isobar": { "app": "src/app.ts" }.'
      : `package.json: isobar.app is "${named}", and there is no such file.`,
  );
}

function readSettings(folder: string): Omit<Project, 'folder' | 'appFile'> & { app?: string } {
  const settings = readManifest(folder)?.isobar ?? {};
  for (const [key, value] of Object.entries(settings)) {
    const setting = SETTINGS.get(key);
    if (!setting) {
      const known = [...SETTINGS.keys()].join(', ');
      throw new CommandError(`package.json: isobar has no setting "${key}". It takes ${known}.`);
    }
    if (!setting.isValid(value)) {
      throw new CommandError(`package.json: isobar.${key} must be ${setting.form}.`);
    }
  }
  return settings;
}
