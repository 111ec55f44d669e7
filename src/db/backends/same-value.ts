import type { Value } from '../schema/layout.ts';

/** Whether writing `value` would change nothing, so that the stored form of `held` can stay. */
export function isSameValue(held: Value | undefined, value: Value): boolean {
  if (Array.isArray(held) && Array.isArray(value)) {
    return held.length === value.length && held.every((item, at) => isSameValue(item, value[at]));
  }
  if (held instanceof Uint8Array && value instanceof Uint8Array) {
    return Buffer.compare(held, value) === 0;
  }
  return Object.is(held, value);
}
