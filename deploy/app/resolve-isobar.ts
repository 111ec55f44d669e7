import Module, { register } from 'node:module';
import { pathToFileURL } from 'node:url';
import { entryPointFile, entryPoints } from '../own-package.ts';

/** Makes `isobar/…` mean this command's own copy in the files that Node loads by itself too. */
export function resolveIsobarHere(): void {
  const files = new Map(entryPoints().map((each) => [each, entryPointFile(each) as string]));

  const urls = JSON.stringify([...files].map(([each, file]) => [each, pathToFileURL(file)]));
  const hook = `const urls = new Map(${urls});
    export const resolve = (specifier, context, next) =>
      next(urls.get(specifier) ?? specifier, context);`;
  register(`data:text/javascript,${encodeURIComponent(hook)}`);

  // Node 20 has no hook for require.
  const loader = Module as unknown as { _resolveFilename(...args: unknown[]): string };
  const { _resolveFilename: resolveFilename } = loader;
  loader._resolveFilename = (specifier, ...rest) =>
    files.get(specifier as string) ?? resolveFilename.call(Module, specifier, ...rest);
}
