/** The text of each file that init writes, by its path. */

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ownFolder } from '../own-package.ts';
import type { ExistingApp } from './existing-app.ts';
import type { HashedAssets, Layout } from './frameworks.ts';

export type Files = Record<string, string>;

export const DEPLOY_SCRIPT = 'deploy-gae.mjs';

const SAMPLE = ['app.ts', 'app.test.ts', 'static/robots.txt', 'tsconfig.json'];
const DEPLOY_FILES = ['app.yaml', 'serverless.yml', '.gcloudignore', '.gitignore'];

/** Templates have no leading dot: npm leaves a .gitignore out of a package. */
export function template(file: string, name: string): string {
  const path = join(ownFolder, 'deploy/templates', file.replace(/^\./, ''));
  return readFileSync(path, 'utf8').replaceAll('project-name', name);
}

function templates(files: readonly string[], name: string): Files {
  return Object.fromEntries(files.map((file) => [file, template(file, name)]));
}

export function sampleFiles(name: string): Files {
  return templates([...SAMPLE, ...DEPLOY_FILES], name);
}

/** The sample's rules for /static are left out: those URLs may be the app's own. */
export function deployFiles(name: string, { assets, builder }: Layout): Files {
  const rules = assets ? assetRule(assets) : '';
  return {
    ...templates(builder ? [builder, ...DEPLOY_FILES] : DEPLOY_FILES, name),
    'app.yaml': template('app.yaml', name).replace(
      /(?<=^handlers:\r?\n).*(?=^ {2}- url: \/\.\*)/ms,
      () => rules,
    ),
    '.gcloudignore': uploading(
      template('.gcloudignore', name).replace(/!\/static\/\s*/, ''),
      assets?.folder,
    ),
  };
}

function assetRule({ url, folder }: HashedAssets): string {
  return `  # These files have a digest in their names. The app serves all others itself.
  - url: ${url}
    static_files: ${folder}/\\1
    upload: ${folder.replaceAll('.', '\\.')}/.*
    require_matching_file: true
    expiration: 365d
    http_headers:
      Cache-Control: public, max-age=31536000, immutable
    secure: always

`;
}

/** Nothing goes up from a folder that is left out, so each one above is let in and emptied. */
function uploading(gcloudignore: string, folder: string | undefined): string {
  const names = folder?.split('/') ?? [];
  const paths = names.map((_, index) => `/${names.slice(0, index + 1).join('/')}/`);
  const lines = paths.flatMap((path) => [`!${path}`, `${path}*`]).slice(0, -1);
  const present = gcloudignore.split(/\r?\n/);
  const added = lines.filter((line) => !present.includes(line));
  return gcloudignore + added.map((line) => `${line}\n`).join('');
}

export function mountingApp(name: string, { file, args, variables }: ExistingApp): string {
  const settings = Object.entries(variables).map(
    ([variable, value]) => `process.env.${variable} ??= ${quoted(value)};\n`,
  );
  const path = file.startsWith('node_modules/') ? file : `./${file}`;
  const options = args.length > 0 ? `, { args: [${args.map(quoted).join(', ')}] }` : '';
  return `import { defineApp } from 'isobar';
import { mountServer } from 'isobar/mount';
${settings.length > 0 ? `\n${settings.join('')}` : ''}
export default defineApp({
  name: '${name}',
  // The most that Lambda takes. The server's own limits apply too.
  limits: { bodyBytes: 6 * 1024 * 1024 },
  routes: {
    'ALL /*': mountServer(${quoted(path)}${options}),
  },
});
`;
}

function quoted(text: string): string {
  return `'${JSON.stringify(text).slice(1, -1).replaceAll("'", "\\'")}'`;
}
