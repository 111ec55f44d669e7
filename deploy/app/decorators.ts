/** esbuild knows no types, so `emitDecoratorMetadata` is left to the project's own TypeScript. */

import { execFile } from 'node:child_process';
import { mkdir, mkdtemp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { basename, join, parse, relative } from 'node:path';
import { promisify } from 'node:util';
import { CommandError } from '../command.ts';
import { ownFolder } from '../own-package.ts';
import { findPackage, manifestOf } from '../packages.ts';
import type { Project } from '../project.ts';

const DECORATOR = /(^|[(,;{}]|\bexport)\s*@[A-Za-z_$]/m;

const OVERRIDES = {
  module: 'esnext',
  moduleResolution: 'bundler',
  jsx: 'preserve',
  noEmit: false,
  noEmitOnError: false,
  emitDeclarationOnly: false,
  declaration: false,
  declarationMap: false,
  composite: false,
  incremental: false,
  rewriteRelativeImportExtensions: false,
  sourceMap: true,
  inlineSourceMap: false,
  inlineSources: true,
  skipLibCheck: true,
  noCheck: true,
};

/** Gives a compiler of files that have decorators. `roots` let one run of tsc do them all. */
export function decoratorCompiler(project: Project, roots: readonly string[]) {
  const emitted = new Map<string, string>();
  let queue: Promise<unknown> = Promise.resolve();

  return async (file: string, text: string): Promise<string | undefined> => {
    if (!/\.[cm]?tsx?$/.test(file) || !DECORATOR.test(text)) return undefined;
    const config = (await import('get-tsconfig')).getTsconfig(file);
    if (!config?.config.compilerOptions?.emitDecoratorMetadata) return undefined;
    const key = file.replace(/\.\w+$/, '');
    queue = queue.then(async () => {
      if (emitted.has(key)) return;
      const files = [...roots.filter((root) => /\.[cm]?tsx?$/.test(root)), file];
      const printed = await emit(project, config.path, files, emitted);
      if (!emitted.has(key)) throw new CommandError(`tsc could not compile ${file}.\n${printed}`);
    });
    await queue;
    return emitted.get(key);
  };
}

/** Adds the code of each file under its path less the extension, and gives what tsc printed. */
async function emit(
  project: Project,
  tsconfig: string,
  files: readonly string[],
  emitted: Map<string, string>,
): Promise<string> {
  const tsc = findCompiler(project);
  await mkdir(join(project.folder, '.isobar'), { recursive: true });
  const folder = await mkdtemp(join(project.folder, '.isobar', 'tsc-'));
  try {
    const [rootDir, outDir] = [parse(folder).root, join(folder, 'out')];
    const compilerOptions = { ...OVERRIDES, rootDir, outDir };
    const config = { extends: tsconfig, compilerOptions, files, include: [] };
    await writeFile(join(folder, 'tsconfig.json'), JSON.stringify(config));
    await mkdir(outDir);
    // Its status is for type errors too, which stop neither `dev` nor `build`.
    const { stdout } = await promisify(execFile)(process.execPath, [tsc, '-p', folder]).catch(
      (failure) => failure,
    );
    for (const name of await readdir(outDir, { recursive: true })) {
      if (!name.endsWith('.map')) continue;
      const output = join(outDir, name.slice(0, -'.map'.length));
      const key = join(rootDir, relative(outDir, output)).replace(/\.\w+$/, '');
      emitted.set(key, await withInlineMap(output));
    }
    return stdout;
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** The code will stand in its source's place, and the map must point from there. */
async function withInlineMap(output: string): Promise<string> {
  const map = JSON.parse(await readFile(`${output}.map`, 'utf8'));
  const moved = { ...map, sourceRoot: '', sources: [basename(map.sources[0])] };
  const encoded = Buffer.from(JSON.stringify(moved)).toString('base64');
  const url = `data:application/json;base64,${encoded}`;
  return (await readFile(output, 'utf8')).replace(/(sourceMappingURL=)[^\n]*\s*$/, `$1${url}`);
}

function findCompiler({ folder }: Project): string {
  const typescript = findPackage('typescript', folder) ?? findPackage('typescript', ownFolder);
  const bin = typescript && (manifestOf(typescript).bin as { tsc?: string } | undefined)?.tsc;
  if (typescript && bin) return join(typescript, bin);
  throw new CommandError(
    'tsconfig.json sets emitDecoratorMetadata, which needs TypeScript. ' +
      'Run "npm install --save-dev typescript".',
  );
}
