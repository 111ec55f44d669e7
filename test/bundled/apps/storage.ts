import { defineApp } from 'isobar';
import { openStorage } from 'isobar/storage';
import { openChannel } from './channel.ts';

if (process.env.TEST_CHANNEL) openChannel(process, openStorage);

export default defineApp({
  name: 'files',
  routes: {
    'GET /bytes/:count': ({ request }) => Buffer.alloc(Number(request.params.count), 'isobar'),
  },
});
