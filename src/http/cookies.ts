import { refuseUnknownOptions } from '../options/known.ts';
import { headerText } from './charset.ts';
import { encodeComponent } from './percent.ts';
import { TOKEN } from './token.ts';

export interface CookieOptions {
  /** Seconds. 0 deletes the cookie. */
  maxAge?: number;
  expires?: Date;
  /** Default: '/'. */
  path?: string;
  domain?: string;
  /** Default: whether the request came over HTTPS. Always on where browsers demand it. */
  secure?: boolean;
  /** Default: true. */
  httpOnly?: boolean;
  /** Default: 'lax'. */
  sameSite?: 'strict' | 'lax' | 'none';
  partitioned?: boolean;
}

const OPTIONS = 'maxAge expires path domain secure httpOnly sameSite partitioned'.split(' ');
const SAME_SITE = { strict: 'Strict', lax: 'Lax', none: 'None' };

/** Never fails: browsers send whatever any script on the domain has stored. */
export function parseCookies(header: string | undefined): Map<string, string> {
  const cookies = new Map<string, string>();
  for (const sent of header?.split(';') ?? []) {
    const pair = headerText(sent);
    const equals = pair.indexOf('=');
    if (equals < 0) continue;
    const name = pair.slice(0, equals).trim();
    // Of two cookies with one name, the one with the longer path comes first.
    if (!cookies.has(name)) cookies.set(name, decodeValue(pair.slice(equals + 1).trim()));
  }
  return cookies;
}

function decodeValue(sent: string): string {
  const isQuoted = sent.length > 1 && sent.startsWith('"') && sent.endsWith('"');
  const value = isQuoted ? sent.slice(1, -1) : sent;
  try {
    return value.includes('%') ? decodeURIComponent(value) : value;
  } catch {
    return value;
  }
}

export function formatCookie(
  name: string,
  value: string,
  options: CookieOptions,
  isHttps: boolean,
): string {
  refuseUnknownOptions('setCookie', options, OPTIONS);
  const { maxAge, expires, path = '/', domain, partitioned, sameSite = 'lax' } = options;
  const refuse = (remedy: string) => new TypeError(`Cookie ${JSON.stringify(name)}: ${remedy}.`);
  // Browsers would drop such a cookie or attribute without a word.
  if (!TOKEN.test(name)) throw refuse('this is no cookie name. Use letters, digits, _ or -');
  if (/^__Host-/i.test(name) && (domain || path !== '/')) {
    throw refuse('__Host- allows no domain or path');
  }
  if (!Number.isFinite((maxAge ?? 0) + Number(expires ?? 0))) {
    throw refuse('maxAge must be seconds, and expires a valid Date');
  }
  if (!SAME_SITE[sameSite]) throw refuse('sameSite must be strict, lax or none');

  const needsSecure = sameSite === 'none' || partitioned || /^__(Secure|Host)-/i.test(name);
  let cookie = `${name}=${encodeComponent(value)}; Path=${attribute(path)}`;
  if (domain) cookie += `; Domain=${attribute(domain)}`;
  if (maxAge !== undefined) cookie += `; Max-Age=${Math.floor(maxAge)}`;
  if (expires) cookie += `; Expires=${expires.toUTCString()}`;
  if (options.httpOnly ?? true) cookie += '; HttpOnly';
  if (needsSecure || (options.secure ?? isHttps)) cookie += '; Secure';
  if (partitioned) cookie += '; Partitioned';
  return `${cookie}; SameSite=${SAME_SITE[sameSite]}`;
}

function attribute(value: string): string {
  return value.replace(/[^!-:<-~]+/g, encodeComponent);
}
