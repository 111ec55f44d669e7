/**
 * The process that sends a message at once, and whenever a file that the app imports changes.
 * It is apart from the supervisor because a killed process can't end its esbuild, which may hang.
 */

import { context, type Plugin, stop } from 'esbuild';
import { watchOptions } from '../app/load.ts';

process.on('exit', () => void stop());
process.on('disconnect', () => process.exit());
// A terminal's signals reach this process too, and the supervisor is the one to act on them.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => {});
if (!process.connected) process.exit();

const options = watchOptions(JSON.parse(process.argv[2] as string));
const notify: Plugin = {
  name: 'notify',
  setup: (build) => build.onEnd(() => void process.send?.('changed')),
};
const watcher = await context({ ...options, plugins: [...(options.plugins ?? []), notify] });
await watcher.watch();
