// Builds a Next.js server that runs from .next/standalone alone. "isobar build" runs this.

import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, rmSync } from 'node:fs';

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

// Next copies these in, and they may hold secrets.
for (const name of readdirSync(STANDALONE)) {
  if (name.startsWith('.env')) rmSync(`${STANDALONE}/${name}`);
}
