/** The files that a deploy would upload, as the deploy tools themselves tell it. */

import { join } from 'node:path';
import { CHECKOUT } from './built-package.ts';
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

const PROXY_VARIABLES = ['proxy', 'http_proxy', 'https_proxy', 'HTTP_PROXY', 'HTTPS_PROXY'];

/** Unpacks the service's zip file into `folder`. `aws` must lead to an emulator. */
export async function unpackLambdaZip(
  cwd: string,
  service: string,
  folder: string,
  aws: Record<string, string>,
): Promise<void> {
  const { AWS_PROFILE: _unset, ...settings } = aws;
  const env = {
    ...settings,
    // So that the developer's own AWS files are out of reach.
    HOME: join(cwd, '.serverless-home'),
    SLS_TELEMETRY_DISABLED: '1',
    // osls would send even loopback calls through a proxy.
    ...Object.fromEntries(PROXY_VARIABLES.map((name) => [name, ''])),
  };
  await succeed([join(CHECKOUT, 'node_modules/.bin/serverless'), 'package'], { cwd, env });
  await succeed(['python3', '-m', 'zipfile', '-e', `.serverless/${service}.zip`, folder], { cwd });
}
