import { createDatabase, query } from '../../../test/support';
import { MIGRATIONS } from '../../../migrations';
import { Database } from './database/database';

describe('the schema', () => {
  let database: Database;
  afterEach(() => database.close());

  it('is the same by the entities as by the migrations', async () => {
    database = await Database.open({ url: await createDatabase() });
    const { upQueries } = await database.dataSource.driver.createSchemaBuilder().log();
    expect(upQueries.map(({ query }) => query)).toEqual([]);
  });

  it('has an entity for every table', async () => {
    database = await Database.open({ url: await createDatabase() });
    const tables = await database.rows<{ name: string }>(
      `SELECT tablename AS name FROM pg_tables WHERE schemaname = 'public' AND tablename <> 'tocsin_migrations'`,
    );
    const mapped = database.dataSource.entityMetadatas.map(({ tableName }) => tableName);
    expect(tables.map(({ name }) => name).sort()).toEqual(mapped.sort());
  });

  it('is migrated once when instances start together', async () => {
    const url = await createDatabase();
    const opened = await Promise.all(Array.from({ length: 6 }, () => Database.open({ url })));
    database = opened.pop()!;
    await Promise.all(opened.map((each) => each.close()));
    expect(await query(url, 'SELECT FROM tocsin_migrations')).toHaveLength(MIGRATIONS.length);
  });
});
