import type { Database } from '../db/api.ts';
import type { DatabaseParts } from '../db/database.ts';
import { type Limits, resolveLimits } from '../http/limits.ts';
import type { Logging, LoggingParts } from '../log/logging.ts';
import { refuseUnknownOptions } from '../options/known.ts';
import type { Action, Context, Middleware } from './context.ts';
import { type Mounted, mountsIn } from './mounted.ts';
import { Router } from './router.ts';

type ParamNames<Route> = Route extends `${string}/:${infer Name}/${infer Rest}`
  ? Name | ParamNames<`/${Rest}`>
  : Route extends `${string}/:${infer Name}`
    ? Name
    : Route extends `${string}/*`
      ? '*'
      : never;

/** The params that a route's text declares. */
type ParamsOf<Route extends string> = Readonly<
  Record<string extends Route ? string : ParamNames<Route>, string>
>;

/** Work that the platform starts at set times. */
export interface Schedule {
  /** Minute, hour, day of month, month and day of week, as in '30 3 * * 1-5'. */
  cron: string;
  /** Such as 'Europe/Paris'. Default: 'UTC'. */
  timeZone?: string;
  /** One unit of work, without the app's middleware. It fails by throwing. */
  run: (ctx: Context) => unknown;
}

export interface AppOptions<Route extends string = string> {
  name: string;
  /** Actions by controller and name, served at `/controller/action.extension/arg/arg`. */
  controllers?: Readonly<Record<string, Readonly<Record<string, Action>>>>;
  /** Actions by `'METHOD /path/:param'`. `ALL` is any method, and a last `*` takes the rest. */
  routes?: { readonly [Key in Route]: Action<ParamsOf<Key>> };
  database?: Database;
  /** Middleware, outermost first. */
  use?: readonly Middleware[];
  limits?: Partial<Limits>;
  /** What `logging()` from isobar/log returns. Default: the platform's own output. */
  log?: Logging;
  schedules?: Readonly<Record<string, Schedule>>;
}

/** What `defineApp` returns. Give it to a handler. */
export interface App {
  readonly name: string;
}

export interface AppParts extends App {
  readonly router: Router;
  readonly mounts: readonly Mounted[];
  readonly database: DatabaseParts | undefined;
  readonly middleware: readonly Middleware[];
  readonly limits: Limits;
  readonly log: LoggingParts | undefined;
  readonly schedules: ReadonlyMap<string, Schedule>;
}

const OPTIONS = ['name', 'controllers', 'routes', 'database', 'use', 'limits', 'log', 'schedules'];

/** Checks the app as a whole, so that a mistake stops the start rather than a request. */
export function defineApp<Route extends string = never>(options: AppOptions<Route>): App {
  const { name, controllers = {}, routes = {}, database, use = [], limits } = options;
  refuseUnknownOptions('defineApp', options, OPTIONS);
  if (typeof name !== 'string' || name === '') {
    throw new TypeError("defineApp needs a name, such as `name: 'todo'`.");
  }
  if (!Array.isArray(use) || use.some((middleware) => typeof middleware !== 'function')) {
    throw new TypeError('`use` must be an array of functions: [(ctx, next) => next()].');
  }
  if (database && !('connect' in Object(database))) {
    throw new TypeError('`database` must be what database({ tables }) from isobar/db returns.');
  }
  const schedules = new Map(Object.entries(options.schedules ?? {}));
  for (const [key, schedule] of schedules) {
    if (typeof schedule?.run !== 'function') {
      throw new TypeError(`The schedule "${key}" must be { cron, run: (ctx) => … }.`);
    }
  }
  if (options.log && !('open' in Object(options.log))) {
    throw new TypeError('`log` must be what logging({ … }) from isobar/log returns.');
  }
  const app: AppParts = {
    name,
    router: new Router(routes, controllers),
    mounts: mountsIn(routes),
    database: database as DatabaseParts | undefined,
    middleware: use,
    limits: resolveLimits(limits),
    log: options.log as LoggingParts | undefined,
    schedules,
  };
  return app;
}

export function partsOf(app: App): AppParts {
  if ((app as Partial<AppParts> | undefined)?.router) return app as AppParts;
  throw new TypeError('This is not an app. Write `export default defineApp({ name, … })`.');
}
