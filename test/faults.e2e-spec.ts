import { Client } from 'pg';
import {
  createDatabase,
  describeWith,
  query,
  startPostgres,
  startRedis,
  startService,
  waitFor,
} from './support';
import type { HttpClient, Service } from './support';
import { OrderLoad } from './support/order-load';
import { type Receiver, startReceiver } from './support/receiver';
import { A_THEN_B, eventAt, TestStream, timeAt } from './support/streams';

jest.setTimeout(180_000);

async function subscribe(api: HttpClient): Promise<Receiver> {
  const receiver = await startReceiver();
  expect((await api.post('/webhooks', { url: receiver.url })).status).toBe(201);
  return receiver;
}

function stopAll(...services: Service[]): Promise<unknown> {
  return Promise.all(services.map((service) => service.kill('SIGKILL')));
}

describe('under load, no alert is lost or doubled', () => {
  it('by kill -9 of the worker and of the API', async () => {
    const databaseUrl = await createDatabase();
    const start = (role: 'api' | 'worker') => startService({ role, databaseUrl });
    let [api, worker] = await Promise.all([start('api'), start('worker')]);
    const receiver = await subscribe(api);
    const load = await OrderLoad.start(api, { shards: 2 });

    // The clean stop leaves a snapshot, so the last start both loads one and replays past it.
    for (const signal of ['SIGKILL', 'SIGTERM', 'SIGKILL'] as const) {
      await load.progress();
      await worker.kill(signal);
      worker = await start('worker');
    }
    await load.progress();
    await api.kill('SIGKILL');
    load.stream.client = api = await start('api');
    await load.progress();

    await load.verify(receiver);
    await stopAll(api, worker);
  });

  it('by a Postgres restart, during which requests get 503, or by connections that are cut', async () => {
    const postgres = await startPostgres();
    const service = await startService({ databaseUrl: postgres.url });
    const receiver = await subscribe(service);
    const load = await OrderLoad.start(service, { shards: 2 });
    await load.progress();

    await postgres.stop();
    await waitFor(() => load.statuses.has(503));
    expect(await service.get('/rules')).toMatchObject({ status: 503, headers: { 'retry-after': '1' } });
    await postgres.start();
    await load.progress();
    for (let cut = 0; cut < 3; cut++) {
      const others = `backend_type = 'client backend' AND pid <> pg_backend_pid()`;
      await query(postgres.url, `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE ${others}`);
      await load.progress();
    }

    await load.verify(receiver);
    expect([...load.statuses].sort()).toEqual([202, 503]);
    await stopAll(service);
  });

  it('by a worker that freezes, and wakes after its shards have moved', async () => {
    const databaseUrl = await createDatabase();
    const [service, worker] = await Promise.all([
      startService({ databaseUrl }),
      startService({ databaseUrl, role: 'worker' }),
    ]);
    const receiver = await subscribe(service);
    const load = await OrderLoad.start(service, { shards: 4 });
    const ownerCount = async () =>
      (await query(databaseUrl, 'SELECT count(DISTINCT owner)::int FROM shards'))[0].count;
    await load.progress();
    await waitFor(async () => (await ownerCount()) === 2);

    await worker.kill('SIGSTOP');
    // The promise is 10 s. The rest is for a loaded machine.
    await waitFor(async () => (await ownerCount()) === 1, 20_000);
    await load.progress();
    await worker.kill('SIGCONT');
    await waitFor(async () => (await ownerCount()) === 2);
    await load.progress();

    await load.verify(receiver);
    await stopAll(service, worker);
  });

  it('by a commit that is cut off after its position was written', async () => {
    const service = await startService();
    const load = await OrderLoad.start(service);
    await load.progress();
    const blocker = new Client(service.databaseUrl);
    await blocker.connect();
    await blocker.query('BEGIN; LOCK alerts IN EXCLUSIVE MODE');
    const blocked = `SELECT pg_terminate_backend(pid) FROM pg_locks WHERE NOT granted AND relation = 'alerts'::regclass
      AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`;
    await waitFor(async () => (await query(service.databaseUrl, blocked)).length > 0);
    await blocker.end();
    await load.progress();
    await load.verify();
    await stopAll(service);
  });

  it('by kill -9 between the commits of one request that raises very many', async () => {
    const service = await startService();
    const { databaseUrl } = service;
    const stream = await TestStream.create(service, { time: 'arrival' });
    await stream.putRule({ pattern: [{ name: 'any' }] });
    const count = async () => (await query(databaseUrl, 'SELECT count(*)::int FROM alerts'))[0].count;
    // The last commit cannot succeed until this is dropped.
    await query(databaseUrl, 'ALTER TABLE shards ADD CONSTRAINT held CHECK (event_total = 0)');
    await stream.send(Array(12_000).fill({}));
    await waitFor(async () => (await count()) === 10_000);
    await service.kill('SIGKILL');

    await query(databaseUrl, 'ALTER TABLE shards DROP CONSTRAINT held');
    const restarted = (stream.client = await startService({ databaseUrl }));
    await waitFor(async () => (await stream.read()).lag === 0);
    expect(await count()).toBe(12_000);
    await stopAll(restarted);
  });
});

describeWith('redis-server', 'with Redis, an API and two workers, as docker-compose.yml has them', () => {
  it('loses no alert when Redis restarts without its data, or a worker dies', async () => {
    const [redis, databaseUrl] = await Promise.all([startRedis(), createDatabase()]);
    const env = { REDIS_URL: redis.url, TOCSIN_API_KEY: 'a-key-for-this-test' };
    const roles = ['api', 'worker', 'worker'] as const;
    const [api, ...workers] = await Promise.all(
      roles.map((role) => startService({ role, databaseUrl, env })),
    );
    const receiver = await subscribe(api!);
    const load = await OrderLoad.start(api!, { shards: 4 });
    await load.progress();

    await redis.stop();
    await load.progress();
    await redis.start();
    await load.progress();
    await workers[0]!.kill('SIGKILL');
    await load.progress();

    await load.verify(receiver);
    await stopAll(api!, ...workers);
  });
});

describe('across a restart', () => {
  it('fires a deadline, and does not count the time in between as quiet', async () => {
    const before = await startService();
    const unanswered = { on: ['timeout'], within: '2s', pattern: A_THEN_B };
    const patient = await TestStream.create(before, { time: { field: 'timestamp', lateness: '1h' } });
    const byEvents = await TestStream.create(before, { time: { field: 'timestamp', lateness: '0s' } });
    const byArrival = await TestStream.create(before, { time: 'arrival' });
    const streams = [patient, byEvents, byArrival];
    for (const stream of streams) await stream.putRule(unanswered);
    for (const stream of streams) await stream.send([eventAt(10, 'a')]);
    await before.kill('SIGKILL');

    // As if the service had been down for a day.
    await query(
      before.databaseUrl,
      `UPDATE uptime SET alive_at_ms = alive_at_ms - 86400000;
       UPDATE streams SET wall_ms = wall_ms - 86400000,
         clock = jsonb_set(clock::jsonb, '{movedAtMs}', to_jsonb((clock->>'movedAtMs')::bigint - 86400000))::json`,
    );
    const after = await startService({ databaseUrl: before.databaseUrl });
    for (const stream of streams) stream.client = after;

    await waitFor(async () => expect(await byArrival.alerts()).toMatchObject([{ kind: 'timeout' }]));
    await waitFor(async () => expect(await byEvents.alerts()).toMatchObject([{ time: timeAt(12) }]));
    expect(await patient.send([eventAt(5, 'x'), eventAt(11, 'b')])).toEqual({ accepted: 2, late: 0 });
    await patient.moveClock(3600);
    expect(await patient.stats()).toMatchObject({ matches: 1, timeouts: 0 });
    await stopAll(after);
  });
});
