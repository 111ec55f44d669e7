import picomatch from 'picomatch';
import { readDeployFile } from '../emulators/settings.ts';

interface Packaged {
  package?: { patterns?: unknown };
}

interface ServerlessYml extends Packaged {
  functions: Record<string, Packaged | undefined>;
}

/** Gives a test of whether serverless.yml packs a file. */
export function packageFilter(folder: string): (path: string) => boolean {
  const settings = readDeployFile<ServerlessYml>({ folder }, 'serverless.yml');
  const patterns = [settings, ...Object.values(settings.functions ?? {})]
    .flatMap((each) => each?.package?.patterns ?? [])
    .map((pattern) => ({ text: String(pattern) }));
  const decide = decider(patterns);
  return (path) => !decide(path)?.text.startsWith('!');
}

/** Gives a way to find the pattern that decides on a file, which is the last that matches. */
export function decider<Pattern extends { readonly text: string }>(patterns: readonly Pattern[]) {
  const matchers = patterns.flatMap((pattern) => {
    const glob = pattern.text.replace(/^!/, '');
    // A folder's bare name leaves out its files, but brings none in.
    const globs = glob === pattern.text ? [glob] : [glob, `${glob}/**`];
    // Unlike in .gitignore, a pattern with a slash at either end matches no file of the project.
    return /^\/|\/$|^$/.test(glob) ? [] : { pattern, matches: picomatch(globs, { dot: true }) };
  });
  return (path: string) => matchers.findLast(({ matches }) => matches(path))?.pattern;
}
