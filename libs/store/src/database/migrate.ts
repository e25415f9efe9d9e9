import { DataSource, MigrationExecutor } from 'typeorm';
import { MIGRATIONS } from '../../../../migrations';
import { LOCK_CLASS } from './advisory-locks';

const MIN_SERVER_VERSION = 150_000;

/**
 * Runs the pending migrations in one transaction, under a lock, so that instances may start together.
 * It has a connection of its own because it may take longer than any other query is allowed to.
 */
export async function migrate(url: string): Promise<void> {
  const dataSource = await new DataSource({
    type: 'postgres',
    url,
    connectTimeoutMS: 10_000,
    installExtensions: false,
    migrations: MIGRATIONS,
    migrationsTableName: 'tocsin_migrations',
  }).initialize();
  try {
    await dataSource.transaction('READ COMMITTED', async (entities) => {
      const [server] = await entities.query<{ version: number; name: string }[]>(
        `SELECT current_setting('server_version_num')::int AS version, current_setting('server_version') AS name`,
      );
      if (server!.version < MIN_SERVER_VERSION) {
        throw new Error(`Tocsin needs Postgres 15 or later, and this server runs ${server!.name}.`);
      }
      await entities.query(`SET LOCAL idle_in_transaction_session_timeout = '30s'`);
      await entities.query('SELECT pg_advisory_xact_lock($1, 0)', [LOCK_CLASS.migrations]);
      await new MigrationExecutor(dataSource, entities.queryRunner).executePendingMigrations();
    });
  } finally {
    await dataSource.destroy();
  }
}
