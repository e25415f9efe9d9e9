import type { Queryable } from '../database/queryable';

const BATCH_ROWS = 2000;

export interface AlertRetention {
  alertsMs: number;
  deliveriesMs: number;
}

/** What is still being sent outlives any retention, and keeps its alert. */
const BEING_SENT = `deliveries.status = 'pending' AND EXISTS (
  SELECT FROM webhooks WHERE webhooks.id = deliveries.webhook_id AND disabled_reason IS NULL)`;

const AGE_LIMIT = `now() - $2 * interval '1 ms'`;

/** Positions are in order of age, so each statement looks only at the next few after `$1`. */
const PRUNE_DELIVERIES = `
  WITH old AS (
    SELECT max(alert_position) AS position FROM (
      SELECT alert_position, created_at FROM deliveries WHERE alert_position > $1
      ORDER BY alert_position LIMIT ${BATCH_ROWS}
    ) AS oldest WHERE created_at < ${AGE_LIMIT}
  ), pruned AS (
    DELETE FROM deliveries
    WHERE alert_position > $1 AND alert_position <= (SELECT position FROM old) AND NOT (${BEING_SENT})
  )
  SELECT position FROM old`;

const PRUNE_ALERTS = `
  WITH old AS (
    SELECT max(position) AS position FROM (
      SELECT position, created_at FROM alerts WHERE position > $1 ORDER BY position LIMIT ${BATCH_ROWS}
    ) AS oldest WHERE created_at < ${AGE_LIMIT}
  ), pruned AS (
    DELETE FROM alerts
    WHERE position > $1 AND position <= (SELECT position FROM old)
      AND NOT EXISTS (SELECT FROM deliveries WHERE alert_position = alerts.position AND ${BEING_SENT})
    RETURNING position
  ), with_their_deliveries AS (
    DELETE FROM deliveries WHERE alert_position = ANY (ARRAY(SELECT position FROM pruned))
  )
  SELECT position FROM old`;

/** Deletes old alerts, deliveries and silences, in statements small enough to hold up nothing. */
export class AlertPruner {
  constructor(private readonly database: Queryable) {}

  async prune({ alertsMs, deliveriesMs }: AlertRetention, signal: AbortSignal): Promise<void> {
    await this.walk(PRUNE_DELIVERIES, deliveriesMs, signal);
    await this.walk(PRUNE_ALERTS, alertsMs, signal);
    await this.database.execute(`DELETE FROM silences WHERE ends_at < now() - $1 * interval '1 ms'`, [
      alertsMs,
    ]);
  }

  private async walk(sql: string, retentionMs: number, signal: AbortSignal): Promise<void> {
    let position: number | null = 0;
    while (position !== null && !signal.aborted) {
      const values: unknown[] = [position, retentionMs];
      position = (await this.database.row<{ position: number | null }>(sql, values))!.position;
    }
  }
}
