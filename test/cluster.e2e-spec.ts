import { createDatabase, query, type Service, startService, waitFor } from './support';
import { OrderLoad } from './support/order-load';
import { A_THEN_B, eventAt, HELD_TIME, TestStream } from './support/streams';

jest.setTimeout(120_000);

let databaseUrl: string;
let apis: Service[];
let workers: Promise<Service[]> | undefined;

beforeAll(async () => {
  databaseUrl = await createDatabase();
  const env = { TOCSIN_MAX_LAG: '5000' };
  apis = await Promise.all([1, 2].map(() => startService({ role: 'api', databaseUrl, env })));
});

function startWorkers(): Promise<Service[]> {
  return (workers ??= Promise.all([1, 2].map(() => startService({ role: 'worker', databaseUrl }))));
}

async function shardsPerWorker({ name }: TestStream): Promise<number[]> {
  const sql = `SELECT count(*)::int FROM shards JOIN streams ON streams.id = stream_id
    WHERE name = $1 AND owner IS NOT NULL GROUP BY owner`;
  return (await query(databaseUrl, sql, [name])).map(({ count }) => count);
}

describe('with no worker', () => {
  const overdue: TestStream[] = [];

  it('takes changes to a rule and its table after a deadline has passed', async () => {
    const api = apis[0]!;
    const changes = [
      (stream: TestStream) => api.delete(stream.rulePath),
      () => api.put('/tables/era', { is: 'new' }),
    ];
    await api.put('/tables/era', { is: 'old' });
    for (const change of changes) {
      const stream = await TestStream.create(api, { time: 'arrival' });
      await stream.putRule({
        within: '1ms',
        on: ['timeout'],
        pattern: A_THEN_B,
        message: '{{ tables.era.is }}',
      });
      await stream.send([{ type: 'a' }]);
      const sentMs = Date.now();
      await waitFor(() => Date.now() > sentMs + 1);
      expect((await change(stream)).status).toBeLessThan(300);
      overdue.push(stream);
    }
  });

  it('answers 429 once a stream is far behind, and takes events again when workers come', async () => {
    const [stream, other] = [await TestStream.create(apis[0]!), await TestStream.create(apis[0]!)];
    const events = Array.from({ length: 2500 }, () => eventAt(1, 'a'));
    await stream.send(events, { 'idempotency-key': 'first' });
    await stream.send(events);

    const refusal = await apis[0]!.post(`/events?stream=${stream.name}`, events);
    expect(refusal).toMatchObject({ status: 429, headers: { 'retry-after': '2' } });
    expect(await stream.send(events, { 'idempotency-key': 'first' })).toMatchObject({ accepted: 2500 });
    expect(await stream.read()).toMatchObject({ events: 5000, lag: 5000 });
    await other.send(events);

    await startWorkers();
    await waitFor(async () => (await stream.read()).lag === 0);
    await stream.send(events);
  });

  it('raises what fell due before those changes, as a worker that was running would have', async () => {
    await startWorkers();
    for (const stream of overdue) {
      await waitFor(async () => expect(await stream.alerts()).toMatchObject([{ message: 'old' }]));
    }
  });
});

describe('with two APIs and two workers', () => {
  beforeAll(startWorkers);

  it('judges each event by the rule and table saved just before it, on whichever instance', async () => {
    const stream = await TestStream.create(apis[0]!, { time: 'arrival', shards: 2 });
    const rounds = Array.from({ length: 40 }, (_, round) => round);
    let isOver = false;
    const noise = apis.map(async (api) => {
      while (!isOver) await api.post(`/events?stream=${stream.name}`, { type: 'noise' });
    });
    for (const round of rounds) {
      stream.client = apis[round % 2]!;
      const output = { rule: String(round), table: 'tables.rounds.now' };
      await stream.putRule({ keyBy: 'round', pattern: [A_THEN_B[0]], output });
      await apis[(round >> 1) % 2]!.put('/tables/rounds', { now: round });
      stream.client = apis[(round + 1) % 2]!;
      await stream.send([{ type: 'a', round }]);
    }
    isOver = true;
    await Promise.all(noise);
    await stream.match([{ type: 'noise' }]);

    expect((await stream.alerts()).sort((a, b) => a.key.round - b.key.round)).toMatchObject(
      rounds.map((round) => ({
        key: { round },
        ruleVersion: round + 1,
        output: { rule: round, table: round },
      })),
    );
  });

  it('gives the same alerts from four shards, two on each worker, as from one', async () => {
    const events = Array.from({ length: 3000 }, (_, i) =>
      eventAt(i / 10, (i * i) % 7 === 1 ? 'b' : 'a', { i, user: (i * 31) % 97 }),
    );
    const results = [];
    for (const shards of [1, 4]) {
      const stream = await TestStream.create(apis[0]!, { time: HELD_TIME, shards });
      await stream.putRule({
        keyBy: 'user',
        within: '1m',
        skip: 'pastLastEvent',
        on: ['match', 'timeout'],
        pattern: [{ ...A_THEN_B[0], times: { min: 2 } }, A_THEN_B[1]],
      });
      await waitFor(async () => expect(await shardsPerWorker(stream)).toEqual(shards === 1 ? [1] : [2, 2]));
      for (let from = 0; from < events.length; from += 500) await stream.send(events.slice(from, from + 500));
      await stream.moveClock(3600);
      const alerts = (await stream.alerts()).map(({ kind, key, steps, time }) =>
        JSON.stringify([kind, key, steps, time]),
      );
      results.push({ alerts: alerts.sort(), stats: await stream.stats() });
    }
    expect(results[0]!.alerts.length).toBeGreaterThan(300);
    expect(results[1]).toEqual(results[0]);
  });

  it('keeps open partial matches when the number of shards changes under load', async () => {
    const load = await OrderLoad.start(apis[1]!);
    for (const counts of [[4], [2, 7, 3], [1]]) {
      await load.progress();
      for (const shards of counts) await load.stream.configure({ shards });
    }
    await load.progress();
    await load.verify();
    await waitFor(async () => expect(await shardsPerWorker(load.stream)).toEqual([1]));
  });

  it('writes nothing while idle', async () => {
    const stream = await TestStream.create(apis[0]!, { time: 'arrival' });
    await stream.putRule({ within: '1h', pattern: A_THEN_B });
    await stream.match([{ type: 'a' }]);
    // Any write to a row gives it a new xmin. The stretch is longer than that between two surveys of the shards.
    const tables = ['streams', 'log_entries', 'shards', 'rule_stats', 'snapshots', 'uptime'];
    const sql = tables.map((table) => `SELECT max(xmin::text::bigint) FROM ${table}`).join(' UNION ALL ');
    let last = { writes: '', atMs: 0 };
    await waitFor(async () => {
      const writes = JSON.stringify(await query(databaseUrl, sql));
      if (writes !== last.writes) last = { writes, atMs: Date.now() };
      return Date.now() - last.atMs > 6000;
    });
    expect(await stream.stats()).toMatchObject({ openPartials: 1 });
  });
});
