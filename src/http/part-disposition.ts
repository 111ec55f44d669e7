/** Busboy cuts `filename="27" monitor.png"` to 27, and drops the spaces of a name without quotes. */

import type { EventEmitter } from 'node:events';

/** Sticky, so that each is matched once, where the last one ended. */
const PARAMETER = /;[ \t]*(?:[\w*-]+[ \t]*=[ \t]*(?:"(?:[^"\\]|\\.)*"|[^ \t;"]*)[ \t]*)?/gsy;

const PROBLEM = 'a name in Content-Disposition must be in quotes, with any quote in it as %22.';

/** Reports a part whose names would not be read whole. */
export function watchDispositions(busboy: object, refuse: (error: Error) => void): void {
  // Only its inner parser shows a part's headers as they were sent.
  const { parser } = (busboy as { _parser: { parser: EventEmitter } })._parser;
  parser.on('part', (part: EventEmitter) => {
    part.on('header', (headers: Record<string, string[] | undefined>) => {
      const parameters = headers['content-disposition']?.[0]?.replace(/^[^;]*/, '');
      if (parameters?.replace(PARAMETER, '')) refuse(new Error(PROBLEM));
    });
  });
}
