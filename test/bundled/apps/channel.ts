/**
 * Calls between a test and a bundle's process, over IPC. Data is copied. Functions and streams stay
 * where they are and are called from afar, so one suite can drive an object in either process.
 */

import type { ChildProcess } from 'node:child_process';

/** Gives a caller of the other end's `main`. Both ends need `serialization: 'advanced'`. */
export function openChannel(port: ChildProcess | NodeJS.Process, main?: unknown) {
  /** What the other end may refer to, by its place here. */
  const kept = [main];
  const waiting = new Map();
  let calls = 0;

  const keep = (value) => kept.push(value) - 1;

  function pack(value) {
    if (typeof value === 'function') return { $function: keep(value) };
    if (value?.$theirs !== undefined) return { $yours: value.$theirs };
    if (value?.[Symbol.asyncIterator]) return { $stream: pack(streamCalls(value)) };
    if (isContainer(value)) return mapped(value, pack);
    // A copy of an SDK's object would lose its class.
    return isCopied(value) ? value : { $theirs: keep(value) };
  }

  function unpack(value) {
    if (!isContainer(value)) return value;
    if ('$function' in value) return (...args) => call(value.$function, args);
    if ('$yours' in value) return kept[value.$yours];
    if ('$stream' in value) return streamOf(unpack(value.$stream));
    return mapped(value, unpack);
  }

  function call(callee: number, args: unknown[]) {
    const id = calls++;
    const result = new Promise((resolve, reject) => waiting.set(id, { resolve, reject }));
    port.send({ id, callee, args: pack(args) });
    // For a function that gives a stream at once, and is not awaited.
    return Object.assign(result, {
      async *[Symbol.asyncIterator]() {
        yield* await result;
      },
    });
  }

  async function answer({ id, callee, args }) {
    try {
      port.send({ id, value: pack(await kept[callee](...unpack(args))) });
    } catch (error) {
      port.send({ id, error });
    }
  }

  port.on('message', (message) => {
    if ('callee' in message) return answer(message);
    const { resolve, reject } = waiting.get(message.id);
    waiting.delete(message.id);
    return 'error' in message ? reject(message.error) : resolve(unpack(message.value));
  });
  port.on('disconnect', () => {
    for (const { reject } of waiting.values()) reject(new Error('The other process has ended.'));
  });
  return (...args: unknown[]) => call(0, args);
}

function streamCalls(stream) {
  function start() {
    const iterator = stream[Symbol.asyncIterator]();
    return { next: () => iterator.next(), end: () => iterator.return?.() };
  }
  return { start, destroy: () => void stream.destroy?.() };
}

function streamOf({ start, destroy }) {
  return {
    destroy,
    async *[Symbol.asyncIterator]() {
      const { next, end } = await start();
      try {
        for (let step = await next(); !step.done; step = await next()) yield step.value;
      } finally {
        await end();
      }
    },
  };
}

function isContainer(value): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return [Array.prototype, Object.prototype, null].includes(Object.getPrototypeOf(value));
}

function isCopied(value): boolean {
  return Object(value) !== value || value instanceof Date || value instanceof Uint8Array;
}

function mapped(container, change) {
  if (Array.isArray(container)) return container.map((item) => change(item));
  return Object.fromEntries(Object.entries(container).map(([key, item]) => [key, change(item)]));
}
