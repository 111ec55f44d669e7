/** What init adds to a folder, by what is there. */

import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { type Manifest, readManifest } from '../manifest.ts';
import { ownManifest } from '../own-package.ts';
import { type ExistingApp, findExistingApp, layoutOf } from './existing-app.ts';
import { appFileName, scriptName } from './file-names.ts';
import type { Additions } from './package-json.ts';
import {
  DEPLOY_SCRIPT,
  deployFiles,
  type Files,
  mountingApp,
  sampleFiles,
  template,
} from './templates.ts';

export interface Plan extends Additions {
  readonly files: Files;
  /** The app that was found, unless an earlier init has mounted it. */
  readonly found?: ExistingApp;
}

export function planProject(folder: string, name: string): Plan {
  const plan = planApp(folder, name);
  const script = scriptName(folder, DEPLOY_SCRIPT);
  return {
    ...plan,
    files: { ...plan.files, [script]: template(DEPLOY_SCRIPT, name) },
    scripts: {
      ...plan.scripts,
      'deploy:gae': `isobar build --target gae && node ${script} index.yaml app.yaml cron.yaml`,
      'deploy:lambda': 'isobar build --target lambda && serverless deploy',
    },
    // osls is the open Serverless Framework: it provides the `serverless` command.
    devDependencies: { ...plan.devDependencies, osls: ownManifest.devDependencies.osls },
  };
}

function planApp(folder: string, name: string): Plan {
  const manifest = readManifest(folder);
  if (!manifest) return planSample(name);
  const layout = layoutOf(folder, manifest);
  const isobarApp = isobarAppIn(folder, manifest);
  if (isobarApp !== undefined) {
    if (!isobarApp.includes('mountServer')) return planSample(name);
    return { files: deployFiles(name, layout) };
  }

  const found = findExistingApp(folder, manifest);
  if (!found) return planSample(name);
  const named = manifest.isobar?.app;
  const app = typeof named === 'string' ? named : appFileName(folder, layout);
  return {
    found,
    files: { [app]: mountingApp(name, found), ...deployFiles(name, layout) },
    settings: { app: app === 'app.ts' ? undefined : app, ...found.settings },
  };
}

/** The text of the app file, in a project that is Isobar's already. */
function isobarAppIn(folder: string, { isobar }: Manifest): string | undefined {
  const file = resolve(folder, typeof isobar?.app === 'string' ? isobar.app : 'app.ts');
  if (!existsSync(file)) return undefined;
  const text = readFileSync(file, 'utf8');
  return isobar?.app !== undefined || /['"]isobar['"/]/.test(text) ? text : undefined;
}

function planSample(name: string): Plan {
  const { typescript, vitest } = ownManifest.devDependencies;
  // tsc can't see Isobar's copy of these if Isobar is a linked folder, or pnpm installed it.
  const types = { '@types/node': ownManifest.dependencies['@types/node'] };
  return {
    files: sampleFiles(name),
    scripts: { start: 'isobar dev', test: 'vitest run', typecheck: 'tsc' },
    devDependencies: { ...types, typescript, vitest },
  };
}
