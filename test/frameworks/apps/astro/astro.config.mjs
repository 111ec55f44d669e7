import node from '@astrojs/node';
import { defineConfig } from 'astro/config';

export default defineConfig({
  output: 'server',
  adapter: node({ mode: 'standalone' }),
  security: { allowedDomains: [{ hostname: 'app.example' }] },
  // Astro would put a script as small as this app's in the page.
  vite: { build: { assetsInlineLimit: 0 } },
});
