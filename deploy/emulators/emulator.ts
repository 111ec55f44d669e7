import type { Transport } from '../../handlers/testing/raw.ts';
import type { Instance } from '../../src/dispatch/instance.ts';
import type { Job } from '../dev/protocol.ts';
import type { Variables } from './settings.ts';

export interface Emulation {
  readonly job: Job;
  /** The app as the emulator's own process has loaded it, with the same data as the bundle. */
  readonly instance: Instance;
  /** Holds what a deploy would upload, and nothing else. */
  readonly folder: string;
  /** The file that the platform starts. */
  readonly entryFile: string;
}

/** What differs between the clouds. */
export interface Emulator {
  /** The most that the front end reads of a request's body. */
  readonly requestBytes: number;
  /** Settings for this cloud's services, where there are emulators of them. */
  services(appName: string): Promise<Variables>;
  /** Starts the bundle, and gives the front end before it. */
  start(emulation: Emulation): Promise<Transport>;
}
