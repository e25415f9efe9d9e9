import type { RuleStats } from '@tocsin/engine';
import type { Database } from '../database/database';
import { RuleStatsStore } from '../rules/rule-stats-store';
import { StreamStore, type StoredStream } from '../streams/stream-store';

export interface ServiceTotals {
  streams: StoredStream[];
  /** By rule id. */
  rules: Map<string, RuleStats>;
  /** Ever stored, including those that retention has removed. */
  alerts: number;
  pendingDeliveries: number;
}

/** Figures for the whole service, whichever instances did the work. None scans events or alerts. */
export class TotalsStore {
  constructor(private readonly database: Database) {}

  async read(): Promise<ServiceTotals> {
    const streams = await new StreamStore(this.database).list();
    const rules = await new RuleStatsStore(this.database).totals();
    // A deleted webhook's deliveries stay until retention removes them, but will never be sent.
    const counts = await this.database.row<Pick<ServiceTotals, 'alerts' | 'pendingDeliveries'>>(`
      SELECT position AS alerts, (
        SELECT count(*) FROM deliveries JOIN webhooks ON webhooks.id = webhook_id WHERE status = 'pending'
      ) AS "pendingDeliveries"
      FROM alert_feed`);
    return { streams, rules, ...counts! };
  }
}
