import { randomInt } from 'node:crypto';
import type { Client } from 'pg';
import { LOCK_CLASS } from '../database/advisory-locks';
import type { Database } from '../database/database';
import type { Session } from '../database/session';
import { CHANNEL } from '../log/channels';

/** With a look for the dead each second, a frozen worker's shards move within about seven. */
const SILENCE_LIMIT_MS = 6000;

export const LIVE_WORKERS = `
  SELECT objid::int AS id FROM pg_locks
  WHERE locktype = 'advisory' AND granted AND classid = ${LOCK_CLASS.worker} AND objsubid = 2
    AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`;

/**
 * A worker is alive, and owns the shards marked with its id, for as long as it holds this lock.
 * Postgres frees it when the worker dies or falls silent. One lock serves for any number of shards.
 */
export class WorkerLock {
  readonly workerId = randomInt(1, 2 ** 31);
  private readonly session: Session;

  constructor(database: Database, onLoss: (error: unknown) => void) {
    this.session = database.session({
      silenceLimitMs: SILENCE_LIMIT_MS,
      onConnect: (client) => this.take(client),
      onLoss,
    });
  }

  /** Takes the lock, and takes it again whenever it is lost. */
  hold(): Promise<void> {
    return this.session.open();
  }

  async release(): Promise<void> {
    const sql = `SELECT pg_advisory_unlock_all(), pg_notify($1, '')`;
    // If this fails the lock has gone with the connection, and the others notice within a second.
    await this.session.rows(sql, [CHANNEL.shards]).catch(() => undefined);
    await this.session.close();
  }

  private async take(client: Client): Promise<void> {
    await client.query('SELECT pg_advisory_lock($1, $2)', [LOCK_CLASS.worker, this.workerId]);
    await client.query(`SELECT pg_notify($1, '')`, [CHANNEL.shards]);
  }
}

export async function liveWorkers(database: Database): Promise<number[]> {
  return (await database.rows<{ id: number }>(`${LIVE_WORKERS} ORDER BY id`)).map(({ id }) => id);
}

/**
 * Ends the sessions of instances that froze halfway through sending a statement or reading its
 * answer, while holding row locks. To Postgres such a session is active, so no idle timeout ends it.
 */
export function endFrozenSessions(database: Database): Promise<number> {
  return database.execute(
    `SELECT pg_terminate_backend(pid) FROM pg_stat_activity
     WHERE datname = current_database() AND usename = current_user
       AND application_name = current_setting('application_name')
       AND state = 'active' AND wait_event IN ('ClientRead', 'ClientWrite') AND backend_xid IS NOT NULL
       AND state_change < clock_timestamp() - $1 * interval '1 millisecond'`,
    [SILENCE_LIMIT_MS],
  );
}
