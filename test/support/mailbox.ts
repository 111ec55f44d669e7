/** An SMTP server on loopback, which lasts as long as the test. */

import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { SMTPServer } from 'smtp-server';
import { onTestFinished } from 'vitest';

export async function mailbox() {
  const received: { user: string; to: string[]; source: string }[] = [];
  const { server } = new SMTPServer({
    disabledCommands: ['STARTTLS'],
    allowInsecureAuth: true,
    disableReverseLookup: true,
    onAuth: ({ username, password }, _, done) => done(null, { user: `${username} ${password}` }),
    async onData(stream, { envelope, user }, done) {
      const to = envelope.rcptTo.map(({ address }) => address);
      received.push({ user, to, source: await text(stream) });
      done();
    },
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return { received, url: `smtp://app:p%40ss@127.0.0.1:${server.address().port}` };
}
