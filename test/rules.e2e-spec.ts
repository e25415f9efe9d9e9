import { type Service, startService, waitFor } from './support';
import { A_THEN_B, eventAt, listAll, TestStream, timeAt } from './support/streams';

const PAIR = { keyBy: 'user', within: '1m', pattern: A_THEN_B };
const A_THEN_C = [A_THEN_B[0], { name: 'c', type: 'c' }];

let service: Service;
let stream: TestStream;

beforeAll(async () => {
  service = await startService();
});

beforeEach(async () => {
  stream = await TestStream.create(service);
});

describe('saving rules', () => {
  it('creates one from YAML, with a generated id, its defaults and warnings', async () => {
    const created = await service.post(
      '/rules',
      'pattern:\n  - { name: a, type: x }\n  - { name: b, type: y }\n',
    );
    expect(created).toMatchObject({
      status: 201,
      headers: { etag: '"1"', location: `/rules/${created.body.id}` },
      body: { version: 1, severity: 'warning', stream: 'default', warnings: [{ path: 'within' }] },
    });
    expect((await service.get(created.headers.location!)).body).toEqual(created.body);
  });

  it.each(['within: 1mpattern:  - { name: a }', '# A rulepattern:  - { name: a }'])(
    'says what `curl -d @file` has done to %j',
    async (text) => {
      const { body } = await service.post('/rules', text, {
        'content-type': 'application/x-www-form-urlencoded',
      });
      expect(body).toMatchObject({ status: 400, detail: expect.stringContaining('--data-binary') });
    },
  );

  it('gives an id to one of those who ask for it at once', async () => {
    const answers = await Promise.all(
      [1, 2, 3, 4].map(() => service.post('/rules', { id: stream.name, ...PAIR })),
    );
    expect(answers.map(({ status }) => status).sort()).toEqual([201, 409, 409, 409]);
  });

  it('refuses a wrong rule, naming the place, and stores nothing', async () => {
    const answer = await service.put(stream.rulePath, { ...PAIR, withn: '1m' });
    expect(answer).toMatchObject({ status: 400, body: { errors: [{ path: 'withn' }] } });
    expect((await service.put(stream.rulePath, { ...PAIR, id: 'other' })).body.errors[0].path).toBe('id');
    for (const path of ['', '/versions', '/stats', '/partials']) {
      expect((await service.get(stream.rulePath + path)).status).toBe(404);
    }
    expect((await service.patch(stream.rulePath, {})).status).toBe(404);
    expect((await service.get('/rules/a%00b')).status).toBe(400);
  });

  it('makes no version of a rule that is sent back unchanged', async () => {
    const saved = await stream.putRule(PAIR);
    expect((await service.put(stream.rulePath, saved)).body).toEqual({ ...saved, partials: 'kept' });
  });

  it('merges a patch, where null removes a field', async () => {
    await stream.putRule({ ...PAIR, throttle: '1m', labels: { team: 'a', tier: '1' } });
    const { body } = await service.patch(stream.rulePath, { throttle: null, labels: { team: 'b' } });
    expect(body).toMatchObject({ version: 2, within: '1m', labels: { team: 'b', tier: '1' } });
    expect(body).not.toHaveProperty('throttle');
  });

  it('honours If-Match', async () => {
    expect((await service.put(stream.rulePath, PAIR, { 'if-match': '*' })).status).toBe(412);
    await stream.putRule(PAIR);
    const edits = ['x', 'y', 'z'].map((name) =>
      service.patch(stream.rulePath, { name }, { 'if-match': '"1"' }),
    );
    expect((await Promise.all(edits)).map(({ status }) => status).sort()).toEqual([200, 412, 412]);
    expect((await service.delete(stream.rulePath, { 'if-match': '1' })).status).toBe(412);
    expect((await service.delete(stream.rulePath, { 'if-match': 'W/"2"' })).status).toBe(204);
  });

  it('keeps versions and alerts past a deletion, and goes back by PUT', async () => {
    await stream.putRule({ ...PAIR, name: 'first' });
    await stream.putRule({ ...PAIR, name: 'second' });
    await stream.match([eventAt(1, 'a', { user: 1 }), eventAt(2, 'b', { user: 1 })]);
    await service.delete(stream.rulePath);
    const versions = await listAll(service, `${stream.rulePath}/versions`, 1);
    expect(versions.map(({ version, name }) => [version, name])).toEqual([
      [2, 'second'],
      [1, 'first'],
    ]);
    expect(await stream.alerts()).toMatchObject([{ ruleVersion: 2 }]);
    expect(await service.put(stream.rulePath, versions[1])).toMatchObject({
      status: 201,
      body: { version: 3, name: 'first' },
    });
    expect(await stream.stats()).toMatchObject({ eventsSeen: 0, matches: 0 });
  });

  it('lists rules in pages, with stats if asked', async () => {
    const ids = ['a', 'b', 'c'].map((suffix) => `${stream.name}-${suffix}`);
    for (const id of ids) await service.post('/rules', { ...PAIR, id, stream: stream.name });
    await stream.match([eventAt(1, 'a', { user: 1 })]);
    await waitFor(async () => {
      const rules = await listAll(service, `/rules?stream=${stream.name}&include=stats`, 2);
      expect(rules).toMatchObject(ids.map((id) => ({ id, stats: { openPartials: 1 } })));
    });
  });
});

describe('changing a rule with a partial match open', () => {
  const finish = () => stream.match(['b', 'c'].map((type) => eventAt(5, type, { user: 1 })));

  beforeEach(async () => {
    await stream.putRule(PAIR);
    await stream.send([eventAt(1, 'a', { user: 1 })]);
  });

  it('keeps it if the matching is the same', async () => {
    expect(await stream.putRule({ ...PAIR, message: 'new' })).toMatchObject({ partials: 'kept' });
    expect(await finish()).toMatchObject([{ ruleVersion: 2, message: 'new' }]);
  });

  it('lets the old version finish it, and start no other', async () => {
    expect(await stream.putRule({ ...PAIR, pattern: A_THEN_C })).toMatchObject({ partials: 'draining' });
    await stream.send([eventAt(2, 'a', { user: 1 })]);
    expect(await finish()).toMatchObject([
      { ruleVersion: 1, steps: { a: [{ timestamp: timeAt(1) }], b: [{}] } },
      { ruleVersion: 2, steps: { a: [{ timestamp: timeAt(2) }], c: [{}] } },
    ]);
  });

  it('drops it when asked, and leaves that of another rule', async () => {
    await service.post('/rules', { ...PAIR, id: `${stream.name}-other`, stream: stream.name });
    await stream.send([eventAt(2, 'a', { user: 1 })]);
    expect(await stream.putRule({ ...PAIR, name: 'x' }, '?partials=drop')).toMatchObject({
      partials: 'dropped',
    });
    expect(await finish()).toMatchObject([{ ruleId: `${stream.name}-other` }]);
  });

  it('drops it when asked with the rule as it is, and makes no version', async () => {
    expect(await stream.putRule(PAIR, '?partials=drop')).toMatchObject({ partials: 'dropped', version: 1 });
    expect(await finish()).toEqual([]);
    const again = ['a', 'b'].map((type) => eventAt(6, type, { user: 1 }));
    expect(await stream.match(again)).toMatchObject([{ ruleVersion: 1 }]);
  });

  it('drops it when the rule is disabled', async () => {
    expect(await stream.putRule({ ...PAIR, enabled: false })).toMatchObject({ partials: 'dropped' });
    expect(await stream.stats()).toMatchObject({ openPartials: 0 });
    await stream.putRule(PAIR);
    expect(await finish()).toEqual([]);
  });

  it('finishes it on the old stream when the rule moves', async () => {
    expect(await stream.putRule({ ...PAIR, stream: 'elsewhere' })).toMatchObject({ partials: 'draining' });
    await stream.send([eventAt(2, 'a', { user: 1 })]);
    expect(await finish()).toMatchObject([{ ruleVersion: 1, stream: stream.name }]);
  });

  it('ends it on the old stream when the rule moves and is then deleted', async () => {
    await stream.putRule({ ...PAIR, stream: 'elsewhere' });
    await service.delete(stream.rulePath);
    expect(await finish()).toEqual([]);
  });
});

describe('a live rule', () => {
  it('reports its stats and open partial matches over all shards', async () => {
    await stream.configure({ shards: 3 });
    await stream.putRule(PAIR);
    const padding = 'é'.repeat(2000);
    const starts = Array.from({ length: 20 }, (_, user) => eventAt(1, 'a', { user, padding }));
    await stream.match([...starts, eventAt(2, 'b', { user: 0 }), eventAt(2, 'a')]);

    expect(await stream.stats()).toMatchObject({
      eventsSeen: 22,
      missingKey: 1,
      openPartials: 19,
      matches: 1,
      steps: [
        { name: 'a', taken: 20 },
        { name: 'b', taken: 1 },
      ],
    });
    const partials = await listAll(service, `${stream.rulePath}/partials`, 7);
    expect(new Set(partials.map(({ key }) => key.user)).size).toBe(19);
    expect((await service.get(`${stream.rulePath}/partials?key=7`)).body.items).toMatchObject([
      { key: { user: 7 }, steps: { a: [starts[7]] }, awaiting: ['b'], deadline: timeAt(61) },
    ]);
  });
});

describe('lookup tables', () => {
  const overLimit = (name: string) => ({
    pattern: [{ name: 'trade', where: `event.price > tables.${name}[event.product]` }],
  });
  const trade = (seconds: number) => eventAt(seconds, 'trade', { product: 'gold', price: 50 });

  it('judges each event by the table as it was when the event was accepted', async () => {
    const path = `/tables/${stream.name}`;
    await stream.putRule(overLimit(stream.name));
    await stream.send([trade(1)]);
    await service.put(path, { gold: 10, tin: 1 });
    await stream.send([trade(2)]);
    expect((await service.patch(path, { gold: 99, tin: null })).body).toEqual({ gold: 99 });
    await stream.send([trade(3)]);
    await service.patch(path, { gold: 20 });
    await stream.send([trade(4)]);
    expect((await service.delete(path)).status).toBe(204);
    await stream.match([trade(5)]);
    expect((await stream.alerts()).map(({ time }) => time)).toEqual([timeAt(4), timeAt(2)]);
    expect((await service.get(path)).status).toBe(404);
  });

  it('reaches streams that are created while it changes', async () => {
    const streams = Array.from({ length: 6 }, () => new TestStream(service));
    await service.put(`/tables/${stream.name}`, { gold: 99 });
    await Promise.all(
      streams.flatMap((each, at) => [
        each.putRule(overLimit(stream.name)),
        at === 2 && service.put(`/tables/${stream.name}`, { gold: 1 }),
      ]),
    );
    for (const each of streams) expect(await each.match([{ product: 'gold', price: 50 }])).toHaveLength(1);
  });

  it('keeps any text and the order of keys, and loses no concurrent patch', async () => {
    const path = `/tables/${stream.name}`;
    await service.put(path, '{"z":"\\u0000\\ud800","__proto__":{"a":1},"id":12345678901234567890}');
    await service.patch(path, '{"__proto__":{"b":2}}');
    expect((await service.get(path)).text).toBe(
      '{"z":"\\u0000\\ud800","__proto__":{"a":1,"b":2},"id":"12345678901234567890"}',
    );
    await Promise.all(
      Array.from({ length: 10 }, (_, index) => service.patch(path, { [`k${index}`]: index })),
    );
    expect(await listAll(service, '/tables', 1)).toContainEqual(
      expect.objectContaining({ name: stream.name, entries: 13 }),
    );
  });

  it('refuses what is not an object, or is too large', async () => {
    expect((await service.put('/tables/wrong', [1])).status).toBe(400);
    expect((await service.put('/tables/wrong', { text: 'x'.repeat(9 << 20) })).status).toBe(413);
    expect((await service.put('/tables/wrong', 'a: 1\n'.repeat(60_000))).body.detail).toMatch(/as JSON/);
    expect((await service.patch('/tables/wrong', { a: 1 })).status).toBe(404);
  });
});
