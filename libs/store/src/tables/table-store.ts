import { InputError, type JsonObject } from '@tocsin/values';
import { MoreThan } from 'typeorm';
import type { Database } from '../database/database';
import type { Queryable } from '../database/queryable';
import { NotFoundError } from '../errors';
import { announceChange, changeCatalog } from '../streams/catalog';
import { TableEntity } from './table.entities';

const MAX_TABLES = 200;

export type TableSummary = Omit<TableEntity, 'versionId'>;

/** Lookup tables belong to no stream, so a change is appended to every log. */
export class TableStore {
  constructor(private readonly database: Database) {}

  list(afterName: string, limit: number): Promise<TableSummary[]> {
    return this.database.orm((entities) =>
      entities.find(TableEntity, {
        select: { name: true, entries: true, updatedAt: true },
        where: { name: MoreThan(afterName) },
        order: { name: 'ASC' },
        take: limit,
      }),
    );
  }

  async get(name: string): Promise<JsonObject> {
    const json = await readContent(this.database, name);
    if (json === undefined) throw noSuchTable(name);
    return JSON.parse(json) as JsonObject;
  }

  put(name: string, content: JsonObject): Promise<JsonObject> {
    return this.save(name, () => content);
  }

  /** No other change comes between the reading of the table and the saving of what `edit` makes of it. */
  update(name: string, edit: (content: JsonObject) => JsonObject): Promise<JsonObject> {
    return this.save(name, (json) => {
      if (json === undefined) throw noSuchTable(name);
      return edit(JSON.parse(json) as JsonObject);
    });
  }

  delete(name: string): Promise<void> {
    return changeCatalog(this.database, async (tx) => {
      if (!(await tx.execute('DELETE FROM lookup_tables WHERE name = $1', [name]))) throw noSuchTable(name);
      await announceChange(tx, null, { header: { kind: 'table' }, tableName: name });
    });
  }

  /** Removes some versions that nothing refers to any more, and says whether there were any. */
  async pruneVersions(): Promise<boolean> {
    const removed = await this.database.execute(
      `DELETE FROM table_versions WHERE id IN (
         SELECT id FROM table_versions
         WHERE NOT EXISTS (SELECT FROM lookup_tables WHERE version_id = id)
           AND NOT EXISTS (SELECT FROM log_entries WHERE table_version_id = id)
         LIMIT 50
       )`,
    );
    return removed > 0;
  }

  private save(name: string, next: (json: string | undefined) => JsonObject): Promise<JsonObject> {
    return changeCatalog(this.database, async (tx) => {
      const before = await readContent(tx, name);
      const content = next(before);
      const json = JSON.stringify(content);
      if (json === before) return content;
      if (before === undefined && (await tx.orm((entities) => entities.count(TableEntity))) >= MAX_TABLES) {
        throw InputError.at(
          'name',
          `there are already ${MAX_TABLES} tables, which is the limit. Delete one first.`,
        );
      }
      const saved = await tx.row<{ tableVersionId: number }>(
        `WITH version AS (INSERT INTO table_versions (content) VALUES ($2) RETURNING id)
         INSERT INTO lookup_tables (name, version_id, entries) SELECT $1, id, $3 FROM version
         ON CONFLICT (name) DO UPDATE SET version_id = excluded.version_id, entries = $3, updated_at = now()
         RETURNING version_id AS "tableVersionId"`,
        [name, json, Object.keys(content).length],
      );
      await announceChange(tx, null, { header: { kind: 'table' }, tableName: name, ...saved });
      return content;
    });
  }
}

async function readContent(sql: Queryable, name: string): Promise<string | undefined> {
  const row = await sql.row<{ json: string }>(
    'SELECT content::text AS json FROM lookup_tables JOIN table_versions ON id = version_id WHERE name = $1',
    [name],
  );
  return row?.json;
}

function noSuchTable(name: string): NotFoundError {
  return new NotFoundError(`There is no table "${name}".`);
}
