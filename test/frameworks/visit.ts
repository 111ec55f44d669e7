/** What a browser would do with a page. */

import { expect } from 'vitest';
import { ORIGIN, type Send } from './platforms.ts';

export async function textOf(answer: Promise<Response>, status = 200): Promise<string> {
  const response = await answer;
  const text = await response.text();
  expect(response.status, text).toBe(status);
  return text;
}

/** The path of the first script that the page loads, by a tag or by an import. */
export function scriptOf(page: string): string {
  const { pathname } = new URL(page.match(/"(\.?\/[^"\s]+\.js)"/)?.[1] ?? '', ORIGIN);
  expect(pathname, page).toMatch(/\.js$/);
  return pathname;
}

/** Posts the page's form with its hidden fields, and the Origin that frameworks check. */
export function submit(send: Send, page: string, fields: Record<string, string>) {
  const [form = ''] = page.match(/<form[^>]*>/) ?? [];
  const isMultipart = attribute(form, 'enctype') === 'multipart/form-data';
  const body = isMultipart ? new FormData() : new URLSearchParams();
  for (const [input] of page.matchAll(/<input[^>]*type="hidden"[^>]*>/g)) {
    body.append(attribute(input, 'name'), attribute(input, 'value'));
  }
  for (const [name, value] of Object.entries(fields)) body.append(name, value);
  const path = attribute(form, 'action') || '/';
  return send(path, { method: 'POST', body, headers: { accept: 'text/html', origin: ORIGIN } });
}

export function attribute(tag: string, name: string): string {
  const value = tag.match(new RegExp(`\\s${name}="([^"]*)"`, 'i'))?.[1] ?? '';
  return value.replaceAll('&quot;', '"').replaceAll('&amp;', '&');
}
