import { CloudEvent, HTTP } from 'cloudevents';
import { readEvents } from './index';

const attributes = {
  specversion: '1.0',
  id: '7',
  source: '/shop',
  type: 'order.placed',
  time: '2024-03-04T10:15:00.000Z',
};
const binaryHeaders = Object.fromEntries(
  Object.entries(attributes).map(([name, value]) => [`ce-${name}`, value]),
);

async function read({ headers, body }: { headers: any; body: any }) {
  return (await readEvents(Buffer.from(body ?? ''), { headers })).events;
}

describe.each([
  ['structured', HTTP.structured],
  ['binary', HTTP.binary],
])('the SDK in %s mode', (_, encode) => {
  it.each([
    [{ data: { total: 12.5, who: 'Zoë' }, region: 'eu' }],
    [{ data: 'plain words' }],
    [{ data: '12', datacontenttype: 'text/plain' }],
    [{}],
  ])('sends %j', async (extra) => {
    expect(await read(encode(new CloudEvent({ ...attributes, ...extra })))).toMatchObject([
      { ...attributes, ...extra },
    ]);
  });

  it('sends bytes', async () => {
    const event = new CloudEvent({
      ...attributes,
      data: Buffer.from([0x1f, 0x8b, 0xff]),
      datacontenttype: 'image/png',
    });
    expect(await read(encode(event))).toMatchObject([{ data_base64: 'H4v/' }]);
  });
});

it('reads a batch, which may be empty', async () => {
  const headers = { 'content-type': 'application/cloudevents-batch+json; charset=UTF-8' };
  const body = JSON.stringify([new CloudEvent(attributes), new CloudEvent({ ...attributes, id: '8' })]);
  expect(await read({ headers, body })).toMatchObject([{ id: '7' }, { id: '8' }]);
  expect(await read({ headers, body: '[]' })).toEqual([]);
});

it('unquotes and percent-decodes headers', async () => {
  const headers = { ...binaryHeaders, 'ce-subject': 'Euro%20%e2%82%AC 100%', 'ce-note': '"a \\"b\\""' };
  expect(await read({ headers, body: '' })).toMatchObject([{ subject: 'Euro € 100%', note: 'a "b"' }]);
  await expect(read({ headers: { ...headers, 'ce-subject': '%C0%A0' }, body: '' })).rejects.toThrow(/UTF-8/);
});

it('names a missing attribute', async () => {
  await expect(read({ headers: { 'ce-specversion': '1.0' }, body: '{}' })).rejects.toThrow(/^ce-id:/);
  const headers = { 'content-type': 'application/cloudevents+json' };
  const body = JSON.stringify({ ...attributes, source: undefined });
  await expect(read({ headers, body })).rejects.toThrow(/must have "source"/);
});
