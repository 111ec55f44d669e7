import { CommandError } from '../command.ts';
import { lambdaSettings, readDeployFile } from '../emulators/settings.ts';
import type { Project } from '../project.ts';
import type { Machine } from '../unbundled/native.ts';
import type { TargetName } from './targets.ts';

/** What the deploy file says will run the build. */
export function machineOf(project: Project, target: TargetName): Machine {
  const { architecture = 'x86_64', runtime } =
    target === 'lambda'
      ? lambdaSettings(project)
      : { architecture: 'x86_64', ...readDeployFile<{ runtime: unknown }>(project, 'app.yaml') };
  if (architecture !== 'x86_64' && architecture !== 'arm64') {
    throw new CommandError(
      'serverless.yml: the app has native modules, so the build must know the processor. ' +
        'Write "architecture: arm64" or "architecture: x86_64".',
    );
  }
  const node = Number(String(runtime).match(/^nodejs(\d+)/)?.[1]) || undefined;
  return { cpu: architecture === 'arm64' ? 'arm64' : 'x64', node };
}
