import { field, importCsv, table } from 'isobar/db';
import { expect, test } from 'vitest';
import { column, open } from '../db/open.ts';
import { describeDatabase } from '../support/databases.ts';

const shop = table('shop', {
  name: field.string(),
  city: field.string(),
  sales: field.decimal(9, 2),
  opened: field.date(),
});

function encoded(text: string, encoding: string): Uint8Array {
  const bytes = Uint8Array.from({ length: 256 }, (_, byte) => byte);
  const characters = new TextDecoder(encoding).decode(bytes, { stream: true });
  return Uint8Array.from(text, (character) => characters.indexOf(character));
}

describeDatabase('sqlite', 'an import says what it chose', (server) => {
  async function imported(file, options = {}) {
    const { db } = await open(server, [shop]);
    const notices: string[] = [];
    const onNotice = (text) => notices.push(text);
    const { problems = [] } = await importCsv(db, shop, file, { ...options, onNotice }).catch(
      (error) => (error.problems ? error : Promise.reject(error)),
    );
    const rows = await db.select(shop);
    return { rows, names: column(rows, 'name').sort(), notices, problems };
  }
  const refusal = (line, words) => [{ line, message: expect.stringContaining(words) }];

  test.each([
    ['windows-1250', 'Paweł', 'Gdańsk'],
    ['windows-1250', 'Łukasz', 'Łódź'],
    ['windows-1250', 'Dvořák', 'Plzeň'],
    ['windows-1250', 'Ştefan', 'Timişoara Piaţa'],
    ['iso-8859-2', 'Wąsik', 'Śrem'],
    ['windows-1254', 'Çağrı', 'İzmir'],
    ['windows-1257', 'Jānis Bērziņš', 'Liepāja'],
    ['windows-1252', 'José Søren', 'Besançon'],
    ['windows-1252', '5 m³ for £3', '¿Coruña?'],
    ['windows-1252', '“Zoë’s”', 'Þórshöfn'],
  ])('%s: %s', async (encoding, name, city) => {
    const { rows, notices } = await imported(encoded(`name,city\n${name},${city}`, encoding));
    expect(rows).toMatchObject([{ name, city }]);
    expect(notices[0]).toMatch(new RegExp(`^Encoding: ${encoding}, a guess .*--encoding`));
  });

  test('each choice comes with its flag', async () => {
    const { notices } = await imported('Shops\nname;sales;opened\nA;1,5;04/23/2025');
    expect(notices).toEqual([
      'Encoding: utf-8 (--encoding)',
      'Separator: semicolon (--delimiter)',
      expect.stringContaining('Header: line 2'),
      'Date order: mdy in opened (--date-order)',
      'Decimal mark: comma in sales (--decimal)',
    ]);
  });

  test.each(['name,city,sales\nSmith, 5,7,\nLee,Bath,', 'name,city,\nSmith, John,,\nLee,Bath,'])(
    'a cell too many is refused, even if empty: %j',
    async (file) => {
      expect((await imported(file)).problems).toMatchObject(refusal(2, '4 cells'));
    },
  );

  test('a repeated header is skipped', async () => {
    const { names, notices } = await imported('name,city\nA,X\n\uFEFFName,City\nB,Y');
    expect(names).toEqual(['A', 'B']);
    expect(notices).toContain('Skipped a repeated header: line 3');
  });

  test.each([
    ['A,,1\nB,,2\nTotal,,3', 4],
    ['A,,1\nB,,2\nGrand total:,,9', 4],
    ['A,,1\nB,,2\n,Summe,3', 4],
    ['A,,1\nB,,2\n,,3', 4],
    ['A,,1\nB,,2\nTotal sales,,3', 4],
    ['A,,1\nSubtotal,,1\nB,,2', 3],
  ])('totals are refused, skipped or kept: %j', async (rows, line) => {
    const file = `name,city,sales\n${rows}`;
    expect((await imported(file)).problems).toMatchObject(refusal(line, '--totals'));
    const { names, notices } = await imported(file, { totals: 'skip' });
    expect([names, notices.at(-1)]).toEqual([['A', 'B'], expect.stringContaining(`line ${line}`)]);
    expect((await imported(file, { totals: 'keep' })).rows).toHaveLength(3);
  });

  test.each([
    'A,,1\nTotal,,7\nB,,2',
    'A,,1\nB,,2\nTotal,Paris,7',
    'A,,1\nB,,2\nTotal Recall,,7',
    'A,,1\nB,,2\nC,,3',
  ])('these are no totals: %j', async (rows) => {
    expect((await imported(`name,city,sales\n${rows}`)).rows).toHaveLength(3);
  });

  test.each([
    [',name\n0,A', '1', '--skip 1'],
    [',name\n0,A', '', '--skip 1'],
    ['Unnamed: 0,name\n0,A', 'Unnamed: 0', '--skip "Unnamed: 0"'],
    ['name,Shoe Size\nA,9', 'shop.shoeSize', '--skip "Shoe Size"'],
    ['name,name\nA,B', '2', '--skip 2'],
  ])('a column of %j is skipped as %j', async (file, name, advice) => {
    expect((await imported(file)).problems[0].message).toContain(advice);
    expect((await imported(file, { skip: [name] })).names).toEqual(['A']);
  });
});
