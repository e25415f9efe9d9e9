import {
  createDatabase,
  describeWith,
  freePort,
  launch,
  startPostgres,
  startRedis,
  startService,
  waitFor,
  type Service,
} from './support';

async function metricsOf(service: Service): Promise<Record<string, number>> {
  const { text, headers } = await service.get('/metrics');
  expect(headers['content-type']).toMatch(/^text\/plain/);
  const samples = text.split('\n').filter((line) => /^\w/.test(line));
  return Object.fromEntries(samples.map((line) => [line.split(' ')[0], Number(line.split(' ')[1])]));
}

const readiness = async (service: Service) => (await service.get('/health/ready')).body;

describe('an API and a worker apart', () => {
  let postgres: Awaited<ReturnType<typeof startPostgres>>;
  let api: Service;
  let worker: Service;

  beforeAll(async () => {
    postgres = await startPostgres();
    // Together, on an empty database: each finds both sets of migrations still to be run.
    const databaseUrl = postgres.url;
    [api, worker] = await Promise.all([
      startService({ role: 'api', databaseUrl }),
      startService({ role: 'worker', databaseUrl }),
    ]);
  });

  it('report the same totals, and the worker serves nothing else', async () => {
    await api.put('/streams/default', { time: { field: 'at', lateness: '0s' } });
    const pattern = [
      { name: 'opened', type: 'opened' },
      { name: 'closed', type: 'closed' },
    ];
    await api.post('/rules', { id: 'door', keyBy: 'door', within: '1d', pattern });
    const event = (type: string, door: number, second: number) => ({
      type,
      door,
      at: 1_700_000_000 + second,
    });
    await api.post('/events?wait=true', [
      event('opened', 1, 10),
      event('opened', 2, 11),
      event('closed', 1, 12),
    ]);
    await api.post('/events?wait=true', event('opened', 3, 0));

    for (const service of [api, worker]) {
      await waitFor(async () =>
        expect(await metricsOf(service)).toMatchObject({
          'tocsin_events_total{stream="default"}': 4,
          'tocsin_late_events_total{stream="default"}': 1,
          'tocsin_lag_events{stream="default"}': 0,
          'tocsin_open_partial_matches{rule="door"}': 1,
          'tocsin_overflows_total{rule="door"}': 0,
          tocsin_alerts_total: 1,
          tocsin_deliveries_pending: 0,
          tocsin_ingest_to_alert_seconds_count: service === worker ? 1 : 0,
        }),
      );
    }
    expect((await worker.get('/rules')).status).toBe(404);
  });

  it('are live but not ready while Postgres is away, and recover', async () => {
    await postgres.stop();
    for (const service of [api, worker]) {
      expect(await readiness(service)).toMatchObject({
        status: 503,
        detail: expect.stringContaining('database'),
      });
      expect((await service.get('/health/live')).status).toBe(200);
      expect((await metricsOf(service)).tocsin_database_up).toBe(0);
    }
    await postgres.start();
    for (const service of [api, worker])
      await waitFor(async () => (await readiness(service)).status === 'ok');
  });

  it('show the lag when the worker has gone', async () => {
    await worker.stop();
    await api.post('/events', [{}, {}]);
    expect((await metricsOf(api))['tocsin_lag_events{stream="default"}']).toBe(2);
  });
});

describeWith('redis-server', 'on Redis', () => {
  it('is not ready while Redis is away, and still stops when asked', async () => {
    const redis = await startRedis();
    const service = await startService({ env: { REDIS_URL: redis.url } });
    expect(await readiness(service)).toEqual({ status: 'ok' });
    await redis.stop();
    expect(await readiness(service)).toMatchObject({ status: 503, detail: 'No answer from the queue.' });
    await redis.start();
    await waitFor(async () => (await readiness(service)).status === 'ok');
    await redis.stop();
    await service.stop();
    expect(await service.process.exited).toBe(0);
  });
});

it('does not start if Redis cannot be reached', async () => {
  const refused = launch({
    DATABASE_URL: await createDatabase(),
    REDIS_URL: `redis://127.0.0.1:${await freePort()}`,
  });
  expect(await refused.exited).toBe(1);
  expect(refused.output()).toMatch(/^tocsin: REDIS_URL: .*ECONNREFUSED/);
});
