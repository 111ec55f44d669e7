/** The files that a deploy would upload, as the deploy tools themselves tell it. */

import { succeed } from './processes.ts';

/** `config` is an empty folder, which keeps gcloud from the developer's account. */
export async function uploadedByGcloud(cwd: string, config: string): Promise<string[]> {
  const env = {
    CLOUDSDK_CONFIG: config,
    CLOUDSDK_CORE_CHECK_GCE_METADATA: 'false',
    CLOUDSDK_CORE_DISABLE_USAGE_REPORTING: 'true',
    CLOUDSDK_COMPONENT_MANAGER_DISABLE_UPDATE_CHECK: 'true',
    PYTHONWARNINGS: 'ignore',
  };
  const command = ['gcloud', 'meta', 'list-files-for-upload', '--verbosity=error'];
  return (await succeed(command, { cwd, env })).trim().split('\n').sort();
}
