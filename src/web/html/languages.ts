import { weightsIn } from '../../delivery/encodings.ts';

/** Browsers send a handful. Each one costs a look-up. */
const MAX_WISHES = 20;
/** Intl's time grows with the square of a tag's length. */
const MAX_TAG_LENGTH = 100;

/** Intl knows aliases such as iw for he, but not that Bokmål and Nynorsk are Norwegian. */
const STAND_INS = new Map([
  ['no', ['nb', 'nn']],
  ['nb', ['no']],
  ['nn', ['no']],
]);

/** The tag as it is properly written (pt_br gives pt-BR), or undefined if it is none. */
export function canonicalTag(tag: string): string | undefined {
  if (tag.length > MAX_TAG_LENGTH) return undefined;
  try {
    return Intl.getCanonicalLocales(tag.replaceAll('_', '-'))[0];
  } catch {
    return undefined;
  }
}

/** The offered language that the client rates highest. */
export function chooseLanguage(header: string, offered: readonly string[]): string | undefined {
  const weights = weightsIn(header);
  const isRefused = (tag: string) => {
    const stated = [...weights.keys()].filter((range) => isWithin(tag.toLowerCase(), range));
    return weights.get(stated.sort(longestFirst)[0] ?? '') === 0;
  };
  const allowed = offered.filter((tag) => !isRefused(tag));
  const wishes = [...weights].filter(([, weight]) => weight > 0).sort((a, b) => b[1] - a[1]);
  for (const [wish] of wishes.slice(0, MAX_WISHES)) {
    const found = wish === '*' ? allowed[0] : nearestLanguage(wish, allowed);
    if (found) return found;
  }
  return undefined;
}

/** The language itself, else a wider one (fr for fr-CA), else another region's (pt-BR for pt). */
export function nearestLanguage(wish: string, offered: readonly string[]): string | undefined {
  const tag = canonicalTag(wish);
  if (!tag || offered.includes(tag)) return tag;
  for (const name of [tag, ...standInsFor(tag)]) {
    const alike = offered.filter((other) => isWrittenAlike(name, other));
    const found =
      widerLanguages(name, alike)[0] ??
      alike.find((other) => inFull(other).region === inFull(name).region) ??
      alike[0];
    if (found) return found;
  }
  return undefined;
}

function standInsFor(tag: string): string[] {
  const [language = '', ...rest] = tag.split('-');
  return (STAND_INS.get(language) ?? []).map((other) => [other, ...rest].join('-'));
}

/** The offered languages that take in this one, nearest first, starting with itself. */
export function widerLanguages(tag: string, offered: readonly string[]): string[] {
  return offered
    .filter((other) => isWithin(tag, other) && isWrittenAlike(tag, other))
    .sort(longestFirst);
}

/** A reader of zh-TW wants zh-Hant, and not zh, which is written in simplified characters. */
function isWrittenAlike(a: string, b: string): boolean {
  const writingOf = (tag: string) => {
    const { language, script } = inFull(tag);
    return `${language}-${script}`;
  };
  return a === b || writingOf(a) === writingOf(b);
}

/** With the likeliest script and region, where the tag names none. */
function inFull(tag: string): Intl.Locale {
  return new Intl.Locale(tag).maximize();
}

function isWithin(tag: string, range: string): boolean {
  return `${tag}-`.startsWith(`${range}-`);
}

function longestFirst(a: string, b: string): number {
  return b.length - a.length;
}
