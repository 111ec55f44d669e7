import type { Key } from '../backend.ts';
import { type Connection, waitOutStall } from './connection.ts';
import { encodeKey, labelOf } from './keys.ts';
import type { EntityResult } from './wire.ts';

const MAX_KEYS = 1000;

/** Each key's entity, in the order of the keys. */
export async function lookUp(
  connection: Connection,
  keys: readonly Key[],
  transaction?: Uint8Array,
): Promise<(EntityResult | undefined)[]> {
  const pending = keys.map(({ table, id }) => encodeKey(connection.partition, table.name, id));
  const labels = pending.map(labelOf);
  const found = new Map<string, EntityResult>();
  let stalls = 0;
  while (pending.length > 0) {
    const asked = pending.splice(0, MAX_KEYS);
    const readOptions = transaction && { transaction };
    const reply = await connection.read('lookup', { keys: asked, readOptions });
    for (const result of reply.found) found.set(labelOf(result.entity.key), result);
    pending.push(...reply.deferred);
    stalls = reply.deferred.length === asked.length ? stalls + 1 : 0;
    if (stalls > 0) await waitOutStall(stalls);
  }
  return labels.map((label) => found.get(label));
}
