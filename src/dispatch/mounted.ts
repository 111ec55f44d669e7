import type { Instance } from './instance.ts';

/** Another app under one of this app's routes, as `isobar/mount` makes it. */
export interface Mounted {
  /** This and `instanceIn` are there if it is an Isobar app. */
  readonly app?: { readonly name: string };
  readonly instanceIn?: (parent: Instance) => Instance;
  /** There if it is a start file, as `mountServer` takes it. */
  readonly server?: {
    /** An absolute path. */
    readonly file: string;
    readonly args: readonly string[];
    /** Runs the file, once, and settles when it listens. */
    start(): Promise<unknown>;
  };
  warmUp?(parent: Instance): Promise<void>;
  close?(parent: Instance): Promise<void>;
}

type Routes = Record<string, { mountAt?(route: string): Mounted }>;

export function mountsIn(routes: object): Mounted[] {
  return Object.entries(routes as Routes).flatMap(([route, run]) => run.mountAt?.(route) ?? []);
}
