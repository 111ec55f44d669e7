/** Names for the code that init adds, which the app's own imports and build pass over. */

import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { createFilesMatcher, parseTsconfig } from 'get-tsconfig';
import type { Layout } from './frameworks.ts';

export function appFileName(folder: string, { ownsAppName }: Layout): string {
  // `./app` would lead some loaders to app.ts, where it meant app.js or app/index.js.
  const isTaken = readdirSync(folder).some((name) => /^app(\.[cm]?[jt]sx?)?$/i.test(name));
  const name = isTaken || ownsAppName ? 'isobar.app.ts' : 'app.ts';
  return isCompiled(folder, name) ? scriptName(folder, 'isobar.app.mjs') : name;
}

/** TypeScript's wildcards skip a name that starts with a dot. */
export function scriptName(folder: string, name: string): string {
  return isCompiled(folder, name) ? `.${name}` : name;
}

/** One more file may fail a type check, or move tsc's output from dist/ to dist/src/. */
function isCompiled(folder: string, name: string): boolean {
  const isTypeScript = name.endsWith('.ts');
  const configs = readdirSync(folder).filter((file) => /^tsconfig(\..+)?\.json$/.test(file));
  return configs.some((file) => {
    const path = join(folder, file);
    try {
      const config = parseTsconfig(path);
      const { checkJs, noEmit } = config.compilerOptions ?? {};
      if (!isTypeScript && noEmit && !checkJs) return false;
      return createFilesMatcher({ path, config })(join(folder, name)) !== undefined;
    } catch {
      // It extends a file that is yet to be installed or generated.
      return isTypeScript;
    }
  });
}
