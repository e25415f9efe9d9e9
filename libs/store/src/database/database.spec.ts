import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { Client } from 'pg';
import { createDatabase, query, waitFor } from '../../../../test/support';
import { UnavailableError } from '../errors';
import { endFrozenSessions } from '../shards/worker-lock';
import { Database } from './database';

let database: Database;

const cutConnections = () =>
  query(
    database.url,
    'SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()',
  );
const isFree = async (id: number) =>
  !!(await database.row('SELECT FROM things WHERE id = $1 FOR UPDATE SKIP LOCKED', [id]));

beforeAll(async () => {
  const url = await createDatabase();
  for (const setting of [`default_transaction_isolation = 'serializable'`, 'synchronous_commit = off']) {
    await query(url, `ALTER DATABASE ${url.split('/').at(-1)} SET ${setting}`);
  }
  database = await Database.open({ url });
  await database.execute('CREATE TABLE things AS SELECT generate_series(1, 2) AS id');
});

afterAll(() => database.close());

describe('a transaction', () => {
  it("sees each earlier commit, whatever the server's default isolation", async () => {
    await database.transaction(async (tx) => {
      const count = () => tx.execute('SELECT FROM things');
      const before = await count();
      await database.execute('INSERT INTO things VALUES (3)');
      expect(await count()).toBe(before + 1);
    });
  });

  it("is flushed to disk, whatever the server's default", async () => {
    expect(await database.row('SHOW synchronous_commit')).toEqual({ synchronous_commit: 'on' });
  });

  it('leaves neither rows nor notifications if it fails, and keeps its own error', async () => {
    const heard: (string | null)[] = [];
    await database.listen('undone', (payload) => heard.push(payload));
    const failed = database.transaction(async (tx) => {
      await tx.execute('INSERT INTO things VALUES (4)');
      await tx.notify('undone', 'early');
      await tx.execute('SELECT 1 / 0');
    });
    await expect(failed).rejects.toMatchObject({ code: '22012' });
    await database.notify('undone', 'later');
    await waitFor(() => expect(heard).toEqual(['later']));
    expect(await isFree(4)).toBe(false);
  });

  it.each([
    ['SQL', (tx) => tx.execute('SELECT')],
    ['TypeORM', (tx) => tx.orm((entities) => entities.query('SELECT'))],
    ['its commit', () => undefined],
  ])('is unavailable if its connection drops before %s, and the next one works', async (_, next) => {
    const cut = database.transaction(async (tx) => {
      await cutConnections();
      await next(tx);
    });
    await expect(cut).rejects.toThrow(UnavailableError);
    await waitFor(() => database.transaction((tx) => tx.execute('SELECT')));
  });
});

describe('a listener', () => {
  it('is told when it may have missed something, and goes on listening', async () => {
    const heard: (string | null)[] = [];
    await database.listen('Any "name"', (payload) => heard.push(payload));
    await cutConnections();
    await waitFor(() => heard.includes(null));
    await waitFor(async () => {
      await database.notify('Any "name"', 'again');
      return heard.includes('again');
    });
  });
});

describe('a server that hangs', () => {
  it('is unavailable long before a query would time out, while one that is only slow is waited for', async () => {
    const url = new URL(database.url);
    const serverPort = Number(url.port);
    let hangs = false;
    const relay = createServer((client) => {
      const server = connect(serverPort, url.hostname).on('error', () => undefined);
      server.pipe(client).on('error', () => undefined);
      client.on('data', (bytes) => hangs || server.write(bytes)).on('close', () => server.destroy());
    });
    await once(relay.listen(0, url.hostname), 'listening');
    url.port = String((relay.address() as AddressInfo).port);
    const relayed = await Database.open({ url: url.href, migrate: false });

    hangs = true;
    const slow = database.execute('SELECT pg_sleep(3)');
    await expect(relayed.execute('SELECT')).rejects.toMatchObject({
      name: 'UnavailableError',
      cause: { message: 'Connection terminated' },
    });
    hangs = false;
    expect([await slow, await relayed.execute('SELECT')]).toEqual([1, 1]);
    await relayed.close();
    relay.close();
  });
});

describe('a process that freezes', () => {
  it('loses its row locks, whether it stopped between statements or within one', async () => {
    let thaw!: () => void;
    const between = database.transaction(async (tx) => {
      await tx.execute('SELECT FROM things WHERE id = 1 FOR UPDATE');
      await new Promise<void>((resolve) => (thaw = resolve));
    });
    const within = new Client({ connectionString: database.url, application_name: 'tocsin' });
    within.on('error', () => undefined);
    await within.connect();
    await within.query(
      `SET idle_in_transaction_session_timeout = '5s'; BEGIN; SELECT FROM things WHERE id = 2 FOR UPDATE`,
    );
    // A whole Parse message, and the start of a Bind whose rest never comes.
    (within as any).connection.parse({ text: 'SELECT' });
    (within as any).connection.stream.write(Buffer.from([0x42, 0, 0, 1, 0]));

    await waitFor(async () => thaw !== undefined && (await isFree(1)));
    expect(await isFree(2)).toBe(false);
    await waitFor(async () => (await endFrozenSessions(database)) === 1);
    await waitFor(() => isFree(2));
    thaw();
    await expect(between).rejects.toThrow(UnavailableError);
  });
});
