/** A JSON object as the text of each member. Parsed and written again, a long number is rounded. */

export type Members = Map<string, string>;

/** `json` is valid, since the row has been read. */
export function splitMembers(json: string): Members {
  const members: Members = new Map();
  let depth = 0;
  let start = json.indexOf('{') + 1;
  let name: string | undefined;
  for (let at = start; at < json.length; at++) {
    const char = json[at];
    if (char === '"') {
      at = closingQuote(json, at);
    } else if (char === '{' || char === '[') {
      depth++;
    } else if (depth > 0) {
      if (char === '}' || char === ']') depth--;
    } else if (char === ':') {
      name = JSON.parse(json.slice(start, at));
      start = at + 1;
    } else if (name !== undefined && (char === ',' || char === '}')) {
      members.set(name, json.slice(start, at).trim());
      start = at + 1;
    }
  }
  return members;
}

function closingQuote(json: string, opening: number): number {
  let at = opening + 1;
  while (at < json.length && json[at] !== '"') at += json[at] === '\\' ? 2 : 1;
  return at;
}

export function joinMembers(members: Members): string {
  const texts = Array.from(members, ([name, text]) => `${JSON.stringify(name)}:${text}`);
  return `{${texts.join()}}`;
}
