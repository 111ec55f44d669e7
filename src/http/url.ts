import { refuseUnknownOptions } from '../options/known.ts';
import { HttpError } from './errors.ts';
import { headerOf, type Incoming } from './message.ts';
import { encodeComponent, encodeUrl } from './percent.ts';
import type { RouteParts } from './request.ts';

type UrlValue = string | number | bigint | boolean;

export interface UrlOptions {
  /** Added to the path, each as one segment whatever it holds. */
  args?: readonly UrlValue[];
  /** Null and undefined are left out, and an array repeats its name. */
  query?: Readonly<Record<string, UrlValue | readonly UrlValue[] | null | undefined>>;
  hash?: string;
  /** Start with the scheme and host of this request. */
  absolute?: boolean;
}

export interface ActionUrl extends UrlOptions {
  /** Default: the current controller. */
  controller?: string;
  /** Default: the current action, or `index` when a controller is named. */
  action?: string;
  extension?: string;
}

/** Makes a link into the app, with the stage or base path in front. */
export interface UrlMaker {
  (path: string, options?: UrlOptions): string;
  (action: ActionUrl): string;
}

const OF_A_PATH = ['args', 'query', 'hash', 'absolute'];
const OF_AN_ACTION = ['controller', 'action', 'extension', ...OF_A_PATH];

export function makeUrl(
  incoming: Incoming,
  current: RouteParts,
  target: string | ActionUrl,
  pathOptions: UrlOptions = {},
): string {
  const isPath = typeof target === 'string';
  const options = isPath ? pathOptions : target;
  refuseUnknownOptions('url', options, isPath ? OF_A_PATH : OF_AN_ACTION);
  const { args = [], query = {}, hash, absolute } = options;
  const reference = isPath ? encodeUrl(target) : actionPath(target, current);
  const [, written = '', writtenQuery, writtenHash] =
    reference.match(/^\/*([^?#]*)(?:\?([^#]*))?(?:#(.*))?$/) ?? [];

  const segments = args.map((arg) => encodeComponent(String(arg)));
  const path = segments.length > 0 ? [written.replace(/\/$/, ''), ...segments].join('/') : written;
  const search = [writtenQuery, ...queryFields(query)].filter(Boolean).join('&');
  const fragment = hash === undefined ? writtenHash : encodeComponent(hash);

  // One slash only: two would make the first segment a host.
  let url = `${incoming.base}/${path.replace(/^\/+/, '')}`;
  if (search) url += `?${search}`;
  if (fragment) url += `#${fragment}`;
  return absolute ? `${incoming.isHttps ? 'https' : 'http'}://${hostOf(incoming)}${url}` : url;
}

function actionPath(target: ActionUrl, current: RouteParts): string {
  const controller = target.controller ?? current.controller ?? 'default';
  const action = target.action ?? (target.controller ? undefined : current.action) ?? 'index';
  const file = target.extension ? `${action}.${target.extension}` : action;
  return `${encodeComponent(controller)}/${encodeComponent(file)}`;
}

function queryFields(query: NonNullable<UrlOptions['query']>): string[] {
  return Object.entries(query).flatMap(([name, values]) =>
    [values ?? []]
      .flat()
      .map((value) => `${encodeComponent(name)}=${encodeComponent(String(value))}`),
  );
}

export function hostOf(incoming: Incoming): string {
  const host = headerOf(incoming, 'host') ?? '';
  if (/^([\w.-]+|\[[\da-f:.]+\])(:\d+)?$/i.test(host)) return host;
  throw new HttpError(400, 'The Host header is missing or is not a host name.');
}

/** The path and query as the visitor sent them. */
export function originalUrl({ base, path, query }: Incoming): string {
  return query ? `${base}${path}?${query}` : base + path;
}

/** Puts the base before a path of the app, unless it is there already, as after `url()`. */
export function withBase(location: string, base: string): string {
  if (base === '' || !location.startsWith('/') || location.startsWith('//')) return location;
  const hasBase = location.startsWith(base) && /^([/?#]|$)/.test(location.slice(base.length));
  return hasBase ? location : base + location;
}
