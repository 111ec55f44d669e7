import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { configDefaults, defineConfig } from 'vitest/config';

const { exports } = JSON.parse(readFileSync(new URL('package.json', import.meta.url), 'utf8'));

// Tests import `isobar/…` as users do, and get the source.
const alias = Object.entries<string>(exports).map(([entry, built]) => ({
  find: new RegExp(`^isobar${entry.slice(1)}$`),
  replacement: fileURLToPath(
    new URL(built.replace('dist/', '').replace(/\.js$/, '.ts'), import.meta.url),
  ),
}));

export default defineConfig({
  resolve: { alias },
  test: {
    include: ['test/**/*.test.ts'],
    // These install whole frameworks: see vitest.installs.config.ts.
    exclude: [...configDefaults.exclude, 'test/frameworks/**'],
    globalSetup: 'test/support/global-setup.ts',
    // Most tests wait for a server or a child process, so no core needs to be kept free.
    maxWorkers: '100%',
    env: { AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true' },
    testTimeout: 60_000,
    hookTimeout: 120_000,
  },
});
