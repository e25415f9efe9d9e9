import { readDocuments } from './read-documents';

const read = (text: string) => readDocuments(Buffer.from(text));

it('reads every document that is not empty, and keeps long integers', async () => {
  const documents = await read(
    '---\non: [match]\nid: 12345678901234567890\nat: 2024-03-04\n---\n# none\n---\n- 1\n',
  );
  expect(documents.map(({ value }) => value)).toEqual([
    { on: ['match'], id: '12345678901234567890', at: '2024-03-04' },
    [1],
  ]);
});

it('locates paths, and columns inside plain, quoted and folded text', async () => {
  const [document] = await read(
    [
      'pattern:',
      '  - where: a == bad',
      "  - { where: '''a'' == bad' }",
      '  - where: >-',
      '      a ==',
      '      bad',
    ].join('\n'),
  );
  expect(document!.locate('pattern[0].where', 6)).toEqual({ line: 2, column: 17 });
  expect(document!.locate('pattern[1].where', 8)).toEqual({ line: 3, column: 24 });
  expect(document!.locate('pattern[2].where', 6)).toEqual({ line: 6, column: 7 });
  expect(document!.locate('pattern[1].name')).toEqual({ line: 3, column: 5 });
});

it('locates paths in JSON', async () => {
  const [document] = await read('[{\n\t"output": {\n\t\t"a.b": "x"}}]');
  expect(document!.locate('[0].output.a.b')).toEqual({ line: 3, column: 3 });
});

it('takes each line of NDJSON for a document', async () => {
  const [, second] = await read('{"a":1}\n\n{"a":2}\n');
  expect([second!.value, second!.locate('a')]).toEqual([{ a: 2 }, { line: 3, column: 2 }]);
});

it.each([
  ['a: 1\na: 2', /^line 2, column 1: .*"a" is given twice/],
  ['a:\n  - { b: 1, "b": 2 }', /^line 2, column 13: .*twice/],
  ['- { name: a, where: !event.ok }', /in quotes/],
  ['- { name: a, where: event.who in ["ann", "bob"] }', /in quotes/],
  ['a: 1\nwhere: !has(event.user)', /^line 2, column 8: .*in quotes/],
  ['message: {{ key.user }} got in', /^line 1.*in quotes/],
  ['message: {{ key.user }}', /^line 1.*in quotes/],
  ['{"a": 1,\n}', /^line 2, column 1: this is not valid JSON/],
  ['a: &a [*a]', /nested more than/],
])('explains %j', async (text, message) => {
  await expect(read(text)).rejects.toThrow(message);
});
