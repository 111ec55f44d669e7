import { cp, mkdir, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { run } from '../support/processes.ts';

export const QUIET = {
  DO_NOT_TRACK: '1',
  ASTRO_TELEMETRY_DISABLED: '1',
  NEXT_TELEMETRY_DISABLED: '1',
  NUXT_TELEMETRY_DISABLED: '1',
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  npm_config_update_notifier: 'false',
};

/** Copies one of apps/ into `parent`, over any earlier copy but for its packages, and installs it. */
export async function installApp(name: string, parent: string): Promise<string> {
  const folder = join(parent, `${name}-app`);
  await mkdir(folder, { recursive: true });
  for (const entry of await readdir(folder)) {
    if (entry !== 'node_modules') await rm(join(folder, entry), { recursive: true });
  }
  await cp(join(import.meta.dirname, 'apps', name), folder, { recursive: true });
  await install(folder);
  return folder;
}

/** npm gives up on a download that is cut off. That alone is worth another try. */
async function install(cwd: string, tries = 4): Promise<void> {
  const { status, output } = await run(['npm', 'install'], { cwd, env: QUIET });
  if (status === 0) return;
  if (tries > 1 && output.includes('npm error network')) return install(cwd, tries - 1);
  throw new Error(`npm install ended with ${status}:\n${output}`);
}
