// Builds a Next.js server that runs from .next/standalone alone. "isobar build" runs this.

import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';

const STANDALONE = '.next/standalone';

const { status } = spawnSync('npm run build', {
  shell: true,
  stdio: 'inherit',
  env: {
    ...process.env,
    // The defaults of next.config's output and outputFileTracingRoot.
    NEXT_PRIVATE_STANDALONE: 'true',
    NEXT_PRIVATE_OUTPUT_TRACE_ROOT: process.cwd(),
  },
});
if (status !== 0) process.exit(status ?? 1);

if (!existsSync(`${STANDALONE}/server.js`)) {
  console.error(
    `Next.js wrote no ${STANDALONE}/server.js. In next.config, set output: 'standalone', ` +
      'and leave out outputFileTracingRoot.',
  );
  process.exit(1);
}

// Next leaves these to a CDN. Its server serves them if they are there, and next/image reads them.
for (const folder of ['public', '.next/static'].filter(existsSync)) {
  cpSync(folder, `${STANDALONE}/${folder}`, { recursive: true, dereference: true });
}

// On a read-only disk, next/image's attempt to make this folder is an unhandled rejection, which
// ends a Lambda instance. The file is there because an empty folder would not be uploaded.
mkdirSync(`${STANDALONE}/.next/cache/images`, { recursive: true });
writeFileSync(`${STANDALONE}/.next/cache/images/keep`, '');
