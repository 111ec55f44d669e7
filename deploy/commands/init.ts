import { mkdir, realpath, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { CommandError, parseCommandLine, UsageError } from '../command.ts';
import type { ExistingApp } from '../init/existing-app.ts';
import { adviceOnKeptFiles, listed } from '../init/kept-files.ts';
import { writePackageJson } from '../init/package-json.ts';
import { planProject } from '../init/plan.ts';
import { readManifest } from '../manifest.ts';

export const summary = 'Start a project, or make an existing Node app deployable.';

export const usage = `Usage: isobar init [dir]

  dir   The project's folder, made if it is missing. Default: the current one.

Where package.json shows a Node app, it gets an app file that runs it, and the deploy files.
Any other folder gets a sample app, its test and the deploy files.
No file is overwritten. An existing package.json gains only what it lacks.`;

export async function run(args: string[]): Promise<void> {
  const { positionals } = parseCommandLine({ args, allowPositionals: true });
  if (positionals.length > 1) throw new UsageError('init takes one folder.');
  const [dir = '.'] = positionals;
  const folder = await madeFolder(dir);
  const name = projectName(folder);
  const plan = planProject(folder, name);
  if (plan.found) console.log(`${describe(plan.found)}\n`);

  const show = (outcome: string, file: string) => console.log(`${outcome.padStart(9)}  ${file}`);
  show(await writePackageJson(folder, name, plan), 'package.json');
  for (const [file, text] of Object.entries(plan.files)) {
    show(await writeIfMissing(join(folder, file), text), file);
  }

  const advice = [...(plan.found?.notes ?? []), ...adviceOnKeptFiles(folder, plan.files)];
  for (const text of advice) console.log(`\n${text}`);
  // An existing project keeps its own start script.
  const startsDev = readManifest(folder)?.scripts?.start === 'isobar dev';
  const steps = ['npm install', startsDev ? 'npm start' : 'npx isobar dev'];
  console.log(`\n${listed(dir === '.' ? 'Next' : `Next, in ${dir}`, steps)}`);
}

function describe({ framework, file, args, settings }: ExistingApp): string {
  const built = settings.build ? `built by "${settings.build}" and ` : '';
  return `Found an app on ${framework}, ${built}started by ${[file, ...args].join(' ')}.`;
}

async function madeFolder(dir: string): Promise<string> {
  try {
    await mkdir(dir, { recursive: true });
    return await realpath(dir);
  } catch (error) {
    throw new CommandError(`"${dir}" can't be the project's folder: ${(error as Error).message}`);
  }
}

/** A name that npm, CloudFormation and Lambda all accept. */
function projectName(folder: string): string {
  const letters = basename(folder).normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  const words: string[] = letters.match(/[a-z\d]+/g) ?? [];
  // A package named isobar could not depend on Isobar.
  if (!/^[a-z]/.test(words[0] ?? '') || words.join('-') === 'isobar') words.unshift('app');
  return words.join('-').slice(0, 30).replace(/-$/, '');
}

async function writeIfMissing(file: string, text: string): Promise<'created' | 'kept'> {
  await mkdir(dirname(file), { recursive: true });
  try {
    await writeFile(file, text, { flag: 'wx' });
    return 'created';
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return 'kept';
    throw error;
  }
}
