import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { TargetName } from '../bundle/targets.ts';
import { isEnvFile } from './private-files.ts';
import { sizesIn } from './upload.ts';

/** The files of a build that must go up, from the project's folder. Empty if there is no build. */
export function neededFiles(project: string, target: TargetName): string[] {
  const built = `build/${target}`;
  if (!existsSync(join(project, built))) return [];
  return [...sizesIn(join(project, built)).keys()]
    .filter((path) => !path.endsWith('.map') && !isEnvFile(path))
    .map((path) => `${built}/${path}`);
}
