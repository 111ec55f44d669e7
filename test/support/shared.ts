import { inject } from 'vitest';
import type { SharedName } from './global-setup.ts';

/** The address of one of the run's servers, or the folder of its compiled package. */
export async function shared(name: SharedName): Promise<string> {
  const response = await fetch(`${inject('sharedAt')}/${name}`, {
    headers: { connection: 'close' },
  });
  const text = await response.text();
  if (!response.ok) throw new Error(text);
  return text;
}
