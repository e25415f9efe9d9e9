import { createLogger } from './logger';

it('keeps secrets out of the log, in fields and in the parameters of a failed query', () => {
  const lines: string[] = [];
  const log = createLogger({ logLevel: 'info' }, { write: (line) => lines.push(line) });
  const error = Object.assign(new Error('deadlock detected'), { parameters: ['hunter2'] });

  log.error(
    { error, apiKey: 'hunter2', webhook: { id: 'w1', secret: 'hunter2', headers: { a: 'hunter2' } } },
    'failed',
  );

  expect(JSON.parse(lines[0]!)).toMatchObject({
    level: 'error',
    msg: 'failed',
    error: { message: 'deadlock detected' },
    webhook: { id: 'w1' },
  });
  expect(lines[0]).not.toContain('hunter2');
});
