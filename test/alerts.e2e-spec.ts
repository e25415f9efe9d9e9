import { once } from 'node:events';
import { get, type IncomingMessage } from 'node:http';
import { type Service, startService, waitFor } from './support';
import { alertsWith, alertWith, type AlertWriter, openAlertWriter } from './support/alerts';
import { startReceiver } from './support/receiver';

let service: Service;
let writer: AlertWriter;

beforeAll(async () => {
  service = await startService();
  writer = await openAlertWriter(service.databaseUrl);
});

const idsOf = async (query: string) =>
  (await service.get(`/alerts?${query}`)).body.items.map(({ id }: any) => id);

describe('GET /alerts', () => {
  it('filters by each field, newest first', async () => {
    const [a, b, c] = await writer.store([
      alertWith({ stream: 'list', ruleId: 'a', key: { user: 7 }, time: '2024-01-01T00:00:00.000Z' }),
      alertWith({ stream: 'list', ruleId: 'b', key: { user: '7', ip: 'x' }, kind: 'timeout' }),
      alertWith({ stream: 'list', ruleId: 'b', key: { host: '7' }, severity: 'critical' }),
    ]);
    const expected = {
      '': [c, b, a],
      'ruleId=b': [c, b],
      'kind=timeout': [b],
      'severity=info,critical': [c],
      'severity=warning&severity=critical&kind=match': [c, a],
      'key=7': [c, a],
      'key={"user":"7"}': [a],
      'key={"ip":"x","user":7}': [b],
      'from=2024-03-04T10:00:00Z': [c, b],
      'to=2024-03-04T10:00:00Z': [a],
      'to=2024-03-04T12:00:00+02:00': [a],
      'silenced=true': [],
    };
    for (const [query, ids] of Object.entries(expected)) {
      expect([query, await idsOf(`stream=list&${encodeURI(query)}`)]).toEqual([query, ids]);
    }
  });

  it('pages without a gap or a repeat while more alerts arrive', async () => {
    const stored = await writer.store(alertsWith(25, () => ({ ruleId: 'paged' })));
    const seen = [];
    for (let cursor = ''; cursor !== null;) {
      const { body } = await service.get(`/alerts?ruleId=paged&limit=10&cursor=${cursor}`);
      seen.push(...body.items.map(({ id }: any) => id));
      cursor = body.next;
      await writer.store([alertWith({ ruleId: 'paged' })]);
    }
    expect(seen).toEqual(stored.reverse());
  });

  it.each(['severity=loud', 'from=soon', 'limit=1001', 'cursor=abc', 'ruleId=%00', 'rule=a'])(
    'refuses %s and names the parameter',
    async (query) => {
      const { status, body } = await service.get(`/alerts?${query}`);
      expect([status, body.errors[0].path]).toEqual([400, query.split('=')[0]]);
    },
  );

  it('counts over time by severity and by rule', async () => {
    const at = (minute: number) => ({ stream: 'counted', time: `2024-03-04T10:0${minute}:00.000Z` });
    await writer.store([
      alertWith({ ...at(0), ruleId: 'a' }),
      alertWith({ ...at(0), ruleId: 'b', severity: 'critical' }),
      alertWith({ ...at(2), ruleId: 'b' }),
    ]);
    const query = 'stream=counted&from=2024-03-04T10:00:00Z&to=2024-03-04T10:03:00Z&buckets=3';
    expect((await service.get(`/alerts/counts?${query}`)).body).toMatchObject({
      total: 3,
      bucketMs: 60_000,
      buckets: [
        { warning: 1, critical: 1 },
        { warning: 0, critical: 0, time: at(1).time },
        { warning: 1, critical: 0 },
      ],
    });
    expect((await service.get(`/alerts/activity?${query}`)).body.items).toEqual([
      { ruleId: 'b', total: 2, lastTime: at(2).time, counts: [1, 0, 1] },
      { ruleId: 'a', total: 1, lastTime: at(0).time, counts: [1, 0, 0] },
    ]);
    expect((await service.get('/alerts/counts?stream=counted')).body).toMatchObject({
      from: at(0).time,
      total: 3,
    });
    expect((await service.get('/alerts/counts?stream=none')).body).toMatchObject({ from: null, buckets: [] });
  });
});

describe('one alert', () => {
  it('is acknowledged, resolved and reopened', async () => {
    const alert = alertWith({ ruleId: 'handled', kind: 'timeout', severity: 'critical' });
    await writer.store([alert]);
    for (const status of ['acknowledged', 'resolved', 'open']) {
      expect((await service.patch(`/alerts/${alert.id}`, { status })).body).toMatchObject({
        ...alert,
        status,
      });
      expect(await idsOf(`ruleId=handled&status=${status}&kind=timeout&severity=critical`)).toEqual([
        alert.id,
      ]);
    }
    expect(await idsOf('ruleId=handled&status=resolved')).toEqual([]);
    expect((await service.patch(`/alerts/${alert.id}`, { status: 'done' })).status).toBe(400);
  });

  it('reads the same wherever it appears, and tells the times of its events when asked', async () => {
    const receiver = await startReceiver();
    await service.post('/webhooks', { url: receiver.url, filter: "alert.ruleId == 'twice'" });
    await service.post('/rules', {
      id: 'twice',
      stream: 'timed',
      within: '1m',
      pattern: [{ name: 'both', times: 2 }],
    });
    const times = ['2024-03-04T10:00:00.000Z', '2024-03-04T10:00:01.000Z'];
    await service.post(
      '/events?stream=timed',
      times.map((timestamp) => ({ timestamp })),
    );

    const alert = (await waitFor(() => receiver.requests[0])).body.data;
    expect((await service.get('/alerts?ruleId=twice')).body.items).toEqual([alert]);
    expect((await service.get(`/alerts/${alert.id}`)).body).toEqual(alert);
    expect((await service.get(`/alerts/${alert.id}?include=stepTimes`)).body).toEqual({
      ...alert,
      stepTimes: { both: times },
    });
  });

  it('is not found under an id that is unknown or no UUID', async () => {
    expect((await service.get(`/alerts/${alertWith().id}`)).status).toBe(404);
    expect((await service.patch('/alerts/nope', { status: 'open' })).status).toBe(404);
  });

  it('keeps odd text, odd names and the order of fields, through to the webhook', async () => {
    const receiver = await startReceiver();
    await service.post('/webhooks', { url: receiver.url, filter: "alert.ruleId == 'odd'" });
    const json = String.raw`{"z":"\u0000\ud800\n'\\","__proto__":{"a":1},"a":"12345678901234567890"}`;
    const event = JSON.parse(json);
    const [id] = await writer.store([
      alertWith({ ruleId: 'odd', key: event, message: event.z, steps: { s: [event] } }),
    ]);

    expect((await service.get(`/alerts/${id}`)).text).toContain(`"steps":{"s":[${json}]}`);
    expect(await idsOf(`key=${encodeURIComponent(json)}`)).toEqual([id]);
    expect((await waitFor(() => receiver.requests[0])).text).toContain(`"steps":{"s":[${json}]}`);
  });
});

describe('silences', () => {
  it('mark the alerts that fit and keep them from webhooks, from their answer until they are deleted', async () => {
    const receiver = await startReceiver();
    await service.post('/webhooks', { url: receiver.url, filter: "alert.ruleId == 'noisy'" });
    const noisy = (user: string) => alertWith({ ruleId: 'noisy', key: { user } });
    const [before] = await writer.store([noisy('ann')]);
    const silence = await service.post('/silences', {
      filter: "alert.key.user == 'ann'",
      until: '1h',
      comment: 'Known',
    });
    await service.post('/silences', {
      filter: "alert.key.user == 'bob'",
      from: '2999-01-01T00:00:00Z',
      until: '1h',
    });
    const [silenced, other] = await writer.store([noisy('ann'), noisy('bob')]);
    expect((await service.get('/silences')).body.items).toMatchObject([{ state: 'scheduled' }, silence.body]);
    expect((await service.delete(`/silences/${silence.body.id}`)).status).toBe(204);
    const [after] = await writer.store([noisy('ann')]);

    expect(await idsOf('ruleId=noisy&silenced=true')).toEqual([silenced]);
    expect((await service.get(`/alerts/${silenced}/deliveries`)).body.items).toEqual([]);
    await waitFor(() => expect(receiver.alertIds()).toEqual(new Set([before, other, after])));
  });

  it('run out by themselves', async () => {
    const { body } = await service.post('/silences', { filter: "alert.ruleId == 'brief'", until: '300ms' });
    await writer.store([alertWith()]);
    await waitFor(async () => (await service.get(`/silences/${body.id}`)).body.state === 'expired');
    const ids = await writer.store([alertWith({ ruleId: 'brief' })]);
    expect(await idsOf('ruleId=brief&silenced=false')).toEqual(ids);
  });

  it.each([
    [{ filter: 'event.type == 1', until: '1h' }, 'filter'],
    [{ filter: 'true' }, 'until'],
    [{ filter: 'true', until: 'later' }, 'until'],
    [{ filter: 'true', until: '2020-01-01T00:00:00Z' }, 'until'],
    [{ filter: 'true', until: '1h', comment: '\0' }, 'comment'],
  ])('refuses %j', async (silence, path) => {
    const { status, body } = await service.post('/silences', silence);
    expect([status, body.errors[0].path]).toEqual([400, path]);
  });
});

describe('GET /alerts/live', () => {
  async function follow(query: string, headers = {}) {
    const [response] = (await once(get(`${service.url}/alerts/live?${query}`, { headers }), 'response')) as [
      IncomingMessage,
    ];
    const feed = { response, lastEventId: '', ids: [] as string[] };
    let rest = '';
    response.setEncoding('utf8').on('data', (chunk) => {
      const blocks = (rest + chunk).split('\n\n');
      rest = blocks.pop()!;
      for (const block of blocks) {
        feed.lastEventId = /^id: (.*)/m.exec(block)?.[1] ?? feed.lastEventId;
        const data = /^data: (.*)/m.exec(block)?.[1];
        if (data) feed.ids.push(JSON.parse(data).id);
      }
    });
    await waitFor(() => feed.lastEventId);
    return feed;
  }

  it('sends the new alerts that fit, and resumes even if none came before the break', async () => {
    await writer.store([alertWith({ ruleId: 'live' })]);
    const first = await follow('ruleId=live');
    expect(first.response.headers['content-type']).toMatch(/^text\/event-stream/);
    first.response.destroy();
    const [missed] = await writer.store([alertWith({ ruleId: 'live' }), alertWith()]);

    const second = await follow('ruleId=live', { 'last-event-id': first.lastEventId });
    const [fresh] = await writer.store([alertWith({ ruleId: 'live' })]);
    await waitFor(() => expect([...first.ids, ...second.ids]).toEqual([missed, fresh]));
  });

  it('has no gap or repeat when it keeps reconnecting while several writers commit', async () => {
    let feed = await follow('ruleId=raced');
    const stored: string[] = [];
    const writing = Promise.all(
      [1, 3, 10, 40].map(async (size) => {
        for (let round = 0; round < 30; round++) {
          stored.push(...(await writer.store(alertsWith(size, () => ({ ruleId: 'raced' })))));
        }
      }),
    );
    const seen: string[] = [];
    while (seen.length < 54 * 30) {
      await waitFor(() => feed.ids.length > 0);
      feed.response.removeAllListeners('data').destroy();
      seen.push(...feed.ids);
      feed = await follow('ruleId=raced', { 'last-event-id': feed.lastEventId });
    }
    await writing;
    expect(seen.sort()).toEqual(stored.sort());
  });

  it('waits for a reader that has stopped reading, and serves others meanwhile', async () => {
    const [slow, quick] = [await follow('ruleId=bulky'), await follow('ruleId=bulky')];
    slow.response.pause();
    const ids = await writer.store(
      alertsWith(200, () => ({ ruleId: 'bulky', message: 'x'.repeat(100_000) })),
    );
    await waitFor(() => expect(quick.ids).toEqual(ids));
    slow.response.resume();
    await waitFor(() => expect(slow.ids).toEqual(ids));
  });

  it('refuses an id that it never gave', async () => {
    expect((await service.get('/alerts/live', { 'last-event-id': 'x' })).status).toBe(400);
  });

  it('ends in good order when the service stops', async () => {
    const { response } = await follow('');
    await Promise.all([once(response, 'end'), service.stop()]);
    expect(await service.process.exited).toBe(0);
  });
});
