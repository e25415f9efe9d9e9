import type { AlertStatus, StoredAlert } from '@tocsin/delivery';
import type { RaisedAlert } from '@tocsin/engine';
import type { Database } from '../database/database';
import type { Transaction } from '../database/queryable';
import { findById } from '../database/uuid-lookup';
import { AlertBatch } from './alert-batch';
import { type AlertRow, readAlerts, toStoredAlert } from './alert-row';
import { facetsWithStatus } from './facets';
import { Routing } from './routing';

const MAX_CAUSED_BYTES = 64 * 1024 * 1024;

export interface AlertDetail extends StoredAlert {
  /** When each event of `steps` happened, which an event on an arrival-time stream does not say itself. */
  stepTimes?: Record<string, string[]>;
}

export class AlertStore {
  private routing: Routing | undefined;

  constructor(private readonly database: Database) {}

  /**
   * Stores the alerts that it does not have yet, and their deliveries. From here to the commit no one
   * else can store alerts, so call it last.
   */
  async insert(tx: Transaction, raised: readonly RaisedAlert[], origin: { streamId: number }): Promise<void> {
    let routing = this.routing;
    let stored = 0;
    while (stored < raised.length) {
      routing ??= this.routing = await Routing.load(tx);
      const routeOf = routing.at(new Date());
      const batch = new AlertBatch();
      for (let index = stored; index < raised.length && !batch.full; index++) {
        batch.add(raised[index]!, routeOf(raised[index]!.alert));
      }
      if (await batch.insert(tx, origin.streamId, routing.version)) stored += batch.size;
      else routing = undefined;
    }
  }

  /** The alerts that a stream's events with these sequence numbers raised, oldest first. */
  async causedBy(
    streamId: number,
    firstSequence: number,
    lastSequence: number,
    limit: number,
  ): Promise<StoredAlert[]> {
    const rows = await this.database.rows<{ position: number }>(
      // `+ 0` keeps the planner from walking the primary key in the hope of an early end.
      'SELECT position FROM alerts WHERE stream_id = $1 AND cause BETWEEN $2 AND $3 ORDER BY position + 0 LIMIT $4',
      [streamId, firstSequence, lastSequence, limit],
    );
    const positions = rows.map(({ position }) => position);
    return (await readAlerts(this.database, positions, MAX_CAUSED_BYTES)).map(({ alert }) => alert);
  }

  async get(id: string, include?: 'stepTimes'): Promise<AlertDetail> {
    const sql = 'SELECT * FROM alerts WHERE id = $1';
    const row = await findById('alert', id, () =>
      this.database.row<AlertRow & { step_times_ms: string }>(sql, [id]),
    );
    return { ...toStoredAlert(row), ...(include && { stepTimes: toStepTimes(row.step_times_ms) }) };
  }

  async setStatus(id: string, status: AlertStatus): Promise<StoredAlert> {
    const sql = `UPDATE alerts SET facets = ${facetsWithStatus(status)} WHERE id = $1 RETURNING *`;
    return toStoredAlert(await findById('alert', id, () => this.database.row<AlertRow>(sql, [id])));
  }
}

function toStepTimes(json: string): Record<string, string[]> {
  const entries = Object.entries(JSON.parse(json) as RaisedAlert['timesMs']).map(
    ([step, timesMs]) => [step, timesMs.map((timeMs) => new Date(timeMs).toISOString())] as const,
  );
  return Object.fromEntries(entries);
}
