import { refuseUnknownOptions } from '../options/known.ts';
import { type Chunks, chunksOf } from './byte-stream.ts';
import { toJson } from './json.ts';
import type { ByteStream } from './message.ts';
import { Content } from './render.ts';
import { END, type NextChunk, streamOf } from './stream-of.ts';

export interface ServerEvent {
  /** A string goes as it is, and anything else as JSON. */
  data?: unknown;
  /** The name that the browser listens for. Default: 'message'. */
  event?: string;
  /** A browser that reconnects sends the last one in Last-Event-ID. */
  id?: string | number;
  /** How many milliseconds the browser waits before it reconnects. */
  retry?: number;
}

export interface EventStreamOptions {
  /** After this many silent milliseconds, a comment keeps proxies from hanging up. 0: never. */
  heartbeatMs?: number;
}

const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Server-sent events, for an action to return. A string stands for `{ data }`. */
export function eventStream(
  events: AsyncIterable<ServerEvent | string>,
  options: EventStreamOptions = {},
): Content {
  refuseUnknownOptions('eventStream', options, ['heartbeatMs']);
  const { heartbeatMs = 15_000 } = options;
  if (typeof events?.[Symbol.asyncIterator] !== 'function') {
    throw new TypeError('eventStream takes an async iterable, such as a generator once called.');
  }
  if (!(heartbeatMs >= 0 && heartbeatMs <= LONGEST_TIMER_MS)) {
    throw new RangeError(`heartbeatMs must be from 0 to ${LONGEST_TIMER_MS}, not ${heartbeatMs}.`);
  }
  const body = encoded(chunksOf(events), heartbeatMs);
  // nginx holds a reply back unless it is told not to.
  return new Content('text/event-stream; charset=utf-8', body, { 'x-accel-buffering': 'no' });
}

function encoded(events: Chunks, heartbeatMs: number): ByteStream {
  let pending: ReturnType<Chunks['next']> | undefined;
  let timer: NodeJS.Timeout | undefined;
  const silence = () =>
    new Promise<undefined>((resolve) => {
      if (heartbeatMs > 0) timer = setTimeout(() => resolve(undefined), heartbeatMs);
    });
  const next: NextChunk = async () => {
    pending ??= events.next();
    const result = await Promise.race([pending, silence()]).finally(() => clearTimeout(timer));
    if (!result) return { value: Buffer.from(':\n\n') };
    pending = undefined;
    if (result.done) return END;
    try {
      return { value: Buffer.from(format(result.value as ServerEvent | string)) };
    } catch (error) {
      await events.close();
      throw error;
    }
  };
  return streamOf(next, () => {
    clearTimeout(timer);
    return events.close();
  });
}

function format(item: ServerEvent | string): string {
  if (typeof item === 'string') return format({ data: item });
  const { data, event, id, retry, ...others } = item ?? {};
  if (typeof item !== 'object' || item === null || Object.keys(others).length > 0) {
    throw new TypeError('An event is a string or { data, event, id, retry }. Put values in data.');
  }
  if (retry !== undefined && !(Number.isSafeInteger(retry) && retry >= 0)) {
    throw new RangeError(`An event's retry must be whole milliseconds, not ${retry}.`);
  }
  let text = '';
  for (const [name, value] of Object.entries({ event, id, retry })) {
    if (value === undefined) continue;
    // A line break would start another field, and a NUL makes browsers ignore an id.
    text += `${name}: ${String(value).replace(/[\r\n\0]/g, encodeURIComponent)}\n`;
  }
  // A browser fires no event that lacks a data field.
  if (data !== undefined || event !== undefined) {
    const whole = typeof data === 'string' ? data : (toJson(data) ?? '');
    for (const line of whole.split(/\r\n|\r|\n/)) text += `data: ${line}\n`;
  }
  return `${text}\n`;
}
