import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { CloudEvent, emitterFor, httpTransport, Mode } from 'cloudevents';
import { afterFile, freePort, type Service, startService, waitFor } from './support';
import { Workspace } from './support/command';

const KEY = 'a-key-that-is-long-enough-for-a-test';
const here = new Workspace();
let service: Service;
let env: Record<string, string>;

beforeAll(async () => {
  service = await startService({ env: { TOCSIN_API_KEY: KEY } });
  env = { TOCSIN_URL: service.url, TOCSIN_API_KEY: KEY };
});

/** Passes requests on to the service, except where `meddle` drops the answer or gives a status in its place. */
async function startProxy(meddle: (path: string) => 'drop' | number | undefined): Promise<string> {
  const proxy = createServer(async (request, response) => {
    const trouble = meddle(request.url!);
    const body = await buffer(request);
    if (typeof trouble === 'number') return void response.writeHead(trouble, { 'retry-after': '0' }).end();
    const headers = { ...request.headers, host: new URL(service.url).host } as Record<string, string>;
    const answer = await service.send(request.method!, request.url!, body, headers);
    if (trouble === 'drop') response.destroy();
    else response.writeHead(answer.status).end(answer.text);
  });
  await new Promise<void>((resolve) => proxy.listen(0, '127.0.0.1', resolve));
  afterFile(() => proxy.close());
  return `http://127.0.0.1:${(proxy.address() as AddressInfo).port}`;
}

it.concurrent('applies what differs in rules and tables, and nothing if a file is wrong', async () => {
  const apply = async (flags = '') => (await here.tocsin(`apply rules --json${flags}`, env)).json();
  here.write('rules/first.yaml', 'within: 1m\npattern: [{ name: a }, { name: b }]');
  here.write('rules/tables.yaml', 'tables: { limits: { tea: 8 } }');
  expect(await apply(' --dry-run')).toMatchObject([{ action: 'created' }, { action: 'created' }]);
  expect(await apply()).toMatchObject([
    { kind: 'table', id: 'limits', action: 'created' },
    { kind: 'rule', id: 'first', action: 'created', version: 1 },
  ]);
  expect(await apply()).toMatchObject([{ action: 'unchanged' }, { action: 'unchanged' }]);

  here.write('rules/first.yaml', 'within: 2m\npattern: [{ name: a }, { name: b }]');
  here.write('rules/second.yaml', 'patern: []');
  expect(await here.tocsin('apply rules', env)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('second.yaml:1:1'),
  });
  here.write('rules/second.yaml', '');
  expect((await apply())[1]).toMatchObject({ action: 'updated', version: 2, partials: 'draining' });
});

it.concurrent('sends a file by time and each event once, through refusals and lost answers', async () => {
  const rule = {
    id: 'gap',
    stream: 'import',
    within: '1h',
    pattern: [{ name: 'a', type: 'last' }, { name: 'b' }],
    on: ['timeout'],
  };
  await service.post('/rules', rule);
  const events = Array.from({ length: 3000 }, (_, n) => ({
    at: 1_700_000_000 - n,
    type: n ? 'x'.repeat(200) : 'last',
  }));
  here.write('import.ndjson', events);
  const troubles: ('drop' | number)[] = [429, 'drop'];
  const url = await startProxy((path) => (path.startsWith('/events') ? troubles.shift() : undefined));

  const sent = await here.tocsin(
    `send import.ndjson --url ${url} --stream import --time-field at --advance 1d --json`,
    env,
  );
  expect([sent.json(), troubles]).toEqual([[{ accepted: 3000, late: 0 }], []]);
  expect((await service.get('/streams/import')).body).toMatchObject({
    events: 3000,
    time: { field: 'at' },
  });
  expect((await service.get('/alerts?ruleId=gap')).body.items).toMatchObject([{ kind: 'timeout' }]);
});

it.concurrent('says when the times in a file count for nothing', async () => {
  here.write('old.ndjson', [{ timestamp: '2024-03-04T10:00:00Z' }]);
  here.write('sheet.csv', 'Timestamp,user\n2024-03-04 10:00,ann');
  await service.put('/streams/by-arrival', { time: 'arrival' });
  await service.post('/events?stream=moved-on', { timestamp: '2024-03-05T10:00:00Z' });
  const [unread, late] = await Promise.all([
    here.tocsin('send sheet.csv --stream by-arrival --advance 1d', env),
    here.tocsin('send old.ndjson --stream moved-on', env),
  ]);
  expect(unread.stderr).toMatch(/goes by arrival time, so "Timestamp".*\n.*--advance did nothing/);
  expect(late.stderr).toMatch(/1 event came late.*DELETE \/streams\/moved-on/);
});

it.concurrent("tails the alerts that the CloudEvents SDK's events raise", async () => {
  const pattern = [{ name: 'a', type: 'order', where: 'event.data.total > 10' }];
  await service.post('/rules', {
    id: 'big',
    stream: 'cloud',
    pattern,
    message: '{{ first(steps.a).data.total }}',
  });
  await service.put('/streams/cloud', { time: 'arrival' });
  const tail = here.start(['tail', '--rule', 'big', '--count', '2', '--json'], env);
  await waitFor(() => tail.printed.stderr.includes('Waiting'));

  for (const [mode, total] of [
    [Mode.BINARY, 11],
    [Mode.STRUCTURED, 12],
  ] as const) {
    const emit = emitterFor(httpTransport(`${service.url}/events?stream=cloud`), { mode });
    const event = new CloudEvent({ source: '/shop', type: 'order.placed', data: { total } });
    await emit(event, { headers: { authorization: `Bearer ${KEY}` } });
  }
  expect((await tail.ended).json()).toMatchObject([{ message: '11' }, { message: '12' }]);
});

it.concurrent('says when the service is not there, or wants a key', async () => {
  expect(await here.tocsin(`tail --url 127.0.0.1:${await freePort()}`)).toMatchObject({
    code: 3,
    stderr: expect.stringContaining('cannot reach'),
  });
  expect(await here.tocsin(`tail --url ${service.url}`)).toMatchObject({
    code: 3,
    stderr: expect.stringContaining('TOCSIN_API_KEY'),
  });
});
