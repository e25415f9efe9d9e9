import { readEvents } from '../index';

async function read(csv: string, options = {}) {
  return (await readEvents(Buffer.from(csv), { headers: { 'content-type': 'text/csv' }, ...options })).events;
}

const events = [
  { time: '2024-03-04 10:15', user: 'Ann', amount: 1234.5 },
  { time: '2024-03-04 10:16', user: 'Bo, Jr', amount: -2 },
];
const rows = '2024-03-04 10:15,Ann,1234.5\n2024-03-04 10:16,"Bo, Jr",-2\n';
const clean = `time,user,amount\n${rows}`;

it.each([
  ['a clean file', clean],
  ['a title', `Payments, March\n\n${clean}`],
  ['a padded title', `Payments,,\n,,\n${clean}`],
  ['export details', `Exported by,Ann\nDate,2024-03-05\n\n${clean}`],
  ['group names', `When,What,\n${clean}`],
  ['comments', `# one, two, three\n${clean}`],
  ['a code fence', `\`\`\`csv\n${clean}\`\`\`\n`],
  ['a repeated header', clean.replace('1234.5\n', '1234.5\ntime,user,amount\n')],
  [
    'spaces',
    clean.replace('time,user,amount', ' time , "user" ,amount ').replace(',"Bo, Jr"', ', "Bo, Jr" '),
  ],
  ['blank rows and a trailing delimiter', `${clean.replaceAll('\n', ',\r\n  \r\n')},,,\n`],
  ['tabs', 'time\tuser\tamount\n2024-03-04 10:15\tAnn\t1234.5\n2024-03-04 10:16\tBo, Jr\t-2'],
  ['semicolons', 'time;user;amount\n2024-03-04 10:15;Ann;1.234,5\n2024-03-04 10:16;Bo, Jr;-2,0'],
  [
    'a line for Excel',
    'sep=:\ntime:user:amount\n"2024-03-04 10:15":Ann:1234.5\n"2024-03-04 10:16":Bo, Jr:-2',
  ],
  ["an accountant's numbers", clean.replace('1234.5', '"1,234.50"').replace(',-2', ',(2)')],
])('reads the same events from %s', async (_, csv) => {
  expect(await read(csv)).toEqual(events);
});

it.each([
  ['0', 0],
  ['-0.5', -0.5],
  ['1.234', 1.234],
  ['1.5E+03', 1500],
  ['1e3', 1000],
  ['−４２', -42],
  ['1\u00a0234', 1234],
  ['9007199254740991', 9007199254740991],
  ['TRUE', true],
  ['false', false],
  ...[
    '007',
    '9007199254740993',
    '1e999',
    '+15551234567',
    '10.100.200.123',
    '1.2.3',
    '0x1F',
    'NaN',
    '5" disk',
    '-',
    '.',
  ].map((text): [string, string] => [text, text]),
])('reads the cell %s as %j', async (cell, value) => {
  expect(await read(`n,cell\n1,${cell}`)).toEqual([{ n: 1, cell: value }]);
});

it('leaves text that only resembles a number, in a column of text', async () => {
  const cells = (await read('n,hash,ports\n1,12e34,"1,2"\n2,ab1f2,"1,2,3"\n3,c0ffe,4')).map(Object.values);
  expect(cells).toEqual([
    [1, '12e34', '1,2'],
    [2, 'ab1f2', '1,2,3'],
    [3, 'c0ffe', 4],
  ]);
});

it('settles 1.234 by its neighbours, or asks', async () => {
  expect(await read('a;b\nx;1.234\ny;2,5')).toMatchObject([{ b: 1234 }, { b: 2.5 }]);
  expect(await read('a;b\nx;1.234\ny;2.5')).toMatchObject([{ b: 1.234 }, { b: 2.5 }]);
  expect(await read('a;b\nx;1,234')).toMatchObject([{ b: 1.234 }]);
  expect(await read('a;b\nx;1.234', { decimal: 'comma' })).toMatchObject([{ b: 1234 }]);
  await expect(read('a;b\nx;1.234')).rejects.toThrow(/^line 2, b: "1.234" is ambiguous.*--decimal/);
});

it('keeps every row of a table that is all text', async () => {
  expect(await read('user,type\n\nann,in\n\nbo,out\ncy,in')).toHaveLength(3);
});

it('finds the header of two columns below pairs of export details', async () => {
  expect(await read('Sensor,Rack\nUnit,C\n\nat,value\n1,2')).toEqual([{ at: 1, value: 2 }]);
});

it('takes any name for a column, and an empty cell for a missing field', async () => {
  const [event] = await read(',__proto__,note\n0,x,');
  expect(await read('a\tb\tc\n\t\t1\n"x"\t\t\n')).toEqual([{ c: 1 }, { a: 'x' }]);
  expect(Object.entries(event!)).toEqual([
    ['column1', 0],
    ['__proto__', 'x'],
  ]);
});

it('spends no error on each row that is wider than the header', async () => {
  const captured = jest.spyOn(Error, 'captureStackTrace');
  expect(await read(`a,b\n${'1,2,\n'.repeat(5000)}`)).toHaveLength(5000);
  // Those that remain come from the first 200 lines, which decide the layout.
  expect(captured.mock.calls.length).toBeLessThan(500);
  captured.mockRestore();
});

it.each([
  ['a,b\n"x\ny",1\n1,2,3', /^line 4: the header has 2 columns, but this row has 3/],
  ['a,b,c\n1,2,3\n1,2', /^line 3: the header has 3 columns, but this row has 2/],
  ['a,b\nx,y,z', /^line 2: the header has 2/],
  ['a,b\n1,2\n3,"x\n4,5', /^line 3: a quote opens here/],
  ['a,b\n1,"x\n2,"y"\n3,z', /^line 2: a quote opens here/],
  ['Title\n\n\na,b\n\n1,2\n  \n\n1,2,3', /^line 9: the header has 2/],
  ['Title\n\na,b\n\n1,2\n\n1,"2', /^line 7: a quote/],
  [`time,user,amount\n,,EUR\n${rows}`, /^line 2: this looks like a row of units/],
  ['a,b,a\n1,2,3', /^line 1: two columns are named "a"/],
  [rows, /^line 1: .*a header that names the columns/],
])('explains %j', async (csv, message) => {
  await expect(read(csv)).rejects.toThrow(message);
});
