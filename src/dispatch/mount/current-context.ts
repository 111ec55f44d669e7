import type { Context } from '../context.ts';
import { tracking } from './stay.ts';

/** The context of the request that a mounted app is answering, with its `db`, `storage` and `log`. */
export const currentContext: () => Context = /* @__PURE__ */ trackContexts();

/** Marked pure above, so that a bundle that never asks for the context never tracks it. */
export function trackContexts(): () => Context {
  const state = tracking();
  state.storage ??= new (process.getBuiltinModule('node:async_hooks').AsyncLocalStorage)();
  const { storage, untracked } = state;
  // A route that is loaded on demand brings this module in during a request, too late to track it.
  const loader = untracked.size === 1 ? [...untracked][0] : undefined;

  return () => {
    const stay = storage.getStore() ?? (loader && untracked.has(loader) ? loader : undefined);
    if (!stay) {
      throw new Error(
        'currentContext() works only while a mounted app answers a request. Call it in a ' +
          'handler, not as the app starts. An Isobar action has the context as its parameter.',
      );
    }
    stay.usesContext = true;
    return stay.ctx;
  };
}
