// Prints thousands of calls a second, one after another, with the event loop turning after each.

import { check, context, WORK } from './events.mjs';

const [event, expected] = WORK[process.argv[3]];
const { handler } = await import(process.argv[2]);

async function callsIn(ms, atLeast = 0) {
  const start = performance.now();
  let calls = 0;
  for (; calls % 100 !== 0 || calls < atLeast || performance.now() - start < ms; calls++) {
    // A copy, since some peers write to their event.
    check(await handler({ ...event, headers: { ...event.headers } }, context), expected);
    await new Promise(setImmediate);
  }
  return calls / (performance.now() - start);
}

// On Node 24, Express's calls get three times as quick after about 15,000 of them.
await callsIn(1200, 20_000);
console.log(await callsIn(500));
