/** Starts what is slow to start once for the whole run, when a test file first asks for it. */

import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { cp, mkdtemp, realpath, rm, symlink } from 'node:fs/promises';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { awsEmulator, datastoreEmulator } from './servers.ts';

const CHECKOUT = resolve(import.meta.dirname, '../..');

/** Each gives its address or folder, and a way to end it. */
const STARTERS = {
  datastore: () => datastoreEmulator().then(({ host, stop }) => ({ place: host, stop })),
  aws: () => awsEmulator().then(({ host, stop }) => ({ place: host, stop })),
  package: compilePackage,
};

export type SharedName = keyof typeof STARTERS;

/** A copy, so that no run rewrites a dist/ that another is using. */
async function compilePackage() {
  // With a space and an accent, as users' folders have.
  const root = await realpath(await mkdtemp(join(tmpdir(), 'isobar tést-')));
  for (const path of ['package.json', 'deploy/templates']) {
    await cp(join(CHECKOUT, path), join(root, path), { recursive: true });
  }
  await symlink(join(CHECKOUT, 'node_modules'), join(root, 'node_modules'), 'junction');
  const tsc = join(CHECKOUT, 'node_modules/.bin/tsc');
  const args = [
    '-p',
    'tsconfig.build.json',
    '--outDir',
    join(root, 'dist'),
    '--declaration',
    'false',
  ];
  // Its status is left to "npm run typecheck": tsc writes every file that it can.
  await promisify(execFile)(tsc, args, { cwd: CHECKOUT }).catch(() => {});
  return { place: root, stop: () => rm(root, { recursive: true, force: true }) };
}

export default async function setUp({ provide }) {
  const started = new Map();
  const server = createServer(async (request, response) => {
    const name = request.url.slice(1);
    if (!started.has(name)) started.set(name, STARTERS[name]());
    try {
      response.end((await started.get(name)).place);
    } catch (error) {
      response.writeHead(500).end(error.message);
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  provide('sharedAt', `http://127.0.0.1:${server.address().port}`);

  return async () => {
    server.close();
    await Promise.allSettled([...started.values()].map(async (each) => (await each).stop()));
  };
}
