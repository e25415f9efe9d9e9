import { type ClockState, skipDowntime } from '@tocsin/engine';
import type { Client } from 'pg';
import { LOCK_CLASS } from '../database/advisory-locks';
import type { Database } from '../database/database';
import type { Session } from '../database/session';
import { changeCatalog } from './catalog';

const SILENCE_LIMIT_MS = 20_000;

/**
 * Keeps time when no instance was running from counting as quiet, without a heartbeat in the
 * database. Every instance shares one lock. One that finds it free is the first up, and pushes each
 * stream's quiet period on by the time since the service was last known to be alive.
 */
export class Presence {
  private readonly session: Session;

  private constructor(private readonly database: Database) {
    this.session = database.session({
      silenceLimitMs: SILENCE_LIMIT_MS,
      onConnect: (client) => this.enter(client),
    });
  }

  /** To be awaited before the instance appends anything. */
  static async open(database: Database): Promise<Presence> {
    const presence = new Presence(database);
    await presence.session.open();
    return presence;
  }

  async close(): Promise<void> {
    // Through the session, which fails at once if Postgres is away. The mark is then left as a crash leaves it.
    await this.session.rows(MARK_ALIVE, [Date.now()]).catch(() => undefined);
    await this.session.close();
  }

  private async enter(client: Client): Promise<void> {
    const lock = [LOCK_CLASS.presence];
    const { rows } = await client.query<{ first: boolean }>(
      'SELECT pg_try_advisory_lock($1, 0) AS first',
      lock,
    );
    await client.query('SELECT pg_advisory_lock_shared($1, 0)', lock);
    if (!rows[0]!.first) return;
    await this.skipDowntime();
    await client.query('SELECT pg_advisory_unlock($1, 0)', lock);
  }

  private skipDowntime(): Promise<void> {
    return changeCatalog(this.database, async (tx) => {
      const streams = await tx.rows<{ id: number; clock: ClockState; aliveAtMs: number }>(
        `SELECT streams.id, clock, greatest(alive_at_ms, wall_ms) AS "aliveAtMs"
         FROM streams, uptime FOR NO KEY UPDATE OF streams`,
      );
      const nowMs = Date.now();
      await tx.execute(
        `UPDATE streams SET clock = shifted.clock, revision = revision + 1
         FROM unnest($1::bigint[], $2::json[]) AS shifted (id, clock) WHERE streams.id = shifted.id`,
        [
          streams.map(({ id }) => id),
          streams.map(({ clock, aliveAtMs }) => JSON.stringify(skipDowntime(clock, aliveAtMs, nowMs))),
        ],
      );
      await tx.execute(MARK_ALIVE, [nowMs]);
    });
  }
}

const MARK_ALIVE = 'UPDATE uptime SET alive_at_ms = greatest(alive_at_ms, $1)';

/** Called now and then while a deadline waits on a quiet stream, so that a crash loses little of the wait. */
export async function markAlive(database: Database): Promise<void> {
  await database.execute(MARK_ALIVE, [Date.now()]);
}
