import { expect, it } from 'vitest';
import { resolveLimits } from '../../src/http/limits.ts';
import { parseMultipart, Spool } from '../../src/http/multipart.ts';

const part = (head: string, content: string) =>
  `--edge\r\nContent-Disposition: form-data; ${head}\r\n\r\n${content}\r\n`;

const contents = ['one\r\n--edg'.repeat(4), '', 'x', 'two'.repeat(9)];
const files = contents.map((content) => part('name="f"; filename="f"', content));
const form = `${files.join('')}${part('name="t"', 'text')}--edge--`;

async function parsed(text: string, chunkBytes: number) {
  const chunks = (text.match(new RegExp(`.{1,${chunkBytes}}`, 'gs')) ?? []).map((piece) =>
    Buffer.from(piece),
  );
  const spool = new Spool(10);
  try {
    const type = 'multipart/form-data; boundary=edge';
    const values = await parseMultipart(chunks, type, resolveLimits(), spool);
    const read = values.files('f').map(async (file) => String(await file.bytes()));
    return [...(await Promise.all(read)), values.first('t')];
  } finally {
    await spool.close();
  }
}

it('reads the same form however it is cut into chunks, with or without an epilogue', async () => {
  for (let size = 1; size < 100; size++) {
    for (const epilogue of ['', '\r\n', '\r\nmore'.repeat(30)]) {
      expect(await parsed(form + epilogue, size)).toEqual([...contents, 'text']);
    }
  }
});

it('refuses a form that ends early, wherever it ends', async () => {
  for (let length = 0; length < form.length; length++) {
    await expect(parsed(form.slice(0, length), 37), `${length}`).rejects.toMatchObject({
      status: 400,
    });
  }
});

async function fileNamed(parameter: string) {
  const body = [Buffer.from(`${part(`name="f"; ${parameter}`, 'x')}--edge--`)];
  const type = 'multipart/form-data; boundary=edge';
  return (await parseMultipart(body, type, resolveLimits(), new Spool(Infinity))).file('f')?.name;
}

it.each([
  ['filename="27%22 monitor.png"', '27" monitor.png'],
  ['filename="27\\" monitor.png"', '27" monitor.png'],
  ['filename="a; b=c.png" ;', 'a; b=c.png'],
  ['filename="C:\\photos\\a.png"', 'a.png'],
  ['filename = voilà.png', 'voilà.png'],
  ["filename=a.png; filename*=utf-8''%C3%A9.png", 'é.png'],
])('reads %s whole', async (parameter, name) => {
  expect(await fileNamed(parameter)).toBe(name);
});

it.each([
  'filename="27" monitor.png"',
  'filename="the "best" one.png"',
  'filename="27"; monitor.png"',
  'filename=27 monitor.png',
  'filename=a;b.png',
])('refuses %s, of which a part would be lost', async (parameter) => {
  await expect(fileNamed(parameter)).rejects.toMatchObject({ status: 400 });
});
