import { join } from 'node:path';
import { BENCH, isobarLambda, peerLambda } from '../lib/bundles.mjs';
import { contest, mapValues, probe } from '../lib/contest.mjs';

const PEERS = { 'lambda-api': 'lambda-api', Hono: 'hono', Fastify: 'fastify', Express: 'express' };

const EXPRESS_APP = JSON.stringify(join(BENCH, 'apps/express-hello.mjs'));
const START_FILE = `import app from ${EXPRESS_APP};\napp.listen(3000);\n`;

export async function run(nodes) {
  const hello = {
    Isobar: isobarLambda('hello'),
    ...mapValues(PEERS, (name) => peerLambda(name)),
    '(bare)': peerLambda('bare'),
  };
  const busy = {
    Isobar: isobarLambda('busy'),
    ...mapValues(PEERS, (name) => peerLambda(name, { isBusy: true })),
  };
  const example = isobarLambda('example');
  const mounted = {
    mount: isobarLambda('mount'),
    mountServer: isobarLambda('mount-server', { files: { 'server.mjs': START_FILE } }),
  };
  for (const { node, version } of nodes) {
    const each = (files, script, work) =>
      mapValues(files, (file) => () => probe(node, script, [file, work]));
    const cold = { rounds: 15, better: 'less' };
    const warm = { rounds: 3, better: 'more' };
    await contest({
      title: `${version}, cold start, hello, ms`,
      ...cold,
      contenders: each(hello, 'cold.mjs', 'hello'),
    });
    await contest({
      title: `${version}, cold start, the example's About page beside Hono's hello, ms`,
      ...cold,
      contenders: {
        ...each({ Isobar: example }, 'cold.mjs', 'about'),
        ...each({ Hono: hello.Hono }, 'cold.mjs', 'hello'),
      },
    });
    await contest({
      title: `${version}, warm, hello, thousand calls/s`,
      ...warm,
      contenders: each(hello, 'warm.mjs', 'hello'),
    });
    await contest({
      title: `${version}, warm, POST among 200 routes, thousand calls/s`,
      ...warm,
      contenders: each(busy, 'warm.mjs', 'busy'),
    });
    for (const [way, file] of Object.entries(mounted)) {
      const pair = { Isobar: file, 'serverless-http': hello.Express };
      await contest({
        title: `${version}, cold start, Express through ${way}, ms`,
        ...cold,
        contenders: each(pair, 'cold.mjs', 'hello'),
      });
      await contest({
        title: `${version}, warm, Express through ${way}, thousand calls/s`,
        ...warm,
        rounds: 5,
        contenders: each(pair, 'warm.mjs', 'hello'),
      });
    }
  }
}
