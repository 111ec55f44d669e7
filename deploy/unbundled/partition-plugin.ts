/** Has esbuild leave out what a partition gives to Node, and import it as Node would. */

import { existsSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import type { OnResolveArgs, OnResolveResult, Plugin } from 'esbuild';
import { resolvePlainly } from '../app/resolve-plainly.ts';
import { isEsModule, JAVASCRIPT, packageFolderOf } from '../packages.ts';
import type { Partition } from './partition.ts';

/** Gives the specifier by which the output finds a file that Node loads. */
export type Locate = (file: string, isImport: boolean) => string;

const ANY = /./;

export function partitionPlugin(partition: Partition, locate: Locate): Plugin {
  return {
    name: 'partition',
    setup(build) {
      build.onStart(() => partition.imported.clear());
      build.onResolve({ filter: ANY, namespace: 'required' }, ({ path }) => ({
        path,
        external: true,
      }));
      build.onResolve({ filter: ANY, namespace: 'renamed' }, ({ path }) => ({ path }));
      build.onResolve({ filter: ANY }, async (args) => {
        const isInPackage = packageFolderOf(args.importer) !== undefined;
        const isInner = isInPackage && args.path.startsWith('.');
        if (args.kind === 'entry-point' || isInner || isBuiltin(args.path)) return undefined;
        const file = await resolvePlainly(build, args);
        if (file?.endsWith('.node')) partition.leave(file, 'is native');
        if (file)
          return partition.isLeft(file) ? left(partition, file, args, locate) : bundled(file, args);
        // An optional driver, say. As under Node, it fails only if that line is reached.
        const isOptional = isInPackage && args.kind !== 'import-statement' && !args.pluginData;
        return isOptional ? { path: args.path, external: true } : undefined;
      });
      build.onLoad({ filter: ANY, namespace: 'required' }, ({ path }) => ({
        contents: `module.exports = require(${JSON.stringify(path)});`,
      }));
      build.onLoad({ filter: ANY, namespace: 'renamed' }, ({ pluginData: file }) => ({
        contents: `module.exports = require(${JSON.stringify(file)})['module.exports'];`,
      }));
      build.onLoad({ filter: JAVASCRIPT, namespace: 'file' }, ({ path }) => {
        partition.scan(path);
        return undefined;
      });
    },
  };
}

function left(
  partition: Partition,
  file: string,
  args: OnResolveArgs,
  locate: Locate,
): OnResolveResult {
  partition.imported.add(file);
  if (args.kind === 'require-call') return { path: locate(file, false), external: true };
  const keepsItsTurn = partition.options.leavesAllPackages && isForEffect(args);
  if (isEsModule(file) || keepsItsTurn) return { path: locate(file, true), external: true };
  // Node finds only some of CommonJS's names for an import. Through require, all are there.
  return { path: locate(file, false), namespace: 'required' };
}

/** Node gives require an ES module's export named "module.exports", and esbuild doesn't. */
function bundled(file: string, { kind }: OnResolveArgs): OnResolveResult | undefined {
  if (kind !== 'require-call' || !JAVASCRIPT.test(file)) return undefined;
  if (!/\bas\s*['"]module\.exports['"]/.test(readFileSync(file, 'utf8'))) return undefined;
  return { path: `${file}.cjs`, namespace: 'renamed', pluginData: file };
}

/** As `import 'dotenv/config'` is. It must run before the imports after it, which are hoisted. */
function isForEffect({ importer, path }: OnResolveArgs): boolean {
  if (!existsSync(importer)) return false;
  const statements = readFileSync(importer, 'utf8').matchAll(/\bimport\s*['"]([^'"]+)/g);
  return [...statements].some(([, specifier]) => specifier === path);
}
