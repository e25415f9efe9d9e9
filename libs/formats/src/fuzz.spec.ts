import { InputError } from '@tocsin/values';
import fc from 'fast-check';
import { gzipSync } from 'node:zlib';
import { parseJson, parseStoredEvents, readDocuments, readEvents, readTime, streamEvents } from './index';

const seeded = (numRuns: number) => ({ seed: 20240304, numRuns });

const SAMPLES = [
  '{"a":[1,{"b":"x\\"}"}],"n":12345678901234567890}\r\n\r\n{"é":-1.5e3}\n',
  '[\n  {"a": "😀"},\n  {"b": null}\n]',
  'Title\n\ntime;user;amount\r\n2024-03-04;"Zoë ""Z""\nA";1.234,5\r\n04.03.2024;Bo;(2)\r\n',
  'id: a\npattern:\n  - &s { name: a, where: "x > 1" }\n  - *s\n---\nmessage: >\n  b\n',
];
const MARKS = [...'{}[]",;:\\\n\r\t 0e-.&*!|\0é\uFEFF'];

/** A sample with a few characters or bytes put in or taken out, in one of the encodings. */
const damaged = fc
  .record({
    sample: fc.constantFrom(...SAMPLES),
    edits: fc.array(fc.tuple(fc.nat(80), fc.nat(3), fc.constantFrom('', ...MARKS)), { maxLength: 4 }),
    encoding: fc.constantFrom<BufferEncoding>('utf8', 'utf8', 'utf16le', 'latin1'),
  })
  .map(({ sample, edits, encoding }) => {
    const text = edits.reduce(
      (soFar, [at, cut, put]) => soFar.slice(0, at) + put + soFar.slice(at + cut),
      sample,
    );
    return Buffer.from(text, encoding);
  });
const anyBytes = fc.oneof(
  { arbitrary: damaged, weight: 5 },
  fc.uint8Array().map((bytes) => Buffer.from(bytes)),
);

/** The answer, or 'refused' after a clear error. Any other error fails the test. */
async function outcome<T>(act: () => T | Promise<T>): Promise<T | 'refused'> {
  try {
    return await act();
  } catch (error) {
    if (error instanceof InputError) return 'refused';
    throw error;
  }
}

async function streamed(bytes: Buffer, chunkBytes: number) {
  const chunks = [];
  for (let at = 0; at < bytes.length; at += chunkBytes) chunks.push(bytes.subarray(at, at + chunkBytes));
  const events = [];
  for await (const batch of streamEvents(chunks)) events.push(...parseStoredEvents(batch.ndjson));
  return events;
}

it('reads any bytes alike as a request and as a file, however they are cut', async () => {
  const property = fc.asyncProperty(anyBytes, fc.integer({ min: 1, max: 40 }), async (bytes, chunkBytes) => {
    const whole = await outcome(() => streamed(bytes, Infinity));
    expect(await outcome(() => streamed(bytes, chunkBytes))).toEqual(whole);
    const request = await outcome(async () => (await readEvents(bytes, { headers: {} })).events);
    if (whole.length > 0) expect(JSON.stringify(request)).toBe(JSON.stringify(whole));
  });
  await fc.assert(property, seeded(800));
});

it('gives back any events that were written as JSON', async () => {
  const event = fc.dictionary(fc.string({ unit: 'binary' }), fc.jsonValue({ maxDepth: 3 }), { maxKeys: 4 });
  const property = fc.asyncProperty(fc.array(event), fc.nat(2), fc.boolean(), async (events, indent, zip) => {
    const json = JSON.stringify(events, null, indent);
    expect(await streamed(zip ? gzipSync(json) : Buffer.from(json), 37)).toEqual(parseJson(json));
  });
  await fc.assert(property, seeded(100));
});

it('reads documents, or says why not', async () => {
  const property = fc.asyncProperty(anyBytes, async (bytes) => {
    const documents = await outcome(() => readDocuments(bytes));
    if (documents === 'refused') return;
    for (const { locate } of documents) expect(locate('pattern[1].where', 3).line).toBeGreaterThan(0);
  });
  await fc.assert(property, seeded(500));
});

it('reads a time that ISO 8601 can write, or says why not', async () => {
  const part = fc.constantFrom(
    ...'2024 03 4 25 00 99 - / . : T Z + Mar PM UTC [ ] Asia/Tokyo'.split(' '),
    ' ',
  );
  const value = fc.oneof(
    fc.array(part, { maxLength: 14 }).map((parts) => parts.join('')),
    fc.double(),
  );
  const property = fc.asyncProperty(value, async (time) => {
    const timeMs = await outcome(() => readTime(time, { zone: 'Europe/Berlin' }));
    if (timeMs !== 'refused') expect(new Date(timeMs).toISOString()).toMatch(/^\d{4}-/);
  });
  await fc.assert(property, seeded(2000));
});
