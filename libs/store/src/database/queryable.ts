import { createHash } from 'node:crypto';
import type { ClientBase, QueryResult } from 'pg';
import type { EntityManager } from 'typeorm';

export interface PreparedStatement {
  name: string;
  text: string;
}

export type Sql = string | PreparedStatement;

/** For a hot path: each connection parses and plans the statement once. */
export function prepared(text: string): PreparedStatement {
  return { name: createHash('sha1').update(text).digest('hex'), text };
}

/** Somewhere to run SQL: the database, where each statement commits by itself, or a transaction. */
export abstract class Queryable {
  /** `bigint` columns arrive as numbers. */
  async rows<Row>(sql: Sql, values: unknown[] = []): Promise<Row[]> {
    return (await this.query(sql, values)).rows as Row[];
  }

  async row<Row>(sql: Sql, values: unknown[] = []): Promise<Row | undefined> {
    return (await this.rows<Row>(sql, values))[0];
  }

  /** Gives the number of rows affected. */
  async execute(sql: Sql, values: unknown[] = []): Promise<number> {
    return (await this.query(sql, values)).rowCount ?? 0;
  }

  /** In a transaction, listeners hear of it on commit. Postgres refuses a payload of 8,000 bytes. */
  async notify(channel: string, payload = ''): Promise<void> {
    await this.query('SELECT pg_notify($1, $2)', [channel, payload]);
  }

  /** Works with TypeORM's entities. */
  abstract orm<T>(work: (entities: EntityManager) => Promise<T>): Promise<T>;

  protected abstract query(sql: Sql, values: unknown[]): Promise<QueryResult>;
}

export function runQuery(client: ClientBase, sql: Sql, values: unknown[]): Promise<QueryResult> {
  return client.query(typeof sql === 'string' ? { text: sql, values } : { ...sql, values });
}

/** A type of its own, so that a method that must run inside a transaction cannot be given the database. */
export class Transaction extends Queryable {
  constructor(
    private readonly client: ClientBase,
    private readonly entities: EntityManager,
  ) {
    super();
  }

  orm<T>(work: (entities: EntityManager) => Promise<T>): Promise<T> {
    return work(this.entities);
  }

  protected query(sql: Sql, values: unknown[]): Promise<QueryResult> {
    return runQuery(this.client, sql, values);
  }
}
