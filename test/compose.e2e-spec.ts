import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Queue } from 'bullmq';
import { parse } from 'yaml';
import {
  afterFile,
  createDatabase,
  describeWith,
  HttpClient,
  PROJECT_ROOT,
  ServiceProcess,
  startRedis,
  waitFor,
} from './support';
import { startReceiver } from './support/receiver';

const read = (file: string) => readFileSync(join(PROJECT_ROOT, file), 'utf8');

describeWith('redis-server', 'docker-compose.yml, run as processes', () => {
  it('turns events from HTTP and from the queue into a webhook, with an API and two workers', async () => {
    const { services } = parse(read('docker-compose.yml'), { merge: true });
    const entrypoint = JSON.parse(/^ENTRYPOINT (.*)$/m.exec(read('Dockerfile'))![1]!);
    const [databaseUrl, redis, receiver] = await Promise.all([
      createDatabase(),
      startRedis(),
      startReceiver(),
    ]);
    const here: Record<string, string> = {
      DATABASE_URL: databaseUrl,
      REDIS_URL: redis.url,
      TOCSIN_API_KEY: 'from-the-env-file',
      TOCSIN_WEBHOOK_ALLOW: '127.0.0.1',
    };
    const start = ({ command, environment }: any) => {
      const env = Object.fromEntries(Object.keys(environment).map((name) => [name, here[name]]));
      return new ServiceProcess([...entrypoint, ...command], env, { cwd: PROJECT_ROOT });
    };
    const instances = [services.api, services.worker, services.worker].map(start);
    const urls = await Promise.all(instances.map(({ listening }) => listening));
    for (const url of urls) expect((await new HttpClient(url).get('/health/ready')).status).toBe(200);

    const api = new HttpClient(urls[0]!, { authorization: `Bearer ${here.TOCSIN_API_KEY}` });
    const queue = new Queue('tocsin-events', { connection: { url: redis.url } });
    afterFile(() => queue.close());
    const pattern = ['opened', 'closed'].map((type) => ({ name: type, type }));
    await api.post('/rules', { id: 'door', within: '1h', pattern });
    await api.post('/webhooks', { url: receiver.url });
    await api.post('/events', { type: 'opened' });
    await queue.add('events', { events: [{ type: 'closed' }] });

    expect((await waitFor(() => receiver.requests[0])).body.data).toMatchObject({ ruleId: 'door' });
  });
});
