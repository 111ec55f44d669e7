import { addVary } from '../delivery/encodings.ts';
import type { RequestContext } from '../dispatch/request-context.ts';
import type { AppRequest } from '../http/request.ts';
import { refuseUnknownOptions } from '../options/known.ts';
import type { Cache } from './value-cache.ts';

export interface CacheActionOptions {
  /** Seconds in a browser. Default: 300. */
  maxAge?: number;
  /** Seconds in a CDN and in `store`. Default: `maxAge`. */
  sMaxAge?: number;
  /** Seconds more for which a browser or CDN may show an old reply while it fetches a new one. */
  staleWhileRevalidate?: number;
  /** Only the visitor's own browser may keep it. */
  private?: boolean;
  /** What the reply depends on, beside host, path and query. */
  vary?: readonly ('language' | 'device' | 'session')[];
  /** Keeps a copy on the server too. */
  store?: Cache;
  /** Put before the path in the store's keys, for `store.clear`. */
  prefix?: string;
}

interface Variant {
  readonly headers: readonly string[];
  valueIn(request: AppRequest): unknown;
}

const VARIANTS: Record<NonNullable<CacheActionOptions['vary']>[number], Variant> = {
  language: {
    headers: ['Accept-Language'],
    valueIn: ({ headers }) => headers.get('accept-language')?.toLowerCase().replaceAll(' ', ''),
  },
  device: { headers: ['User-Agent'], valueIn: ({ userAgent }) => userAgent.device },
  session: {
    headers: ['Cookie', 'Authorization'],
    valueIn: ({ headers }) => [headers.get('cookie'), headers.get('authorization')],
  },
};

const DURATIONS = ['maxAge', 'sMaxAge', 'staleWhileRevalidate'] as const;
const OPTIONS = [...DURATIONS, 'private', 'vary', 'store', 'prefix'];

/** The checked options of one `cacheAction`. */
export class Policy {
  readonly ttl: number;
  readonly #options: CacheActionOptions;
  readonly #variants: readonly Variant[];
  readonly #isBySession: boolean;
  readonly #cacheControl: string;

  constructor(options: CacheActionOptions) {
    check(options);
    const { maxAge = 300, sMaxAge, staleWhileRevalidate, vary = [] } = options;
    this.ttl = sMaxAge ?? maxAge;
    this.#options = options;
    this.#variants = vary.map((name) => VARIANTS[name]);
    this.#isBySession = vary.includes('session');
    const isPrivate = options.private || this.#isBySession;
    const directives = [isPrivate ? 'private' : 'public', `max-age=${maxAge}`];
    if (!isPrivate && sMaxAge !== undefined) directives.push(`s-maxage=${sMaxAge}`);
    if (staleWhileRevalidate) directives.push(`stale-while-revalidate=${staleWhileRevalidate}`);
    this.#cacheControl = directives.join(', ');
  }

  /** The store, unless what the request has done so far makes its reply one visitor's. */
  storeFor(ctx: RequestContext): Cache | undefined {
    return this.#isBySession || !isPersonal(ctx) ? this.#options.store : undefined;
  }

  keyFor({ request, incoming }: RequestContext): string {
    const { isHttps, base, path, query } = incoming;
    const variants = this.#variants.map((variant) => variant.valueIn(request));
    const rest = JSON.stringify([
      isHttps,
      request.headers.get('host'),
      base,
      path,
      query,
      variants,
    ]);
    const digest = process.getBuiltinModule('node:crypto').hash('sha256', rest, 'base64url');
    return `${this.#options.prefix ?? ''}${request.path} ${digest}`;
  }

  announce(ctx: RequestContext): void {
    const { headers } = ctx.response;
    headers.set('cache-control', this.#cacheControl);
    for (const name of this.#variants.flatMap((variant) => variant.headers)) {
      addVary(headers.values, name);
    }
    ctx.response.isPersonal = isPersonal(ctx);
  }

  /** Whether the key tells apart all that an action's own Vary does. Only language is exact. */
  covers(vary: string | undefined): boolean {
    if (!vary) return true;
    return vary.toLowerCase() === 'accept-language' && this.#variants.includes(VARIANTS.language);
  }
}

function isPersonal({ request, response }: RequestContext): boolean {
  return response.isPersonal || request.headers.get('authorization') !== undefined;
}

function check(options: CacheActionOptions): void {
  const refuse = (problem: string) => {
    throw new TypeError(`cacheAction: ${problem}.`);
  };
  if (typeof options !== 'object') refuse('its options come first, then the action');
  refuseUnknownOptions('cacheAction', options, OPTIONS);
  for (const name of DURATIONS) {
    const seconds = options[name] ?? 0;
    if (!Number.isSafeInteger(seconds) || seconds < 0) refuse(`${name} is in whole seconds`);
  }
  if (options.store && typeof options.store.get !== 'function') {
    refuse('store takes a cache, such as memoryCache()');
  }
  if (!Array.isArray(options.vary ?? [])) refuse("vary takes an array, such as ['language']");
  if (options.vary?.some((name) => !Object.hasOwn(VARIANTS, name))) {
    refuse(`vary takes ${Object.keys(VARIANTS).join(', ')}`);
  }
  if (options.private && options.store && !options.vary?.includes('session')) {
    refuse("a store would share a private reply. Add vary: ['session'], or leave the store out");
  }
}
