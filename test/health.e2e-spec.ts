import { startService } from './support';

it('is live and ready once it listens', async () => {
  const service = await startService();
  expect((await service.get('/health/live')).body).toEqual({ status: 'ok' });
  expect((await service.get('/health/ready')).status).toBe(200);
  expect((await service.get('/openapi.json')).body.paths['/health/ready']).toBeDefined();
  expect((await service.get('/docs')).status).toBe(200);
  expect((await service.post('/nope', '{')).body).toMatchObject({ status: 404 });
  await service.stop();
  expect(await service.process.exited).toBe(0);
});
