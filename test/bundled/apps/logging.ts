import * as gax from 'google-gax';
import { defineApp } from 'isobar';
import { logging, toCloudLoggingApi } from 'isobar/log';

const port = Number(process.env.TEST_LOGGING_PORT);
const client = {
  servicePath: '127.0.0.1',
  port,
  sslCreds: gax.grpc.credentials.createInsecure(),
  authClient: new gax.googleAuthLibrary.PassThroughClient(),
  'grpc.enable_http_proxy': 0,
};

export default defineApp({
  name: 'shop',
  // The build starts the app too, with no server to log to.
  log: port
    ? logging({ handlers: [toCloudLoggingApi({ projectId: 'demo', client })], deadlineMs: 30_000 })
    : undefined,
  routes: {
    'GET /': ({ log }) => {
      log.info('bundled', { password: 'hunter2' });
      log.error('failed', new RangeError('bad'));
      return 'fine';
    },
    'GET /large': ({ log }) => {
      const texts = Array(20).fill('é'.repeat(20_000));
      for (let count = 0; count < 45; count++) log.info('large', { texts });
      return 'fine';
    },
  },
});
