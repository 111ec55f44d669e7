export type Encoding = 'br' | 'gzip' | 'deflate';

/** Fewer bytes than this fit one packet either way. */
export const SMALLEST = 1024;
/** The default, 11, takes a hundred times as long. */
export const BROTLI_QUALITY = 4;

const COMPRESSIBLE =
  /^(text\/|application\/(json|javascript|xml|wasm|x-ndjson|jsonl)\b|font\/(ttf|otf)|image\/(bmp|x-icon|vnd\.microsoft\.icon)|[^;]+\+(json|xml)\b)/i;

/** Most other types, such as images and archives, are compressed already. */
export function isCompressible(contentType: string | undefined): boolean {
  return contentType !== undefined && COMPRESSIBLE.test(contentType);
}

/** The offered encoding that the client rates highest, and of equals the first. None is identity. */
export function chooseEncoding<Offered extends Encoding>(
  acceptEncoding: string | undefined,
  offered: readonly Offered[],
): Offered | undefined {
  if (!acceptEncoding) return undefined;
  const weights = weightsIn(acceptEncoding);
  const weightOf = (name: string) => weights.get(name) ?? weights.get('*') ?? 0;
  let best: Offered | undefined;
  for (const name of offered) if (weightOf(name) > (best ? weightOf(best) : 0)) best = name;
  return best && weightOf(best) >= (weights.get('identity') ?? 0) ? best : undefined;
}

/** The items of an Accept header of any kind, in lower case, with their q-values. */
export function weightsIn(header: string): Map<string, number> {
  const weights = new Map<string, number>();
  for (const item of header.toLowerCase().split(',')) {
    const [name = '', ...parameters] = item.split(';').map((part) => part.trim());
    const quality = parameters.find((parameter) => parameter.startsWith('q='));
    if (name) weights.set(name, quality ? Number(quality.slice(2)) || 0 : 1);
  }
  return weights;
}

export function addVary(headers: Record<string, string>, name: string): void {
  const listed = headers.vary?.toLowerCase().split(/\s*,\s*/) ?? [];
  if (listed.includes('*') || listed.includes(name.toLowerCase())) return;
  headers.vary = headers.vary ? `${headers.vary}, ${name}` : name;
}
