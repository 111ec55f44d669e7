import { afterEach, expect, it, vi } from 'vitest';
import { gaePlatform as gae } from '../../handlers/gae/platform.ts';
import { lambdaPlatform as lambda } from '../../handlers/lambda/platform.ts';
import { localPlatform as local } from '../../handlers/shared/local-platform.ts';

const ON_GAE = { GAE_ENV: 'standard', GOOGLE_CLOUD_PROJECT: 'shop' };
const ON_LAMBDA = { AWS_EXECUTION_ENV: 'AWS_Lambda_nodejs24.x' };
const SQLITE = { DATABASE_URL: 'sqlite:/tmp/data.sqlite' };

function urlOf(platform, env) {
  const cloudless = ['AWS_LAMBDA_INITIALIZATION_TYPE', 'AWS_EXECUTION_ENV', 'GAE_ENV'];
  for (const name of [...cloudless, 'K_SERVICE', 'GOOGLE_CLOUD_PROJECT', 'DATABASE_URL']) {
    vi.stubEnv(name, env[name]);
  }
  return platform.databaseUrl();
}

afterEach(() => vi.unstubAllEnvs());

it.each([
  [local, {}, 'sqlite:.isobar/data.sqlite'],
  [gae, ON_GAE, 'datastore://shop'],
  [gae, { ...ON_GAE, DATABASE_URL: 'datastore://other' }, 'datastore://other'],
  [lambda, { ...ON_LAMBDA, DATABASE_URL: 'datastore://other' }, 'datastore://other'],
  [lambda, SQLITE, SQLITE.DATABASE_URL],
])('takes DATABASE_URL or the platform’s default (%#)', (platform, env, url) => {
  expect(urlOf(platform, env)).toBe(url);
});

it.each([
  [gae, {}, /DATABASE_URL is not set.*GOOGLE_CLOUD_PROJECT/],
  [lambda, { DATABASE_URL: '' }, /DATABASE_URL is not set.*serverless\.yml/],
  [gae, { ...ON_GAE, ...SQLITE }, /On App Engine, a SQLite database would vanish/],
  [lambda, { ...ON_LAMBDA, ...SQLITE }, /On Lambda, a SQLite database would vanish/],
  [local, { K_SERVICE: 'shop' }, /On Cloud Run, a SQLite database would vanish/],
  [local, ON_LAMBDA, /On Lambda, a SQLite database would vanish/],
])('refuses to go without a database that lasts (%#)', (platform, env, message) => {
  expect(() => urlOf(platform, env)).toThrow(message);
});

it('keeps no files on the disk of Cloud Run', () => {
  vi.stubEnv('K_SERVICE', 'shop');
  vi.stubEnv('STORAGE_URL', undefined);
  expect(local.storageUrl()).toBeUndefined();
  vi.stubEnv('STORAGE_URL', 'gs://files');
  expect(local.storageUrl()).toBe('gs://files');
});
