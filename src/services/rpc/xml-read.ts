import { INVALID_REQUEST, PARSE_ERROR, RpcError } from './errors.ts';

interface Element {
  readonly name: string;
  readonly children: Element[];
  text: string;
}

const invalid = (problem: string) => new RpcError(INVALID_REQUEST, `Invalid Request: ${problem}`);

/** `maxDepth` counts values, as for JSON. */
export async function readCall(xml: string, maxDepth: number) {
  const call = await parse(xml, 4 + 3 * maxDepth);
  if (call?.name !== 'methodCall') throw invalid('the root is not methodCall');
  const parameters = call.children.find(({ name }) => name === 'params')?.children ?? [];
  return {
    name: child(call, 'methodName').text.trim(),
    positional: parameters.map((parameter) => readValue(child(parameter, 'value'))),
  };
}

async function parse(xml: string, maxDepth: number): Promise<Element | undefined> {
  const { SaxesParser } = await import('saxes');
  const document: Element = { name: '', children: [], text: '' };
  const open = [document];
  const addText = (text: string) => {
    (open.at(-1) as Element).text += text;
  };
  const parser = new SaxesParser();
  parser.on('doctype', () => parser.fail('a DOCTYPE is not allowed'));
  parser.on('opentag', ({ name }) => {
    // Apache's clients send ex:nil and ex:i8.
    const element = { name: name.replace(/^ex:/, ''), children: [], text: '' };
    open.at(-1)?.children.push(element);
    if (open.push(element) > maxDepth) parser.fail('it is nested too deeply');
  });
  parser.on('closetag', () => open.pop());
  parser.on('text', addText);
  parser.on('cdata', addText);
  try {
    parser.write(xml.trimStart()).close();
  } catch (error) {
    throw new RpcError(PARSE_ERROR, `Parse error: ${(error as Error).message}`);
  }
  return document.children[0];
}

function child(parent: Element, name: string): Element {
  const found = parent.children.find((element) => element.name === name);
  if (found) return found;
  throw invalid(`${parent.name} has no ${name}`);
}

function readValue(value: Element): unknown {
  const [typed, another] = value.children;
  if (!typed) return value.text;
  if (another || value.name !== 'value') throw invalid('a value has one type');
  if (typed.name === 'string') return typed.text;
  if (typed.name === 'nil') return null;
  if (typed.name === 'array') return child(typed, 'data').children.map(readValue);
  if (typed.name === 'struct') {
    const members = typed.children.map((one) => [
      child(one, 'name').text,
      readValue(child(one, 'value')),
    ]);
    return Object.fromEntries(members.filter(([name]) => name !== '__proto__'));
  }
  const scalar = readScalar(typed.name, typed.text.trim());
  if (scalar === undefined) throw invalid(`the ${typed.name.slice(0, 20)} is unknown or malformed`);
  return scalar;
}

function readScalar(type: string, text: string): unknown {
  switch (type) {
    case 'i4':
    case 'int':
    case 'i8':
      if (!/^[+-]?\d{1,19}$/.test(text)) return undefined;
      return Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text);
    case 'double':
      return /^[+-]?[\d.]/.test(text) && Number.isFinite(Number(text)) ? Number(text) : undefined;
    case 'boolean':
      return text === '1' || text === '0' ? text === '1' : undefined;
    case 'base64':
      return /[^a-z\d+/=\s]/i.test(text) ? undefined : new Uint8Array(Buffer.from(text, 'base64'));
    case 'dateTime.iso8601':
      return readDate(text);
    default:
      return undefined;
  }
}

/** ISO 8601, in which clients keep or drop each separator as they please. No zone means UTC. */
function readDate(text: string): Date | undefined {
  const [, year, month, day, clock = ''] = text.match(/^(\d{4})-?(\d\d)-?(\d\d)[T ](.+)$/i) ?? [];
  const parts = clock.match(
    /^(\d\d):?(\d\d)(?::?(\d\d)(?:[.,](\d+))?)?(?:Z|([+-]\d\d)(?::?(\d\d))?)?$/i,
  );
  if (!parts) return undefined;
  const [, hour, minute, second = '00', fraction = '0', zoneHours = '+00', zoneMinutes = '00'] =
    parts;
  const date = `${year}-${month}-${day}`;
  const time = `${hour}:${minute}:${second}.${fraction}`;
  const instant = new Date(`${date}T${time}${zoneHours}:${zoneMinutes}`);
  return instant.toJSON() && new Date(date).toJSON()?.startsWith(date) ? instant : undefined;
}
