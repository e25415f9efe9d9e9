import { isLoopback, readSettings } from './settings';

it('needs no setting, and takes an empty one as not set', () => {
  expect(readSettings({ HOST: '', DATABASE_URL: ' ' })).toMatchObject({
    host: '127.0.0.1',
    loopbackOnly: true,
    databaseUrl: undefined,
  });
});

it.each([
  ['PORT', '80a'],
  ['PORT', '65536'],
  ['DATABASE_URL', 'mysql://user:hunter2@db/tocsin'],
  ['REDIS_URL', 'cache:hunter2'],
  ['TOCSIN_API_KEY', 'hunter2 and more'],
  ['TOCSIN_LOG_LEVEL', 'loud'],
  ['TOCSIN_RULE_TEST_TIMEOUT', 'soon'],
])('names %s when it is %s, without quoting it', (name, value) => {
  expect(() => readSettings({ [name]: value })).toThrow(new RegExp(`^${name}: must`));
  expect(() => readSettings({ [name]: value })).not.toThrow(value);
});

it('names every wrong setting at once', () => {
  expect(() => readSettings({ PORT: 'x', REDIS_URL: 'y' })).toThrow(/^PORT: .*\nREDIS_URL: /);
});

it('takes a Postgres URL for a Unix socket', () => {
  const url = 'postgres://tocsin@/tocsin?host=/var/run/postgresql';
  expect(readSettings({ DATABASE_URL: url }).databaseUrl).toBe(url);
});

it.each(['0.0.0.0', '::', '192.0.2.4', 'alerts.example'])('listens on %s only with a key', (host) => {
  expect(() => readSettings({ HOST: host })).toThrow(/^TOCSIN_API_KEY: must be set/);
  expect(readSettings({ HOST: host, TOCSIN_API_KEY: 'key' }).loopbackOnly).toBe(false);
});

it.each(['localhost', '127.0.0.1', '127.8.0.1', '::1', '[::1]', '::ffff:127.0.0.1'])(
  'knows %s for loopback',
  (host) => {
    expect(isLoopback(host)).toBe(true);
  },
);
